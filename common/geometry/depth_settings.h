// SPDX-License-Identifier: LGPL-2.1-or-later
// What a depth value means once a user's settings are laid over what the input says of itself.
#pragma once

#include "common/base/depth_format.h"
#include "common/base/note.h"
#include "common/base/options.h"

namespace mvd {

Choices depth_kinds();

struct DepthSettings {
  /// What a range or a scale means when no kind is given, and the input's kind has no use for it. The elements and
  /// the library were released with different answers, and each keeps its own.
  enum class Unsuited {
    /// The elements: it has no effect.
    Ignored,
    /// The library: a range makes the depth inverse, and a scale makes it metric.
    ImpliesKind,
  };

  Unsuited unsuited = Unsuited::ImpliesKind;
  std::optional<DepthKind> kind;
  std::optional<double> scale;
  std::optional<double> z_near;
  std::optional<double> z_far;
};

/// For samples of `bits` bits. Throws Fault::Settings if the result makes no sense.
DepthFormat amended(DepthFormat format, int bits, const DepthSettings& settings, NoteLog& notes);

}  // namespace mvd
