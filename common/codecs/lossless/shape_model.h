// SPDX-License-Identifier: LGPL-2.1-or-later
// Predicts whether a sample belongs to a region, such as the holes or a surface, from the lanes that do.
#pragma once

#include <span>

#include "common/codecs/lossless/window.h"
#include "common/entropy/context_network.h"

namespace mvd::lossless {

class ShapeModel {
 public:
  static constexpr int kKinds = 16;

  ShapeModel();

  /// Puts the beginnings of a chosen template, shortest first, in place of some fixed contexts.
  void use_template(std::span<const LaneMask> beginnings);

  /// The lanes of neither mask say nothing. `kind` tells questions of different sorts apart; `column` is the
  /// sample's, and `hint` whatever else may matter.
  uint32_t predict(LaneMask inside, LaneMask outside, int kind, int column, uint32_t hint);
  void update(bool inside);

 private:
  const WindowKernels* kernels_ = &window_kernels();
  Templates templates_;
  ContextNetwork network_;
};

}  // namespace mvd::lossless
