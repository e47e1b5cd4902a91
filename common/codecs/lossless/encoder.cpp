// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/fast_coder.h"
#include "common/codecs/lossless/floats/floats.h"
#include "common/codecs/lossless/lossless.h"
#include "common/codecs/lossless/mixing_coder.h"
#include "common/codecs/lossless/progressive.h"
#include "common/codecs/lossless/rate_encoder.h"
#include "common/codecs/lossless/slices.h"
#include "common/codecs/lossless/syntax.h"
#include "common/codecs/lossless/view_prediction.h"
#include "common/stream/bound_unit.h"

namespace mvd::lossless {
namespace {

class LosslessEncoder final : public Encoder {
 public:
  LosslessEncoder(const Options& options, SpeedPreset preset, const Layout& layout, const Workers& workers)
      : options_(options), preset_(preset), layout_(layout), workers_(workers), views_(layout.views.size()) {}

  EncoderTraits traits() const override { return {.exact_depth = options_.exact(), .skips_maps = true}; }

  std::vector<CodedFrame> encode(const EncoderInput& input) override {
    const Frame& frame = input.frame;
    if (options_.progressive) return {{frame.id, encode_layers(frame)}};

    std::vector<Unit> units(views_.size());
    const auto encode_view = [&](int view) {
      if (input.key) views_[view].restart();
      if (!frame.views[view].depth.empty()) units[view] = {UnitType::Depth, view, 0, encode_map(frame, view)};
    };
    // In the mixing method, further views wait for the first.
    const int alone = preset_ != SpeedPreset::Fast;
    if (alone) encode_view(0);
    workers_.for_each(static_cast<int>(views_.size()) - alone, [&](int index) { encode_view(index + alone); });
    std::erase_if(units, [](const Unit& unit) { return unit.payload.empty(); });
    return {{frame.id, std::move(units)}};
  }

  bool reconfigure(const EncoderSettings& settings) override { return settings.options.as<Options>() == options_; }

 private:
  struct ViewState {
    FastCoder fast;
    std::optional<MixingCoder> mixing;
    ErrorBound bound;
    std::optional<Ladder> ladder;
    // As the mixing method's decoder has it.
    Plane<const uint16_t> decoded;

    void restart() {
      fast = {};
      mixing.reset();
      decoded = {};
    }
  };

  ErrorBound bound_for(const DepthFormat& format) const {
    return {options_.whole_error(format), options_.max_relative_error};
  }

  // Null where depth must be exact.
  const Ladder* ladder_for(const View& view, ViewState& state) const {
    const ErrorBound bound = bound_for(view.geometry.depth_format);
    if (bound.exact()) return nullptr;
    const std::optional<uint16_t> hole = view.geometry.depth_format.hole(view.depth.bits);
    if (!state.ladder || state.ladder->hole() != hole || state.bound != bound) {
      state.bound = bound;
      state.ladder.emplace(bound, view.depth.bits, hole, preset_ != SpeedPreset::Fast && !options_.progressive);
    }
    return &*state.ladder;
  }

  // Empty unless it helps.
  Plane<const uint16_t> helpful_warp(const Frame& frame, const PlaneView<const uint16_t>& samples,
                                     const Plane<const uint16_t>& first, int view) const {
    if (view == 0 || first.empty() || frame.views[0].depth.empty()) return {};
    Plane<const uint16_t> warped =
        warped_to(frame, {first, layout_.views[0].depth_bits}, view, layout_.views[view], workers_);
    return warp_helps(samples, warped, views_[view].decoded) ? warped : Plane<const uint16_t>();
  }

  // Each slice learns alone. That costs a clip half a percent, but a small map more than the time is worth, and
  // disparity mostly comes as stills, which have no later maps to make up for it.
  Method mixing_method(const View& view) const {
    if (preset_ != SpeedPreset::Best) return Method::Quick;
    const int64_t area = view.depth.size().area();
    const bool halves = area >= kFewestSamplesForHalves && area < 2 * kSamplesPerThoroughSlice &&
                        view.geometry.depth_format.kind != DepthKind::Disparity;
    return halves ? Method::ThoroughHalves : Method::Thorough;
  }

  Bytes encode_map(const Frame& frame, int index) {
    const View& view = frame.views[index];
    ViewState& state = views_[index];
    const Ladder* ladder = ladder_for(view, state);
    const DepthMap depth = ladder ? ladder->rounded(view.depth) : view.depth;
    const std::optional<uint16_t> hole = view.geometry.depth_format.hole(view.depth.bits);

    ByteWriter out;
    if (preset_ == SpeedPreset::Fast) {
      write_header(out, {Method::Fast});
      state.fast.encode(depth, hole, workers_, out);
    } else {
      const Method method = state.mixing ? state.mixing->method() : mixing_method(view);
      const Plane<const uint16_t> warped = helpful_warp(frame, depth.samples, views_[0].decoded, index);
      write_header(out, {method, !warped.empty()});
      if (!state.mixing) state.mixing.emplace(depth.size(), depth.bits, method);
      state.decoded = state.mixing->encode({depth.samples, view.depth.samples, ladder}, hole, warped, workers_, out);
      pad(out, depth.size());
    }
    if (out.bytes().size() <= stored_bytes(depth.size(), depth.bits)) return out.take();

    state.restart();
    ByteWriter stored;
    write_header(stored, {Method::Stored});
    write_stored(stored, view.depth);
    return stored.take();
  }

