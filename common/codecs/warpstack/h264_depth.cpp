#include "common/codecs/warpstack/h264_depth.h"

#include "common/entropy/mask_coder.h"
#include "common/texture/picture_encoder.h"

namespace mvd::warpstack {
namespace {

constexpr int kNoChroma = 128;

// Grey runs evenly from the lowest reading to the highest; for distances, evenly in their inverse.
struct GreyScale {
  int64_t lowest = UINT16_MAX;
  int64_t highest = 0;
  bool inverts = false;

  uint8_t grey_of(int64_t value) const {
    const int64_t span = std::max<int64_t>(highest - lowest, 1) * (inverts ? value : 1);
    return static_cast<uint8_t>((UINT8_MAX * (value - lowest) * (inverts ? highest : 1) + span / 2) / span);
  }

  uint16_t value_of(int grey) const {
    if (!inverts) return static_cast<uint16_t>(lowest + (grey * (highest - lowest) + UINT8_MAX / 2) / UINT8_MAX);
    const int64_t divisor = UINT8_MAX * highest - grey * (highest - lowest);
    return static_cast<uint16_t>((UINT8_MAX * highest * lowest + divisor / 2) / divisor);
  }
};

class GreyEncoder final : public Encoder {
 public:
  explicit GreyEncoder(const EncoderSetup& setup)
      : qp_(setup.settings.texture_qp),
        encoder_(make_h264_encoder({setup.layout.views[0].depth, {}, setup.frame_rate}, setup.settings.preset)) {}

  std::vector<CodedFrame> encode(const EncoderInput& input) override {
    const View& view = input.frame.views[0];
    const Plane<const uint16_t>& samples = view.depth.samples;
    const std::optional<uint16_t> hole = view.geometry.depth_format.hole(view.depth.bits);
    // The scale only widens, so that the pictures stay alike.
    if (input.key) scale_ = view.depth.bits == 8 ? GreyScale{0, UINT8_MAX} : GreyScale{};
    const Plane<uint8_t> holes(samples.size());
    for (int y = 0; y < samples.height(); ++y) {
      for (int x = 0; x < samples.width(); ++x) {
        holes.at(x, y) = samples.at(x, y) == hole;
        if (!holes.at(x, y))
          scale_ = {std::min<int64_t>(scale_.lowest, samples.at(x, y)),
                    std::max<int64_t>(scale_.highest, samples.at(x, y))};
      }
    }
    scale_.inverts = view.geometry.depth_format.kind == DepthKind::Metric && scale_.lowest > 0;

    const Canvas grey(samples.size());
    uint8_t last = 0;
    for (int y = 0; y < samples.height(); ++y) {
      for (int x = 0; x < samples.width(); ++x) {
        // A hole continues what is above it and to its left.
        if (holes.at(x, y) && y > 0)
          last =
              static_cast<uint8_t>((grey.planes[0].at(x, y - 1) + grey.planes[0].clamped(x - 1, y - (x == 0)) + 1) / 2);
        grey.planes[0].at(x, y) = last = holes.at(x, y) ? last : scale_.grey_of(samples.at(x, y));
      }
    }
    for (const int plane : {1, 2}) grey.planes[plane].fill(kNoChroma);
    BinaryEncoder mask;
    if (hole) masks_.encode(mask, holes);
    ByteWriter out;
    out.varint(scale_.lowest);
    out.varint(std::max(scale_.highest, scale_.lowest));
    out.varint(scale_.inverts);
    out.block(mask.finish());
    out.raw(encoder_->encode(grey.finished({}), qp_, input.key));
    return {{input.frame.id, {{UnitType::Depth, 0, 0, out.take()}}}};
  }

 private:
  int qp_;
  std::unique_ptr<PictureEncoder> encoder_;
  GreyScale scale_;
  MaskCoder masks_;
};

class GreyDecoder final : public Decoder {
 public:
  explicit GreyDecoder(const DecoderSetup& setup) : shape_(setup.description.layout.views[0]) {}

  std::vector<Frame> decode(DecoderInput input) override {
    View& view = input.frame.views[0];
    const std::optional<uint16_t> hole = view.geometry.depth_format.hole(shape_.depth_bits);
    ByteReader in(required_payload(input.units, UnitType::Depth));
    GreyScale scale;
    scale.lowest = in.ranged(0, (1 << shape_.depth_bits) - 1, "the lowest depth");
    scale.highest = in.ranged(static_cast<int>(scale.lowest), (1 << shape_.depth_bits) - 1, "the highest depth");
    scale.inverts = in.ranged(0, scale.lowest > 0, "the depth's scale");
    BinaryDecoder mask(in.block());
    const Plane<uint8_t> holes = hole ? masks_.decode(mask, shape_.depth) : Plane<uint8_t>(shape_.depth);
    const Texture grey = decoder_.decode_now(in.rest(), shape_.depth).texture;
    std::array<uint16_t, UINT8_MAX + 1> values{};
    for (int shade = 0; shade <= UINT8_MAX; ++shade) {
      values[shade] = scale.value_of(shade);
      if (values[shade] == hole) values[shade] ^= 1;
    }
    const auto samples = Plane<uint16_t>::uninitialised(shape_.depth);
    for (int y = 0; y < samples.height(); ++y) {
      for (int x = 0; x < samples.width(); ++x)
        samples.at(x, y) = holes.at(x, y) ? *hole : values[grey.luma().at(x, y)];
    }
    view.depth = {samples, shape_.depth_bits};
    return {std::move(input.frame)};
  }

 private:
  ViewLayout shape_;
  PictureDecoder decoder_{PictureCodec::H264, {}};
  MaskCoder masks_;
};

}  // namespace

const Codec kH264Depth = {
    CodecId::WarpStack,
    "h264",
    1,
    Needs::Depth,
    "mvdwarpstack",
    "mvdwarpunstack",
    [](const EncoderSetup& setup) -> std::unique_ptr<Encoder> { return std::make_unique<GreyEncoder>(setup); },
    [](const DecoderSetup& setup) -> std::unique_ptr<Decoder> { return std::make_unique<GreyDecoder>(setup); }};

}  // namespace mvd::warpstack
