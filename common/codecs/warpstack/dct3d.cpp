// SPDX-License-Identifier: LGPL-2.1-or-later
// Intra prediction is linear and uses one mode for all views, so the transform along the view axis can come first, for
// whole pictures. Its results are "bands": the mean of the layers, and k - 1 differences that are mostly nothing.
#include "common/codecs/warpstack/dct3d.h"

#include <cmath>

#include "common/codecs/warpstack/cube.h"

namespace mvd::warpstack {
namespace {

using Bands = std::vector<Plane<Level>>;

constexpr int kBandRows = 32;
constexpr int kStepBits = 16;
constexpr int kSlopeBits = 5;
// H.264's nine modes for 8x8 blocks, after the planar one.
constexpr std::array<uint8_t, 10> kModes = {
    hybrid::kPlanar, hybrid::kDc, hybrid::kVertical, hybrid::kHorizontal, hybrid::kUpperRight, 18, 22, 14, 30, 6};

// The DCT along the view axis, scaled so that its first band is the mean; or its inverse.
constexpr int kAxisBits = 14;
Plane<int32_t> axis_matrix(int views, bool inverse) {
  const hybrid::Matrix basis = hybrid::basis_matrix(hybrid::Basis::Cosine, views);
  const double root = std::sqrt(static_cast<double>(views));
  const double scale = (1 << (kAxisBits - hybrid::kBasisBits)) * (inverse ? root : 1 / root);
  Plane<int32_t> matrix({views, views});
  for (int band = 0; band < views; ++band) {
    for (int view = 0; view < views; ++view) {
      const int mean = inverse ? 1 << kAxisBits : ((1 << kAxisBits) + view) / views;
      (inverse ? matrix.at(band, view) : matrix.at(view, band)) =
          band == 0 ? mean : static_cast<int32_t>(scale * basis.at(view, band));
    }
  }
  return matrix;
}

// Turns layers into the first `count` bands; or bands, of which the missing ones are nothing, into `count` layers.
Bands transform_along_views(const Bands& planes, int count, bool inverse, const Workers& workers) {
  const int given = static_cast<int>(planes.size());
  const int width = planes[0].width();
  const Plane<int32_t> matrix = axis_matrix(inverse ? count : given, inverse);
  Bands results(count);
  for (Plane<Level>& result : results) result = Plane<Level>::uninitialised(planes[0].size());
  workers.for_bands(planes[0].height(), kBandRows, [&](int first, int end) {
    const Plane<int32_t> from({width, given});
    const Plane<int32_t> to({width, count});
    for (int y = first; y < end; ++y) {
      for (int i = 0; i < given; ++i) {
        std::transform(planes[i].row(y), planes[i].row(y) + width, from.row(i),
                       [](Level level) { return level - kMiddle; });
      }
      hybrid::multiply(matrix.window(0, 0, {given, count}), from, kAxisBits, to);
      for (int i = 0; i < count; ++i) {
        std::transform(to.row(i), to.row(i) + width, results[i].row(y),
                       [](int32_t value) { return static_cast<Level>(std::clamp(value + kMiddle, 0, kTopLevel)); });
      }
    }
  });
  return results;
}

struct CubeChoice {
  int mode = 0;
  /// Or else the difference bands are predicted as nothing.
  bool predicts_differences = false;
  Cube cube;
};

// One colour plane of the stack, as far as it is decoded.
class BandModel {
 public:
  struct Contexts {
    std::array<std::array<Context, 2>, 2> same_mode;
    std::array<Context, kModes.size() - 1> mode;
    Context predicts_differences;
    CubeContexts cube;
  };

  BandModel(Size size, const QuantisationMatrix& steps, Contexts& shared)
      : matrix(steps), contexts(shared), bands{Plane<Level>(padded(size), kMiddle)}, cells_(in_cells(size)) {}

  NeighbourReaches around(int x, int y) const { return {cell(x - kCell, y).reach, cell(x, y - kCell).reach}; }
  /// How many bands the neighbours have anything in.
  int live_bands(int x, int y) const { return std::max(cell(x - kCell, y).live_bands, cell(x, y - kCell).live_bands); }

  template <class Coder>
  int code_mode(Coder& coder, int x, int y, int mode) {
    const int left = cell(x - kCell, y).mode;
    const int above = cell(x, y - kCell).mode;
    const bool calm = around(x, y)[0].slices + around(x, y)[1].slices == 0;
    if (code_bit(coder, contexts.same_mode[left == above][calm], mode == std::min(left, above)))
      return std::min(left, above);
    int coded = 0;
    while (coded + 1 < std::ssize(kModes) &&
           (coded == std::min(left, above) || !code_bit(coder, contexts.mode[coded], mode == coded)))
      ++coded;
    return coded;
  }

