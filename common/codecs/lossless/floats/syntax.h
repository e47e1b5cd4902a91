// SPDX-License-Identifier: LGPL-2.1-or-later
// The first byte of a float map's unit, and what the integer codec sees of a layout with floats.
#pragma once

#include "common/codecs/lossless/floats/floats.h"

namespace mvd::lossless::floats {

enum class Method : uint8_t {
  /// See dense.h.
  Dense = 0,
  /// A block with the integer codec's unit for the codes, and then their values; see lattice.h.
  Codes = 1,
  /// The same, and the integer codec starts afresh.
  FreshCodes = 2,
};

inline Layout without_floats(Layout layout) {
  for (ViewLayout& view : layout.views) {
    if (is_float(view)) view = {view.texture, view.colorimetry};
  }
  return layout;
}

inline Layout layout_of_codes(Size size) {
  return {{{.depth = size}}};
}

}  // namespace mvd::lossless::floats
