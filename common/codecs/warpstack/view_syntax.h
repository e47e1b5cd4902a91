// SPDX-License-Identifier: LGPL-2.1-or-later
// The syntax of a view's blocks, once for writing, reading and costing. Any bytes read as valid blocks.
#pragma once

#include "common/codecs/warpstack/view_model.h"

namespace mvd::warpstack {

/// They carry on from view to view, and from frame to frame.
struct ViewContexts {
  template <class T>
  using ByHoles = std::array<T, ViewModel::kHoleClasses>;
  /// For 8, 16, 32 and 64.
  template <class T>
  using BySide = std::array<T, 4>;

  ByHoles<BySide<std::array<Context, 3>>> split;
  ByHoles<std::array<std::array<Context, 3>, 2>> plain;
  std::array<std::array<Context, 2>, 2> copies;
  ByHoles<std::array<Context, kOrigins>> origin;
  std::array<Context, kOrigins> moved;
  std::array<std::array<MagnitudeContexts, 2>, 2> vector;
  std::array<Context, 64> intra_mode;
  std::array<std::array<Context, 3>, 3> has_luma;
  std::array<std::array<Context, 3>, 2> has_chroma;
  std::array<Context, 2> sine;
  /// For luma and chroma.
  std::array<hybrid::ResidualContexts, 2> residual;
};

template <class Coder>
class ViewSyntax {
 public:
  ViewSyntax(Coder& coder, ViewContexts& contexts, const ViewModel& model)
      : coder_(coder), contexts_(contexts), model_(model) {}

  /// Nothing is coded for the smallest squares, nor for those that reach beyond the picture.
  bool code_split(const Square& square, bool split) {
    if (square.side == kCell || !model_.contains(square)) return square.side > kCell;
    const int smaller = (model_.left_of(square).side < square.side) + (model_.above(square).side < square.side);
    return code_bit(coder_, contexts_.split[model_.hole_class(square)][side_index(square)][smaller], split);
  }

  /// When reading, `block` has its square and nothing else.
  void code_block(Block& block) {
    const Square& square = block.square;
    const int holes = model_.hole_class(square);
    const int busy = !model_.left_of(square).plain + !model_.above(square).plain;
    if (code_bit(coder_, contexts_.plain[holes][square.side > 2 * kCell][busy], block.is_plain())) return;
    code_prediction(square, holes, block.prediction);
    const int kind = block.prediction == Prediction{} ? 0 : block.prediction.origin == Origin::Intra ? 1 : 2;
    const int around = model_.left_of(square).has_residual + model_.above(square).has_residual;
    int coded = 0;
    for (int plane = 0; plane < 3; ++plane) {
      hybrid::Residual& residual = block.residuals[plane];
      Context& context =
          plane == 0 ? contexts_.has_luma[kind][around] : contexts_.has_chroma[square.side > 2 * kCell][coded];
      if (!code_bit(coder_, context, !residual.empty())) continue;
      coded = plane + 1;
      if (plane == 0 && square.side < kLargestBlock) {
        residual.basis = static_cast<hybrid::Basis>(
            code_bit(coder_, contexts_.sine[kind == 1], residual.basis == hybrid::Basis::Sine));
      }
      hybrid::code_residual(coder_, contexts_.residual[plane > 0], block_in(plane, square).side, residual);
    }
  }

  void code_prediction(const Square& square, int holes, Prediction& prediction) {
    const Prediction& left = model_.left_of(square).prediction;
    const Prediction& above = model_.above(square).prediction;
    for (const Prediction* other : {&left, &above}) {
      if (*other == Prediction{} || (other == &above && above == left)) continue;
      if (!code_bit(coder_, contexts_.copies[other == &above][other->origin == Origin::Intra], prediction == *other))
        continue;
      prediction = *other;
      return;
    }
    prediction.origin = code_origin(holes, prediction.origin);
    if (prediction.origin == Origin::Intra) {
      prediction.intra_mode = code_intra_mode(prediction.intra_mode);
      return;
    }
    const Vector expected = model_.expected_vector(square, prediction.origin);
    if (!code_bit(coder_, contexts_.moved[static_cast<size_t>(prediction.origin)], prediction.vector != expected)) {
      prediction.vector = expected;
      return;
    }
    auto& by_axis = contexts_.vector[prediction.origin == Origin::Previous];
    const int x = expected.x + code_signed(coder_, by_axis[0], prediction.vector.x - expected.x);
    const int y = expected.y + code_signed(coder_, by_axis[1], prediction.vector.y - expected.y);
    prediction.vector =
        Vector::of(std::clamp(x, -kLongestVector, kLongestVector), std::clamp(y, -kLongestVector, kLongestVector));
  }

 private:
  static int side_index(const Square& square) { return std::countr_zero(static_cast<unsigned>(square.side / kCell)); }

  Origin code_origin(int holes, Origin origin) {
    for (int index = kOrigins - 1; index > 0; --index) {
      const auto candidate = static_cast<Origin>(index);
      if (model_.offers(candidate) && code_bit(coder_, contexts_.origin[holes][index], origin == candidate))
        return candidate;
    }
    return Origin::Warped;
  }

  // By halving the range of modes.
  uint8_t code_intra_mode(int mode) {
    int low = 0;
    for (int node = 1, end = hybrid::kIntraModes; end - low > 1;) {
      const int middle = (low + end) / 2;
      const bool upper = code_bit(coder_, contexts_.intra_mode[node], mode >= middle);
      (upper ? low : end) = middle;
      node = 2 * node + upper;
    }
    return static_cast<uint8_t>(low);
  }

  Coder& coder_;
  ViewContexts& contexts_;
  const ViewModel& model_;
};

}  // namespace mvd::warpstack