  template <class Coder>
  void code(Coder& coder, int x, int y, CubeChoice& choice) {
    choice.mode = code_mode(coder, x, y, choice.mode);
    choice.predicts_differences =
        live_bands(x, y) > 1 && code_bit(coder, contexts.predicts_differences, choice.predicts_differences);
    code_cube(coder, contexts.cube, around(x, y), choice.cube);
  }

  void reconstruct(int x, int y, const CubeChoice& choice) {
    while (std::ssize(bands) < choice.cube.reach.slices) bands.emplace_back(bands[0].size(), kMiddle);
    const int predicted = choice.predicts_differences ? live_bands(x, y) : 1;
    for (int band = 0; band < predicted; ++band) {
      border_of(bands[band], x, y, kCell, false).predict(kModes[choice.mode], bands[band].window(x, y, {kCell, kCell}));
    }
    for (int band = 0; band < choice.cube.reach.slices; ++band)
      add_slice(choice.cube.slices[band], band, bands[band].window(x, y, {kCell, kCell}));
    cells_.at(x / kCell, y / kCell) = {choice.mode, choice.cube.reach, std::max(predicted, choice.cube.reach.slices)};
  }

  void write_layers(int plane, const std::vector<Canvas>& layers, const Workers& workers) const {
    const Bands levels = transform_along_views(bands, static_cast<int>(layers.size()), true, workers);
    for (size_t view = 0; view < layers.size(); ++view) write_samples(levels[view], layers[view].planes[plane]);
  }

  const QuantisationMatrix& matrix;
  Contexts& contexts;
  /// As many as any block has used so far.
  Bands bands;

 private:
  struct CubeCell {
    int mode = 0;
    Reach reach;
    int live_bands = 1;
  };

  CubeCell cell(int x, int y) const { return x < 0 || y < 0 ? CubeCell{} : cells_.at(x / kCell, y / kCell); }

  void add_slice(const Slice& values, int band, const PlaneView<Level>& block) const {
    constexpr int64_t kLargest = int64_t{kTopLevel} * 2 * kCell;
    Slice coefficients;
    Slice errors;
    for (int i = 0; i < kCellArea; ++i) {
      coefficients[i] = values[i] == 0
                            ? 0
                            : static_cast<int32_t>(std::clamp(
                                  int64_t{values[i]} * matrix.step(i % kCell, i / kCell, band), -kLargest, kLargest));
    }
    hybrid::inverse_transform(hybrid::Basis::Cosine, {coefficients.data(), block.size(), kCell},
                              {errors.data(), block.size(), kCell});
    for (int y = 0; y < kCell; ++y) {
      for (int x = 0; x < kCell; ++x)
        block.at(x, y) = static_cast<Level>(std::clamp(block.at(x, y) + errors[y * kCell + x], 0, kTopLevel));
    }
  }

  Plane<CubeCell> cells_;
};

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

Stack stack_of(const std::vector<Canvas>& layers) {
  Stack stack;
  for (const Canvas& layer : layers) stack.push_back(layer.finished({}));
  return stack;
}

std::vector<Canvas> blank_layers(Size size, int views) {
  std::vector<Canvas> layers;
  while (std::ssize(layers) < views) layers.emplace_back(size);
  return layers;
}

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

Stack decode_dct3d(BinaryDecoder& coder, Size picture, int views, const Workers& workers) {
  const auto step = static_cast<int>(code_raw_bits(coder, 0, kStepBits));
  const auto slope = static_cast<int>(code_raw_bits(coder, 0, kSlopeBits));
  require(step > 0 && slope <= QuantisationMatrix::kFullSlope, Fault::Damaged, "the stack's quantiser is out of range");
  const QuantisationMatrix matrix(step, slope);
  const std::vector<Canvas> layers = blank_layers(picture, views);
  std::array<BandModel::Contexts, 2> contexts;
  CubeChoice choice = {.cube = {std::vector<Slice>(views)}};
  for (int plane = 0; plane < 3; ++plane) {
    const Size size = layers[0].planes[plane].size();
    BandModel model(size, matrix, contexts[plane > 0]);
    for (int y = 0; y < size.height; y += kCell) {
      for (int x = 0; x < size.width; x += kCell) {
        model.code(coder, x, y, choice);
        model.reconstruct(x, y, choice);
      }
    }
    smooth(model.bands[0], step, code_smoothing(coder, {}), {}, workers);
    model.write_layers(plane, layers, workers);
  }
  return stack_of(layers);
}

}  // namespace mvd::warpstack
