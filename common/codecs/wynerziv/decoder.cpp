// SPDX-License-Identifier: LGPL-2.1-or-later
#include <utility>

#include "common/base/advice.h"
#include "common/codecs/wynerziv/depth_outline.h"
#include "common/codecs/wynerziv/pyramid.h"
#include "common/codecs/wynerziv/syntax.h"
#include "common/codecs/wynerziv/view_decoder.h"
#include "common/hybrid/depth/map_coder.h"

namespace mvd::wynerziv {
namespace {

Plane<float> floats_of(const LevelRows& rows, Size size) {
  const Levels levels = levels_of(rows, size);
  const auto floats = Plane<float>::uninitialised(size);
  for (int y = 0; y < size.height; ++y) {
    std::transform(levels.row(y), levels.row(y) + size.width, floats.row(y),
                   [](int16_t level) { return static_cast<float>(level) / kLevelsPerUnit; });
  }
  return floats;
}

uint32_t checksum_of(const Levels& levels) {
  uint32_t sum = 0;
  for (int y = 0; y < levels.height(); ++y) {
    sum = checksum({reinterpret_cast<const uint8_t*>(levels.row(y)), levels.width() * sizeof(int16_t)}, sum);
  }
  return sum;
}

// What the stream says of one view of a Wyner-Ziv frame.
struct CodedView {
  DepthOutline outline;
  ViewDecoder::Pending pictures;
};

class WynerZivDecoder final : public Decoder {
 public:
  WynerZivDecoder(const DecoderSetup& setup, Medium medium)
      : setup_(setup),
        layout_(setup.description.layout),
        medium_(medium),
        options_(setup.settings.options.as<DecoderOptions>()),
        views_(layout_.views.size()) {
    require(setup.description.structure.own_texture == (medium == Medium::Texture), Fault::Damaged,
            "the description does not fit the codec");
    for (const char* name : {"wz-bytes", "planes", "failed-planes"}) setup.statistics.try_emplace(name);
    if (!is_first_version()) {
      for (const char* name : {"syndrome-bytes", "index-checksum"}) setup.statistics.try_emplace(name);
    }
    for (ViewDecoders& view : views_) {
      view.between = is_first_version() ? v1::make_view_decoder(setup_, options_) : make_view_decoder(setup_, options_);
    }
  }

  std::vector<Frame> decode(DecoderInput input) override {
    Held held = {std::move(input.frame), std::vector<CodedView>(views_.size())};
    std::optional<bool> is_between;
    for (int view = 0; view < std::ssize(views_); ++view) {
      const ViewLayout& shape = layout_.views[view];
      if (medium_ == Medium::Texture && !shape.depth.empty()) {
        ByteReader in(required_payload(input.units, UnitType::Depth, view));
        const FrameKind kind = is_first_version() ? FrameKind::Intra : read_kind(in, Medium::Depth);
        require(kind != FrameKind::WynerZiv, Fault::Damaged, "the depth of a Wyner-Ziv texture is no intra frame");
        held.frame.views[view].depth = intra_depth(in, kind, shape);
      }
      if (size_of(medium_, shape).empty()) continue;
      ByteReader in(required_payload(input.units, unit_type_of(medium_), view));
      const FrameKind kind = read_kind(in, medium_);
      require(is_between != (kind != FrameKind::WynerZiv), Fault::Damaged, "a frame's views are of two kinds");
      is_between = kind == FrameKind::WynerZiv;
      if (kind == FrameKind::WynerZiv) {
        setup_.statistics["wz-bytes"] += in.remaining() + 1;
        held.views[view] = read_view(in, view);
      } else {
        read_intra(in, kind, view, held.frame.views[view]);
      }
    }
    if (is_between == true) {
      require(!input.key && !group_.empty() && std::ssize(group_) < kLongestGroup, Fault::Damaged,
              "a Wyner-Ziv frame has no intra frame near it");
      group_.push_back(std::move(held));
      return {};
    }
    if (input.key) {
      for (const ViewDecoders& view : views_) view.between->forget();
    }
    group_.push_back(std::move(held));
    return close_group();
  }

  // The intra frame that was to follow is lost, so each frame leans on the one before it alone.
  std::vector<Frame> drain() override {
    std::vector<Frame> frames;
    for (int frame = 1; frame < std::ssize(group_); ++frame) {
      decode_frame(group_[frame], group_[frame - 1].frame, group_[frame - 1].frame, 0.5F);
      frames.push_back(group_[frame].frame);
    }
    group_.clear();
    return frames;
  }

  bool drains_estimates() const override { return true; }

 private:
  struct Held {
    Frame frame;
    std::vector<CodedView> views;
  };

  struct ViewDecoders {
    std::unique_ptr<PictureDecoder> intra_texture;
    std::unique_ptr<ViewDecoder> between;
  };

  bool is_first_version() const { return setup_.description.codec_version < 2; }

  FrameKind read_kind(ByteReader& in, Medium medium) const {
    const FrameKind last =
        is_first_version() || medium == Medium::Texture ? FrameKind::WynerZiv : FrameKind::LightIntra;
    return static_cast<FrameKind>(in.ranged(0, static_cast<int>(last), "the kind of a frame"));
  }

