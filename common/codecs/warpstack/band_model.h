// SPDX-License-Identifier: LGPL-2.1-or-later
// What the 3D-DCT's two ends share.
//
// Intra prediction is linear and uses one mode for all views, so the transform along the view axis can come first, for
// whole pictures. Its results are "bands": the mean of the layers, and k - 1 differences that are mostly nothing.
#pragma once

#include "common/codecs/warpstack/cube.h"
#include "common/codecs/warpstack/stack.h"

namespace mvd::warpstack {

using Bands = std::vector<Plane<Level>>;

inline constexpr int kStepBits = 16;
inline constexpr int kSlopeBits = 5;
/// H.264's nine modes for 8x8 blocks, after the planar one.
inline constexpr std::array<uint8_t, 10> kModes = {
    hybrid::kPlanar, hybrid::kDc, hybrid::kVertical, hybrid::kHorizontal, hybrid::kUpperRight, 18, 22, 14, 30, 6};

/// Turns layers into the first `count` bands; or bands, of which the missing ones are nothing, into `count` layers.
Bands transform_along_views(const Bands& planes, int count, bool inverse, const Workers& workers);

std::vector<Canvas> blank_layers(Size size, int views);
Stack stack_of(const std::vector<Canvas>& layers);

struct CubeChoice {
  int mode = 0;
  /// Or else the difference bands are predicted as nothing.
  bool predicts_differences = false;
  Cube cube;
};

/// One colour plane of the stack, as far as it is decoded.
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

}  // namespace mvd::warpstack
