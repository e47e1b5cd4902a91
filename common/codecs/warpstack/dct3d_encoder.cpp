// SPDX-License-Identifier: LGPL-2.1-or-later
#include <cmath>

#include "common/codecs/warpstack/band_model.h"
#include "common/codecs/warpstack/dct3d.h"

namespace mvd::warpstack {
namespace {

class CubeSearch {
 public:
  CubeSearch(const Bands& source, int views, BandModel& model, const Dct3dSettings& settings)
      : source_(source),
        model_(model),
        lambda_(quantiser_of(settings.step).lambda),
        finalists_(std::array<size_t, 3>{1, 3, kModes.size()}[static_cast<size_t>(settings.preset)]),
        coefficients_(source.size()) {
    trial_.slices.resize(views);
    best_.cube.slices.resize(views);
  }

  CubeChoice& choose(int x, int y) {
    const double first_alone = choose_mode(x, y);
    // The views' own blocks mend small differences for less, and only where they are seen.
    constexpr double kWorthwhileBits = 100;
    constexpr double kLeastSavedBits = 30;
    const double worthwhile = kWorthwhileBits * lambda_;
    std::array<double, 2> errors{};
    for (int band = 1; band < model_.live_bands(x, y); ++band) {
      for (const bool predicted : {false, true}) errors[predicted] += predict(x, y, band, best_.mode, predicted);
    }
    best_.predicts_differences = errors[1] + lambda_ < errors[0];
    int slices = 1;
    for (int band = 1; band < std::ssize(source_); ++band) {
      const double error =
          predict(x, y, band, best_.mode, best_.predicts_differences && band < model_.live_bands(x, y));
      coefficients_[band] = {};
      if (error < worthwhile) continue;
      transform(x, y, band);
      slices = band + 1;
    }
    if (slices == 1) return best_;
    predict(x, y, 0, best_.mode, true);
    transform(x, y, 0);
    if (quantise(x, y, slices) + kLeastSavedBits * lambda_ < first_alone) std::swap(best_.cube, trial_);
    return best_;
  }

 private:
  PlaneView<Level> prediction() { return {prediction_.data(), {kCell, kCell}, kCell}; }

  double error_of(int x, int y, int band) {
    return static_cast<double>(hybrid::squared_error(source_[band].window(x, y, {kCell, kCell}), prediction()));
  }

  double predict(int x, int y, int band, int mode, bool predicted) {
    if (predicted) {
      border_of(model_.bands[band], x, y, kCell, false).predict(kModes[mode], prediction());
    } else {
      prediction_.fill(kMiddle);
    }
    return error_of(x, y, band);
  }

  void transform(int x, int y, int band) {
    Slice errors;
    for (int v = 0; v < kCell; ++v) {
      for (int u = 0; u < kCell; ++u)
        errors[v * kCell + u] = source_[band].at(x + u, y + v) - prediction_[v * kCell + u];
    }
    hybrid::forward_transform(hybrid::Basis::Cosine, {errors.data(), {kCell, kCell}, kCell},
                              {coefficients_[band].data(), {kCell, kCell}, kCell});
  }

  double quantise(int x, int y, int slices) {
    return quantise_cube(std::span(coefficients_).first(slices), model_.matrix, lambda_, model_.contexts.cube,
                         model_.around(x, y), trial_);
  }

  // By the mean band. Returns what quantise_cube() gave for it.
  double choose_mode(int x, int y) {
    struct Ranked {
      int mode;
      double error;
      double bits;
    };
    // No coefficient takes fewer bits than this.
    constexpr double kLeastBits = 3;
    const hybrid::Border edge = border_of(model_.bands[0], x, y, kCell, false);
    std::array<Ranked, kModes.size()> modes{};
    double least_error = HUGE_VAL;
    for (int mode = 0; mode < std::ssize(kModes); ++mode) {
      // A hurried search tries the slanted modes only where the others do badly.
      constexpr int kStraightModes = 4;
      constexpr double kBadBits = 100;
      const bool settled = least_error < (mode < kStraightModes ? kLeastBits : kBadBits) * lambda_;
      modes[mode] = {mode, HUGE_VAL, 0};
      if (finalists_ == 1 && settled) continue;
      CostEstimator bits;
      model_.code_mode(bits, x, y, mode);
      edge.predict(kModes[mode], prediction());
      modes[mode] = {mode, error_of(x, y, 0), lambda_ * static_cast<double>(bits.cost) / kCostPerBit};
      least_error = std::min(least_error, modes[mode].error);
    }
    // A residual takes away part of the error.
    const auto rough = [](const Ranked& one) { return std::pair(one.error / 2 + one.bits, one.mode); };
    std::ranges::partial_sort(modes, modes.begin() + static_cast<ptrdiff_t>(finalists_), {}, rough);
    double least = HUGE_VAL;
    double quantised = 0;
    for (const Ranked& one : std::span(modes).first(finalists_)) {
      if (one.bits >= least) continue;
      edge.predict(kModes[one.mode], prediction());
      const bool small = one.error < kLeastBits * lambda_;
      if (!small) transform(x, y, 0);
      const double change = quantise(x, y, small ? 0 : 1);
      if (one.error + one.bits + change >= least) continue;
      least = one.error + one.bits + change;
      quantised = change;
      best_.mode = one.mode;
      std::swap(best_.cube, trial_);
    }
    return quantised;
  }

  const Bands& source_;
  BandModel& model_;
  double lambda_;
  size_t finalists_;
  std::vector<Slice> coefficients_;
  std::array<Level, kCellArea> prediction_{};
  Cube trial_;
  CubeChoice best_;
};

}  // namespace

Stack encode_dct3d(BinaryEncoder& coder, const Stack& stack, const Dct3dSettings& settings, const Workers& workers) {
  const int views = static_cast<int>(stack.size());
  // A hurried search keeps to the lowest frequencies along the views, which hold most.
  constexpr int kLowBands = 2;
  const int bands = settings.preset == SpeedPreset::Fast ? std::min(views, kLowBands) : views;
  code_raw_bits(coder, settings.step, kStepBits);
  code_raw_bits(coder, settings.slope, kSlopeBits);
  const QuantisationMatrix matrix(settings.step, settings.slope);
  const std::vector<Canvas> layers = blank_layers(stack[0].size(), views);
  std::array<BandModel::Contexts, 2> contexts;
  for (int plane = 0; plane < 3; ++plane) {
    const Size size = stack[0].planes[plane].size();
    Bands source;
    for (const Texture& layer : stack) source.push_back(levels_of(layer.planes[plane], padded(size)));
    source = transform_along_views(source, bands, false, workers);
    BandModel model(size, matrix, contexts[plane > 0]);
    CubeSearch search(source, views, model, settings);
    for (int y = 0; y < size.height; y += kCell) {
      for (int x = 0; x < size.width; x += kCell) {
        CubeChoice& choice = search.choose(x, y);
        model.code(coder, x, y, choice);
        model.reconstruct(x, y, choice);
      }
    }
    code_smoothing(coder, smooth_towards(source[0], model.bands[0], settings.step, settings.preset, {}, workers));
    model.write_layers(plane, layers, workers);
  }
  return stack_of(layers);
}

}  // namespace mvd::warpstack