  DepthMap intra_depth(ByteReader& in, FrameKind kind, const ViewLayout& shape) const {
    if (kind == FrameKind::Intra) {
      return hybrid::DepthMapCoder().decode(in.rest(), shape.depth, shape.depth_bits, {}, setup_.workers).map;
    }
    const DepthOutline outline = DepthOutline::read(in, shape.depth, shape.depth_bits);
    const Levels levels = read_pyramid(in, shape.depth);
    setup_.statistics["index-checksum"] += checksum_of(levels);
    const auto floats = Plane<float>::uninitialised(shape.depth);
    copy_samples(levels, floats);
    return {depth_of(floats, shape.depth, outline.range, outline.holes), shape.depth_bits};
  }

  void read_intra(ByteReader& in, FrameKind kind, int index, View& view) {
    const ViewLayout& shape = layout_.views[index];
    if (medium_ == Medium::Depth) {
      view.depth = intra_depth(in, kind, shape);
      return;
    }
    auto& decoder = views_[index].intra_texture;
    if (!decoder) decoder = setup_.backends.picture_decoder(PictureCodec::H264, {});
    view.texture = {decoder->decode_now(in.rest(), shape.texture).texture.planes, shape.colorimetry};
  }

  CodedView read_view(ByteReader& in, int index) const {
    const ViewLayout& shape = layout_.views[index];
    ViewDecoder& decoder = *views_[index].between;
    if (medium_ == Medium::Texture) {
      return {{}, decoder.read(in, {shape.texture, chroma_size(shape.texture), chroma_size(shape.texture)})};
    }
    return {DepthOutline::read(in, shape.depth, shape.depth_bits), decoder.read(in, {shape.depth})};
  }

  std::vector<Frame> close_group() {
    const int last = static_cast<int>(group_.size()) - 1;
    for_each_between(0, last, [&](int frame, int before, int after) {
      decode_frame(group_[frame], group_[before].frame, group_[after].frame,
                   static_cast<float>(frame - before) / static_cast<float>(after - before));
    });
    std::vector<Frame> frames;
    for (int frame = std::min(1, last); frame <= last; ++frame) frames.push_back(group_[frame].frame);
    group_.erase(group_.begin(), group_.end() - 1);
    return frames;
  }

  static std::vector<Plane<float>> components_of(const View& view, Medium medium, const SampleRange& range) {
    if (medium == Medium::Depth) return {floats_of(level_rows(view.depth.samples, range), view.depth.size())};
    std::vector<Plane<float>> components;
    for (const auto& plane : view.texture.planes) components.push_back(floats_of(level_rows(plane), plane.size()));
    return components;
  }

  Neighbourhood neighbourhood_of(const View& view, const CodedView& coded, const View& before,
                                 const View& after) const {
    Neighbourhood near = {
        {components_of(before, medium_, coded.outline.range), components_of(after, medium_, coded.outline.range)}};
    const Medium guide = medium_ == Medium::Depth ? Medium::Texture : Medium::Depth;
    if (view.texture.empty() && view.depth.empty()) {
      require(!needs_guide(options_.side_info), {Fault::Settings, Advice::UseSelfGuidedSideInfo},
              "That side information follows the motion of the ", guide == Medium::Depth ? "depth" : "texture",
              ", and the stream has none.");
      return near;
    }
    const SampleRange range =
        guide == Medium::Depth ? SampleRange::of(view.depth, view.geometry.depth_format.hole()) : SampleRange{};
    near.guide = {components_of(before, guide, range)[0], components_of(after, guide, range)[0]};
    near.guide_now = components_of(view, guide, range)[0];
    return near;
  }

  void decode_frame(Held& held, const Frame& before, const Frame& after, float share) {
    for (size_t index = 0; index < views_.size(); ++index) {
      const CodedView& coded = held.views[index];
      if (!coded.pictures) continue;
      View& view = held.frame.views[index];
      Neighbourhood near = neighbourhood_of(view, coded, before.views[index], after.views[index]);
      near.share = share;
      const std::vector<Plane<float>> levels = coded.pictures(near, coded.outline.holes);
      const ViewLayout& shape = layout_.views[index];
      if (medium_ == Medium::Depth) {
        view.depth = {depth_of(levels[0], shape.depth, coded.outline.range, coded.outline.holes), shape.depth_bits};
        continue;
      }
      for (size_t part = 0; part < levels.size(); ++part) {
        view.texture.planes.at(part) = texture_of(levels[part], near.own[0][part].size());
      }
      view.texture.colorimetry = shape.colorimetry;
    }
  }

  const DecoderSetup setup_;
  const Layout& layout_;
  const Medium medium_;
  const DecoderOptions options_;
  std::vector<ViewDecoders> views_;
  // The last intra frame, and the frames that wait for the next.
  std::vector<Held> group_;
};

}  // namespace

std::unique_ptr<Decoder> make_depth_decoder(const DecoderSetup& setup) {
  return std::make_unique<WynerZivDecoder>(setup, Medium::Depth);
}

std::unique_ptr<Decoder> make_texture_decoder(const DecoderSetup& setup) {
  return std::make_unique<WynerZivDecoder>(setup, Medium::Texture);
}

}  // namespace mvd::wynerziv
