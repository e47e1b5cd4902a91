// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/base/advice.h"
#include "common/codecs/multiview/bit_split.h"
#include "common/codecs/multiview/predictor.h"
#include "common/codecs/multiview/shared_base.h"
#include "common/stream/hevc_encoder.h"

namespace mvd::multiview {
namespace {

int b_frames_of(SpeedPreset preset) {
  return preset == SpeedPreset::Fast ? 0 : preset == SpeedPreset::Medium ? 3 : 7;
}

Options options_of(const EncoderSettings& settings) {
  auto options = settings.options.as<Options>();
  if (settings.depth_key_interval == 1) options.tools &= ~kDepthFromTexture;
  return options;
}

PictureFormat base_format(const EncoderSetup& setup, int view) {
  require(view < std::ssize(setup.layout.views), Fault::Settings, "The base view is to be view ", view,
          ", which the input does not have. Views count from 0.");
  const ViewLayout& base = setup.layout.views[view];
  require(!base.texture.empty(), {Fault::Input, Advice::GiveTexture}, "View ", view,
          " has no texture, and the base view is made from that.");
  return {base.texture, base.colorimetry, setup.frame_rate, setup.pixel_aspect};
}

class MultiviewEncoder final : public Encoder {
 public:
  explicit MultiviewEncoder(const EncoderSetup& setup)
      : setup_(setup),
        options_(options_of(setup.settings)),
        base_(setup.backends.hevc_encoder(base_format(setup, options_.base_view), setup.settings.preset, options_.qp,
                                          b_frames_of(setup.settings.preset))),
        predictor_(setup.layout, {kCodec.version, stream_tools(), through_depth(), options_.base_view}, setup.workers) {
    for (int view = 0; view < std::ssize(setup.layout.views); ++view)
      depths_.emplace_back(options_, setup.settings.preset, view);
  }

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
             .decoder_delay = delay,
             .base_view = options_.base_view},
            parameters.take(),
            own_delay,
            b_frames > 0 ? kReordering : 0};
  }

  std::vector<CodedFrame> encode(const EncoderInput& input) override {
    waiting_[turns_] = input.frame;
    auto base = base_->encode(base_picture(input), turns_++, input.key);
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
    for (int view = 0; view < std::ssize(setup_.layout.views); ++view) {
      if (!setup_.layout.views[view].texture.empty() && depth_lender(setup_.layout, options_.base_view, view))
        return true;
    }
    return false;
  }

  Texture base_picture(const EncoderInput& input) const {
    // Only views that are predicted from the base picture's samples have a share in it.
    const bool shared = options_.tools & kOptimisation && options_.tools & (kDisparity | kSynthesis) &&
                        setup_.settings.preset != SpeedPreset::Fast;
    if (!shared) return input.frame.views[options_.base_view].texture;
    return shared_base(input.frame, options_.base_view, options_.qp, input.key, setup_.workers);
  }

  CodedFrame code_instant(HevcEncoder::Output& base) {
    const Frame source = std::move(waiting_.extract(base.id).mapped());
    const SpeedPreset preset = setup_.settings.preset;
    const Workers& workers = setup_.workers;
    const int qp = view_qp(options_.qp, base.tier);
    CodedFrame coded{source.id, {{UnitType::BasePicture, 0, 0, std::move(base.bytes)}}};
    Frame decoded = source;
    decoded.views[options_.base_view].texture = base.decoded;
    const auto send = [&](UnitType type, int view, auto picture) {
      coded.units.push_back({type, view, 0, std::move(picture.bytes)});
      for (const auto& [name, count] : picture.blocks) setup_.statistics[name] += count;
      return picture.decoded;
    };
    const auto code_texture = [&](int view, hybrid::ViewCoder& coder, const hybrid::ViewGuides& guides) {
      return send(UnitType::Texture, view, coder.encode(source.views[view].texture, qp, preset, guides, workers));
    };
    const auto code_depth = [&](int view, hybrid::DepthMapCoder& coder, const hybrid::DepthGuides& guides) {
      const PlaneView<const uint8_t> luma = decoded.views[view].texture.luma();
      return send(UnitType::Depth, view, depths_[view].encode(source, luma, base.tier, coder, guides, workers));
    };
    predictor_.code(decoded, base.id, base.tier == 0, {code_texture, code_depth});
    if (setup_.settings.on_reconstructed) setup_.settings.on_reconstructed(decoded);
    return coded;
  }

  EncoderSetup setup_;
  Options options_;
  std::unique_ptr<HevcEncoder> base_;
  Predictor predictor_;
  std::vector<DepthSpender> depths_;
  // By turn.
  std::map<int64_t, Frame> waiting_;
  int64_t turns_ = 0;
};

}  // namespace

std::unique_ptr<Encoder> make_encoder(const EncoderSetup& setup) {
  return std::make_unique<MultiviewEncoder>(setup);
}

}  // namespace mvd::multiview