  // Layer by layer: a further view draws on as much of the first as a decoder of that layer has.
  std::vector<Unit> encode_layers(const Frame& frame) {
    const int count = static_cast<int>(views_.size());
    std::vector<std::optional<ProgressiveMap>> maps(count);
    std::vector<uint8_t> warps(count);
    workers_.for_each(count, [&](int index) {
      const View& view = frame.views[index];
      if (view.depth.empty()) return;
      const Ladder* ladder = ladder_for(view, views_[index]);
      maps[index].emplace(ladder ? ladder->rounded(view.depth) : view.depth,
                          view.geometry.depth_format.hole(view.depth.bits), preset_);
      warps[index] = !helpful_warp(frame, view.depth.samples, frame.views[0].depth.samples, index).empty();
    });

    std::vector<Unit> units;
    for (int layer = 0; layer < kMostPlanes; ++layer) {
      std::vector<Unit> coded(count);
      const auto encode_view = [&](int view) {
        if (!maps[view] || maps[view]->whole()) return;
        ByteWriter out;
        if (layer == 0) write_header(out, {Method::Progressive, warps[view] != 0});
        Plane<const uint16_t> warped;
        if (warps[view]) {
          warped =
              warped_to(frame, {maps[0]->samples(), layout_.views[0].depth_bits}, view, layout_.views[view], workers_);
        }
        maps[view]->encode_layer(warped, out);
        pad(out, layout_.views[view].depth);
        coded[view] = {UnitType::Depth, view, layer, out.take()};
      };
      encode_view(0);
      workers_.for_each(count - 1, [&](int index) { encode_view(index + 1); });
      for (Unit& unit : coded) {
        if (!unit.payload.empty()) units.push_back(std::move(unit));
      }
    }
    return units;
  }

  const Options options_;
  const SpeedPreset preset_;
  const Layout& layout_;
  const Workers& workers_;
  std::vector<ViewState> views_;
};

// Gives each map the unit that says how exact it is.
class BoundStatingEncoder final : public Encoder {
 public:
  BoundStatingEncoder(std::unique_ptr<Encoder> encoder, const Options& options)
      : encoder_(std::move(encoder)), options_(options) {}

  EncoderTraits traits() const override { return encoder_->traits(); }
  bool reconfigure(const EncoderSettings& settings) override { return encoder_->reconfigure(settings); }

  std::vector<CodedFrame> encode(const EncoderInput& input) override {
    std::vector<CodedFrame> coded = encoder_->encode(input);
    std::vector<Unit>& units = coded.at(0).units;
    for (int index = 0; index < std::ssize(input.frame.views); ++index) {
      const View& view = input.frame.views[index];
      if (view.depth.empty()) continue;
      const DepthFormat& format = view.geometry.depth_format;
      const double absolute = view.depth.is_float() ? options_.absolute_error(format) : options_.whole_error(format);
      Unit bound = write_bound(index, {absolute, options_.max_relative_error});
      // The bound holds only with every layer, so it is dropped with the last.
      while (find_unit(units, UnitType::Depth, index, bound.layer + 1)) ++bound.layer;
      units.push_back(std::move(bound));
    }
    return coded;
  }

 private:
  std::unique_ptr<Encoder> encoder_;
  const Options options_;
};

}  // namespace

std::unique_ptr<Encoder> make_integer_encoder(const Options& options, SpeedPreset preset, const Layout& layout,
                                              const Workers& workers) {
  return std::make_unique<LosslessEncoder>(options, preset, layout, workers);
}

std::unique_ptr<Encoder> make_fixed_encoder(const EncoderSetup& setup, const Options& options) {
  return std::make_unique<BoundStatingEncoder>(
      has_floats(setup.layout) ? make_float_encoder(setup, options)
                               : make_integer_encoder(options, setup.settings.preset, setup.layout, setup.workers),
      options);
}

std::unique_ptr<Encoder> make_encoder(const EncoderSetup& setup) {
  const auto options = setup.settings.options.as<Options>();
  return options.bitrate > 0 ? make_rate_encoder(setup, options) : make_fixed_encoder(setup, options);
}

Bytes encode_plane(const DepthMap& plane, SpeedPreset preset, const Workers& workers) {
  const Frame frame = {{View{.depth = plane, .geometry = {DepthFormat::of(DepthKind::Inverse)}}}};
  const Layout layout = layout_of(frame);
  return std::move(LosslessEncoder({}, preset, layout, workers).encode({frame, true})[0].units[0].payload);
}

}  // namespace mvd::lossless
