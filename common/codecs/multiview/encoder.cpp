// SPDX-License-Identifier: LGPL-2.1-or-later
#include <cmath>

#include "common/base/advice.h"
#include "common/codecs/multiview/predictor.h"
#include "common/hybrid/depth/rendering.h"
#include "common/stream/hevc_encoder.h"

namespace mvd::multiview {
namespace {

// By tier: what the further views add to the qp. They lean on the base view, so its bits are the better spent.
constexpr std::array kViewOffsets = {0, 4, 5, 6};
// Of depth, over that of the further views.
constexpr int kDepthOffset = 1;
// How much an error in a rendered view counts, beside one in a coded view.
constexpr double kRenderedShare = 0.18;
// The same, for depth that the next view is predicted through too.
constexpr double kLentShare = 0.35;

int b_frames_of(SpeedPreset preset) {
  return preset == SpeedPreset::Fast ? 0 : preset == SpeedPreset::Medium ? 3 : 7;
}

Options options_of(const EncoderSettings& settings) {
  auto options = settings.options.as<Options>();
  if (settings.depth_key_interval == 1) options.tools &= ~kDepthFromTexture;
  return options;
}

PictureFormat base_format(const EncoderSetup& setup) {
  const ViewLayout& base = setup.layout.views[0];
  require(!base.texture.empty(), {Fault::Input, Advice::GiveTexture},
          "View 0 has no texture, and the base view is made from that.");
  return {base.texture, base.colorimetry, setup.frame_rate, setup.pixel_aspect};
}

class MultiviewEncoder final : public Encoder {
 public:
  explicit MultiviewEncoder(const EncoderSetup& setup)
      : setup_(setup),
        options_(options_of(setup.settings)),
        base_(setup.backends.hevc_encoder(base_format(setup), setup.settings.preset, options_.qp,
                                          b_frames_of(setup.settings.preset))),
        predictor_(setup.layout, stream_tools(), through_depth(), setup.workers) {}

  EncoderTraits traits() const override {
    // A B picture that others refer to comes one early, and the P picture before it.
    constexpr int kReordering = 2;
    const int b_frames = b_frames_of(setup_.settings.preset);
    const int delay = b_frames > 0 ? b_frames + 1 + kReordering : 0;
    // libx265 looks a group ahead of the one that it fills.
    const int own_delay = b_frames > 0 ? delay + b_frames + 1 : 0;
    ByteWriter parameters;
    parameters.varint(stream_tools());
    return {{.base_picture = PictureCodec::H265,
             .own_texture = true,
             .depth_needs_texture = (options_.tools & kDepthFromTexture) != 0,
             .texture_needs_depth = through_depth(),
             .decoder_delay = delay},
            parameters.take(),
            own_delay,
            b_frames > 0 ? kReordering : 0};
  }

  std::vector<CodedFrame> encode(const EncoderInput& input) override {
    waiting_[turns_] = input.frame;
    auto base = base_->encode(input.frame.views[0].texture, turns_++, input.key);
    return base ? std::vector{code_instant(*base)} : std::vector<CodedFrame>();
  }

  std::vector<CodedFrame> drain() override {
    std::vector<CodedFrame> frames;
    while (auto base = base_->drain()) frames.push_back(code_instant(*base));
    return frames;
  }

 private:
  unsigned stream_tools() const {
    return (options_.tools & kAllTools & ~kOptimisation) | (setup_.settings.preset == SpeedPreset::Fast ? kLight : 0);
  }

  bool through_depth() const {
    if (options_.independent_texture || !(options_.tools & (kDisparity | kMotion | kResidual | kSynthesis)))
      return false;
    bool has_depth = false;
    for (const ViewLayout& view : setup_.layout.views) {
      if (has_depth && !view.texture.empty()) return true;
      has_depth |= !view.depth.empty();
    }
    return false;
  }

  CodedFrame code_instant(HevcEncoder::Output& base) {
    const Frame source = std::move(waiting_.extract(base.id).mapped());
    const SpeedPreset preset = setup_.settings.preset;
    const Workers& workers = setup_.workers;
    const int view_qp = std::min(options_.qp + kViewOffsets[base.tier], kMaxQp);
    const int depth_qp = std::min(view_qp + kDepthOffset, kMaxQp);
    CodedFrame coded{source.id, {{UnitType::BasePicture, 0, 0, std::move(base.bytes)}}};
    Frame decoded = source;
    decoded.views[0].texture = base.decoded;
    const auto send = [&](UnitType type, int view, auto picture) {
      coded.units.push_back({type, view, 0, std::move(picture.bytes)});
      for (const auto& [name, count] : picture.blocks) setup_.statistics[name] += count;
      return picture.decoded;
    };
    const auto code_texture = [&](int view, hybrid::ViewCoder& coder, const hybrid::ViewGuides& guides) {
      return send(UnitType::Texture, view, coder.encode(source.views[view].texture, view_qp, preset, guides, workers));
    };
    const auto code_depth = [&](int view, hybrid::DepthMapCoder& coder, const hybrid::DepthGuides& guides) {
      const View& own = source.views[view];
      hybrid::DepthSettings settings{depth_qp, preset};
      if (options_.tools & kOptimisation && own.texture.size() == own.depth.size()) {
        settings.rendering = hybrid::rendering_of(source, view, decoded.views[view].texture.luma());
        settings.rendering.follows_shifts = preset != SpeedPreset::Fast;
        settings.rendering.worth =
            (view + 1 < std::ssize(source.views) ? kLentShare : kRenderedShare) * std::exp2((depth_qp - view_qp) / 3.0);
      } else {
        settings.qp = std::min(depth_qp + kDepthOffset, kMaxQp);
      }
      return send(UnitType::Depth, view, coder.encode(own.depth, own.geometry.depth_format, settings, guides, workers));
    };
    predictor_.code(decoded, base.id, base.tier == 0, {code_texture, code_depth});
    if (setup_.settings.on_reconstructed) setup_.settings.on_reconstructed(decoded);
    return coded;
  }

  EncoderSetup setup_;
  Options options_;
  std::unique_ptr<HevcEncoder> base_;
  Predictor predictor_;
  // By turn.
  std::map<int64_t, Frame> waiting_;
  int64_t turns_ = 0;
};

}  // namespace

std::unique_ptr<Encoder> make_encoder(const EncoderSetup& setup) {
  return std::make_unique<MultiviewEncoder>(setup);
}

}  // namespace mvd::multiview
