// SPDX-License-Identifier: LGPL-2.1-or-later
#include <cmath>

#include "common/base/advice.h"
#include "common/codecs/edge/edge.h"
#include "common/codecs/rate_control.h"
#include "common/hybrid/depth/history.h"
#include "common/hybrid/depth/rendering.h"

namespace mvd::edge {
namespace {

bool is_registered(const ViewLayout& view) {
  return !view.depth.empty() && view.texture == view.depth;
}

// Depth that has key frames of its own cannot lean on the texture, which has none there.
Options options_of(const EncoderSettings& settings) {
  auto options = settings.options.as<Options>();
  if (options.independent_depth || settings.depth_key_interval > 0 || settings.intra_refresh)
    options.tools &= ~hybrid::kTextureTools;
  return options;
}

// Typical of a key frame at these quantisers; rate control corrects it from the first frame on.
double guess_key_bytes(const Layout& layout, int qp, int texture_qp) {
  double bytes = 0;
  for (const ViewLayout& view : layout.views) {
    bytes += 0.09 * std::exp2((23 - texture_qp) / 6.5) * static_cast<double>(view.texture.area());
    bytes += 0.012 * std::exp2((30 - qp) / 6.5) * static_cast<double>(view.depth.area());
  }
  return bytes;
}

class EdgeEncoder final : public Encoder {
 public:
  explicit EdgeEncoder(const EncoderSetup& setup)
      : setup_(setup),
        options_(options_of(setup.settings)),
        views_(setup.layout.views.size()),
        rate_control_(guess_key_bytes(setup.layout, options_.qp, setup.settings.texture_qp)) {
    require(options_.tune == Tune::Depth || has_registered_view(), {Fault::Settings, Advice::RegisterDepth},
            "Tuning for synthesis needs a texture of the depth's size.");
  }

  EncoderTraits traits() const override {
    return {.structure = {.depth_needs_texture = has_registered_view() && options_.tools & hybrid::kTextureTools},
            .skips_maps = true};
  }

  bool reconfigure(const EncoderSettings& settings) override {
    const auto options = options_of(settings);
    if (options.tools != options_.tools || options.tune != options_.tune) return false;
    options_ = options;
    return true;
  }

  std::optional<int> choose_texture_qp(bool key) override {
    shift_ = 0;
    if (options_.bitrate == 0) return std::nullopt;
    const int texture_qp = setup_.layout.has_texture() ? setup_.settings.texture_qp : options_.qp;
    shift_ = rate_control_.choose_shift(
        {bytes_per_second(options_.bitrate), frames_per_second(setup_.frame_rate), setup_.settings.key_interval,
         -std::max(texture_qp, options_.qp), kMaxQp - std::min(texture_qp, options_.qp)},
        key);
    return shifted(texture_qp);
  }

  void note_sent(size_t bytes, size_t /*texture_bytes*/) override {
    if (options_.bitrate > 0) rate_control_.note(bytes);
  }

  std::vector<CodedFrame> encode(const EncoderInput& input) override {
    since_key_ = input.key ? 0 : since_key_ + 1;
    std::vector<hybrid::CodedDepth> coded(views_.size());
    setup_.workers.for_each(static_cast<int>(views_.size()), [&](int view) {
      if (!input.frame.views[view].depth.empty()) coded[view] = encode_view(input, view);
    });
    std::vector<Unit> units;
    Frame decoded = input.frame;
    for (int view = 0; view < std::ssize(coded); ++view) {
      if (coded[view].bytes.empty()) continue;
      units.push_back({UnitType::Depth, view, 0, std::move(coded[view].bytes)});
      decoded.views[view].depth = coded[view].decoded.map;
      for (const auto& [name, count] : coded[view].blocks) setup_.statistics[name] += count;
    }
    if (setup_.settings.on_reconstructed) setup_.settings.on_reconstructed(decoded);
    return {{input.frame.id, std::move(units)}};
  }

 private:
  bool has_registered_view() const { return std::ranges::any_of(setup_.layout.views, is_registered); }
  int shifted(int qp) const { return std::clamp(static_cast<int>(std::lround(qp + shift_)), 0, kMaxQp); }

  hybrid::CodedDepth encode_view(const EncoderInput& input, int index) {
    const View& view = input.frame.views[index];
    hybrid::History& state = views_[index];
    if (input.key) state = {};
    hybrid::DepthGuides guides{state.references};
    if (!input.decoded_textures.empty()) {
      guides.luma = input.decoded_textures[index].texture.luma();
      guides.motion = input.decoded_textures[index].motion;
    }
    hybrid::DepthSettings settings{shifted(options_.qp), setup_.settings.preset, options_.tools, lambda_scale()};
    settings.video = true;
    settings.hole_growth = options_.max_hole_growth;
    if (options_.tune == Tune::Synthesis && is_registered(setup_.layout.views[index])) {
      settings.rendering = hybrid::rendering_of(input.frame, index, view.texture.luma(), settings.preset);
    }
    hybrid::CodedDepth coded =
        state.coder.encode(view.depth, view.geometry.depth_format, settings, guides, setup_.workers);
    state.remember(coded.decoded);
    return coded;
  }

  // What a key frame gets right, the frames after it inherit, so they weigh their bits more than it does.
  double lambda_scale() const {
    constexpr double kPredictedLambdaScale = 1.6;
    // `fast` finds less to spend its bits on. This costs it nothing in rate for its quality, and saves time.
    constexpr double kFastLambdaScale = 2.5;
    if (since_key_ == 0) return 1;
    return setup_.settings.preset == SpeedPreset::Fast ? kFastLambdaScale : kPredictedLambdaScale;
  }

  EncoderSetup setup_;
  Options options_;
  std::vector<hybrid::History> views_;
  RateControl rate_control_;
  double shift_ = 0;
  int since_key_ = 0;
};

}  // namespace

std::unique_ptr<Encoder> make_encoder(const EncoderSetup& setup) {
  return std::make_unique<EdgeEncoder>(setup);
}

}  // namespace mvd::edge
