// SPDX-License-Identifier: LGPL-2.1-or-later
#include <cmath>
#include <utility>

#include "common/base/advice.h"
#include "common/codecs/wynerziv/levels.h"
#include "common/codecs/wynerziv/picture_decoder.h"
#include "common/codecs/wynerziv/syntax.h"
#include "common/hybrid/depth_still.h"

namespace mvd::wynerziv {
namespace {

// Side information works on samples from 0 to 255.
constexpr float kLevelsPerUnit = 4;

Plane<float> floats_of(const LevelRows& rows, Size size) {
  const Levels levels = levels_of(rows, size);
  const auto floats = Plane<float>::uninitialised(size);
  for (int y = 0; y < size.height; ++y) {
    std::transform(levels.row(y), levels.row(y) + size.width, floats.row(y),
                   [](int16_t level) { return static_cast<float>(level) / kLevelsPerUnit; });
  }
  return floats;
}

// What the stream says of one view of a Wyner-Ziv frame.
struct CodedView {
  SampleRange range;
  HoleRuns holes;
  std::vector<CodedPicture> pictures;
};

Hypothesis hypothesis_of(const Plane<float>& before, const Plane<float>& after, float share, const HoleRuns& holes) {
  const Hypothesis guess = {Levels::uninitialised(before.size()), Levels::uninitialised(before.size())};
  for (int y = 0; y < before.height(); ++y) {
    for (int x = 0; x < before.width(); ++x) {
      const float change = after.at(x, y) - before.at(x, y);
      guess.mean.at(x, y) = static_cast<int16_t>(std::lrint(kLevelsPerUnit * (before.at(x, y) + share * change)));
      guess.doubt.at(x, y) = static_cast<int16_t>(kLevelsPerUnit / 2 * change);
    }
  }
  fill_holes(holes, guess.mean);
  fill_holes(holes, guess.doubt);
  return {extended(guess.mean, padded(before.size())), extended(guess.doubt, padded(before.size()))};
}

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
  }

  std::vector<Frame> decode(DecoderInput input) override {
    Held held = {std::move(input.frame), std::vector<CodedView>(views_.size())};
    std::optional<FrameKind> kind;
    for (int view = 0; view < std::ssize(views_); ++view) {
      const ViewLayout& shape = layout_.views[view];
      if (medium_ == Medium::Texture && !shape.depth.empty()) {
        held.frame.views[view].depth = intra_depth(required_payload(input.units, UnitType::Depth, view), shape);
      }
      if (size_of(medium_, shape).empty()) continue;
      ByteReader in(required_payload(input.units, unit_type_of(medium_), view));
      const auto own_kind = static_cast<FrameKind>(in.ranged(0, 1, "the kind of a frame"));
      require(own_kind == kind.value_or(own_kind), Fault::Damaged, "a frame's views are of two kinds");
      kind = own_kind;
      if (kind == FrameKind::Intra) {
        read_intra(in.rest(), view, held.frame.views[view]);
      } else {
        setup_.statistics["wz-bytes"] += in.remaining() + 1;
        held.views[view] = read_view(in, shape);
      }
    }
    if (kind == FrameKind::WynerZiv) {
      require(!input.key && !group_.empty() && std::ssize(group_) < kLongestGroup, Fault::Damaged,
              "a Wyner-Ziv frame has no intra frame near it");
      group_.push_back(std::move(held));
      return {};
    }
    if (input.key) forget();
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

 private:
  struct Held {
    Frame frame;
    std::vector<CodedView> views;
  };

  struct ViewDecoders {
    std::unique_ptr<PictureDecoder> intra_texture;
    // By component.
    std::array<std::unique_ptr<SyndromeDecoder>, 3> syndromes;
  };

  // So that a frame is the same whichever key frame decoding started at.
  void forget() {
    for (const ViewDecoders& view : views_) {
      for (const auto& decoder : view.syndromes) {
        if (decoder) decoder->forget();
      }
    }
  }

  DepthMap intra_depth(ByteSpan bytes, const ViewLayout& shape) const {
    return hybrid::decode_still(bytes, shape.depth, shape.depth_bits, setup_.workers);
  }

  void read_intra(ByteSpan bytes, int index, View& view) {
    const ViewLayout& shape = layout_.views[index];
    if (medium_ == Medium::Depth) {
      view.depth = intra_depth(bytes, shape);
      return;
    }
    auto& decoder = views_[index].intra_texture;
    if (!decoder) decoder = setup_.backends.picture_decoder(PictureCodec::H264, {});
    view.texture = {decoder->decode_now(bytes, shape.texture).texture.planes, shape.colorimetry};
  }

  CodedView read_view(ByteReader& in, const ViewLayout& shape) const {
    CodedView view;
    if (medium_ == Medium::Texture) {
      for (const Size size : {shape.texture, chroma_size(shape.texture), chroma_size(shape.texture)}) {
        view.pictures.push_back(CodedPicture::read(in, size));
      }
      return view;
    }
    view.range = SampleRange::read(in, shape.depth_bits);
    if (view.range.hole) view.holes = decode_hole_runs(in.block(), shape.depth);
    view.pictures.push_back(CodedPicture::read(in, shape.depth));
    return view;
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
    Neighbourhood near = {{components_of(before, medium_, coded.range), components_of(after, medium_, coded.range)}};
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
      if (coded.pictures.empty()) continue;
      View& view = held.frame.views[index];
      Neighbourhood near = neighbourhood_of(view, coded, before.views[index], after.views[index]);
      near.share = share;
      const std::vector<Moved> guesses = side_information(near, options_.side_info, options_.preset, setup_.workers);
      for (size_t part = 0; part < coded.pictures.size(); ++part) {
        const Size size = near.own[0][part].size();
        std::vector<Hypothesis> hypotheses;
        for (const Moved& moved : guesses)
          hypotheses.push_back(hypothesis_of(moved[0][part], moved[1][part], share, coded.holes));
        auto& decoder = views_[index].syndromes.at(part);
        if (!decoder) {
          decoder = std::make_unique<SyndromeDecoder>(size, options_.preset, setup_.settings.back_channel,
                                                      setup_.workers, setup_.statistics);
        }
        const Plane<float> levels = decoder->decode(coded.pictures[part], hypotheses);
        if (medium_ == Medium::Depth) {
          view.depth = {depth_of(levels, size, coded.range, coded.holes), layout_.views[index].depth_bits};
        } else {
          view.texture.planes.at(part) = texture_of(levels, size);
          view.texture.colorimetry = layout_.views[index].colorimetry;
        }
      }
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
