// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/stream/description.h"

#include <climits>

#include "common/base/limits.h"

namespace mvd {
namespace {

enum StreamFlag : unsigned {
  kPictureCodecMask = 3,
  kOwnTexture = 1 << 2,
  kDepthNeedsTexture = 1 << 3,
  kTextureNeedsDepth = 1 << 4,
  kJointViews = 1 << 5,
  kHasDelay = 1 << 6,
  kHasPixelAspect = 1 << 7,
  kHasBaseView = 1 << 8,
  kKnownStreamFlags = (1 << 9) - 1,
};

enum ViewFlag : unsigned {
  kHasTexture = 1 << 0,
  kHasDepth = 1 << 1,
  kEightBitDepth = 1 << 2,
  kNewTextureSize = 1 << 3,
  kNewDepthSize = 1 << 4,
  kNewColorimetry = 1 << 5,
  kFloatDepth = 1 << 6,
  kKnownViewFlags = (1 << 7) - 1,
};

constexpr int kMaxDecoderDelay = 64;

// A size or a colorimetry is sent only where it differs from the one before.
struct Previous {
  Size size;
  Colorimetry colorimetry;
};

unsigned flag_if(bool condition, unsigned flag) {
  return condition ? flag : 0;
}

unsigned read_flags(ByteReader& in, unsigned known) {
  const uint64_t flags = in.varint();
  require(flags <= known, Fault::Unsupported,
          "The stream's description uses a flag that this release does not know. Update gst-mvd.");
  return static_cast<unsigned>(flags);
}

void write_pair(ByteWriter& out, int first, int second) {
  out.varint(first);
  out.varint(second);
}

void write_view(ByteWriter& out, const ViewLayout& view, Previous& previous) {
  unsigned flags = 0;
  if (!view.texture.empty()) {
    flags |= kHasTexture | flag_if(view.texture != previous.size, kNewTextureSize) |
             flag_if(view.colorimetry != previous.colorimetry, kNewColorimetry);
    previous = {view.texture, view.colorimetry};
  }
  if (!view.depth.empty()) {
    flags |= kHasDepth | flag_if(view.depth != previous.size, kNewDepthSize) |
             flag_if(view.depth_bits == 8, kEightBitDepth) | flag_if(view.depth_bits == kFloatBits, kFloatDepth);
    previous.size = view.depth;
  }
  out.varint(flags);
  if (flags & kNewTextureSize) write_pair(out, view.texture.width, view.texture.height);
  if (flags & kNewColorimetry) {
    const Colorimetry& colour = view.colorimetry;
    out.raw(std::array{colour.primaries, colour.transfer, colour.matrix});
    out.byte(flag_if(colour.full_range, 1) | flag_if(colour.chroma_cosited, 2));
  }
  if (flags & kNewDepthSize) write_pair(out, view.depth.width, view.depth.height);
}

ViewLayout read_view(ByteReader& in, Previous& previous) {
  const unsigned flags = read_flags(in, kKnownViewFlags);
  ViewLayout view;
  if (flags & kNewTextureSize) previous.size = read_size(in);
  if (flags & kNewColorimetry) {
    const ByteSpan codes = in.raw(4);
    previous.colorimetry = {codes[0], codes[1], codes[2], (codes[3] & 1) != 0, (codes[3] & 2) != 0};
  }
  if (flags & kHasTexture) {
    require(!previous.size.empty(), Fault::Damaged, "a texture has no size");
    view.texture = previous.size;
    require(!previous.size.empty(), Fault::Damaged, "a texture has no size");
    view.colorimetry = previous.colorimetry;
  }
  if (flags & kNewDepthSize) previous.size = read_size(in);
  if (flags & kHasDepth) {
    view.depth = previous.size;
    require(!previous.size.empty(), Fault::Damaged, "a depth map has no size");
    view.depth_bits = flags & kFloatDepth ? kFloatBits : flags & kEightBitDepth ? 8 : 16;
  }
  return view;
}

}  // namespace

Size read_size(ByteReader& in) {
  const Size size{in.ranged(1, INT_MAX, "a width"), in.ranged(1, INT_MAX, "a height")};
  check_limits(size);
  return size;
}

Layout Description::coded_layout() const {
  Layout coded = layout;
  coded.views.insert(coded.views.end(), hidden_views.begin(), hidden_views.end());
  return coded;
}

Size Description::base_size() const {
  const ViewLayout base = coded_layout().views[structure.base_view];
  return base.texture.empty() ? base.depth : base.texture;
}

Unit write_description(const Description& description) {
  const Structure& structure = description.structure;
  const unsigned flags = static_cast<unsigned>(structure.base_picture) | flag_if(structure.own_texture, kOwnTexture) |
                         flag_if(structure.depth_needs_texture, kDepthNeedsTexture) |
                         flag_if(structure.texture_needs_depth, kTextureNeedsDepth) |
                         flag_if(structure.joint_views, kJointViews) | flag_if(structure.decoder_delay > 0, kHasDelay) |
                         flag_if(description.pixel_aspect != Fraction{1, 1}, kHasPixelAspect) |
                         flag_if(structure.base_view > 0, kHasBaseView);
  ByteWriter out;
  write_pair(out, description.frame_rate.numerator, description.frame_rate.denominator);
  write_pair(out, static_cast<int>(description.codec), description.codec_version);
  out.varint(flags);
  if (flags & kHasDelay) out.varint(structure.decoder_delay);
  if (flags & kHasPixelAspect)
    write_pair(out, description.pixel_aspect.numerator, description.pixel_aspect.denominator);
  if (flags & kHasBaseView) write_pair(out, structure.base_view, static_cast<int>(description.hidden_views.size()));
  const Layout coded = description.coded_layout();
  out.varint(coded.views.size());
  Previous previous;
  for (const ViewLayout& view : coded.views) write_view(out, view, previous);
  out.raw(description.parameters);
  return {UnitType::Description, 0, 0, out.take()};
}

Description description_of(const AccessUnit& key_frame) {
  return read_description(required_payload(key_frame.units, UnitType::Description));
}

size_t least_key_bytes(const Layout& layout) {
  // Decoders put margins around their pictures, so a sliver takes far more memory than its area says.
  constexpr int kMargins = 128;
  constexpr int64_t kFreeSamples = int64_t{1} << 22;
  constexpr int64_t kSamplesPerByte = 2048;
  const auto samples_of = [](Size size) {
    return size.empty() ? 0 : Size{size.width + kMargins, size.height + kMargins}.area();
  };
  int64_t samples = 0;
  for (const ViewLayout& view : layout.views) samples += samples_of(view.texture) * 3 / 2 + samples_of(view.depth);
  return std::max<int64_t>(samples - kFreeSamples, 0) / kSamplesPerByte;
}

Fraction read_frame_rate(ByteReader& in) {
  return {in.ranged(0, INT_MAX, "the frame rate's numerator"), in.ranged(1, INT_MAX, "the frame rate's denominator")};
}

Description read_description(ByteSpan payload) {
  ByteReader in(payload);
  Description description{read_frame_rate(in)};
  description.codec = static_cast<CodecId>(in.ranged(0, UINT8_MAX, "the codec"));
  description.codec_version = in.ranged(0, INT_MAX, "the codec's version");
  const unsigned flags = read_flags(in, kKnownStreamFlags);
  description.structure = {static_cast<PictureCodec>(flags & kPictureCodecMask), (flags & kOwnTexture) != 0,
                           (flags & kDepthNeedsTexture) != 0, (flags & kTextureNeedsDepth) != 0,
                           (flags & kJointViews) != 0};
  require(description.structure.base_picture <= PictureCodec::H265, Fault::Unsupported,
          "The stream's base picture is neither H.264 nor H.265. Update gst-mvd.");
  if (flags & kHasDelay) description.structure.decoder_delay = in.ranged(1, kMaxDecoderDelay, "the decoder's delay");
  if (flags & kHasPixelAspect) {
    description.pixel_aspect = {in.ranged(1, INT_MAX, "a pixel's width"), in.ranged(1, INT_MAX, "a pixel's height")};
  }
  int& base_view = description.structure.base_view;
  int hidden = 0;
  if (flags & kHasBaseView) {
    base_view = in.ranged(1, kMaxViews - 1, "the base view");
    hidden = in.ranged(0, base_view, "the number of hidden views");
    require(description.codec == CodecId::Multiview && description.structure.own_texture, Fault::Damaged,
            "the codec has no choice of base view");
  }

  const int views = in.ranged(1, INT_MAX, "the number of views");
  require(views <= kMaxViews, Fault::Limit, "The stream claims ", views, " views, past the limit of ", kMaxViews,
          " views.");
  Previous previous;
  for (int view = 0; view < views; ++view) description.layout.views.push_back(read_view(in, previous));
  check_limits(description.layout);
  require(hidden > 0 ? views == base_view + 1 : views > base_view, Fault::Damaged, "the base view is out of place");
  description.hidden_views.assign(description.layout.views.end() - hidden, description.layout.views.end());
  description.layout.views.resize(views - hidden);
  const ViewLayout& first = description.layout.views[0];
  require(!first.texture.empty() || !first.depth.empty(), Fault::Damaged, "view 0 has no picture");
  const ByteSpan parameters = in.rest();
  description.parameters.assign(parameters.begin(), parameters.end());
  return description;
}

}  // namespace mvd
