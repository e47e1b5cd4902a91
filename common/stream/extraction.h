// SPDX-License-Identifier: LGPL-2.1-or-later
// Dropping views, depth or layers from a stream without decoding it.
#pragma once

#include "common/stream/access_unit.h"
#include "common/stream/description.h"

namespace mvd {

struct Extraction {
  /// Keep the first so many; 0 keeps all. Those from there to the base view stay too, hidden.
  int views = 0;
  bool depth = true;
  /// Keep the first so many; 0 keeps all.
  int layers = 0;
};

/// What is left of a stream. Throws Fault::Settings, with the reason, if that would not decode.
Description extract(Description description, const Extraction& extraction);

/// What is left of an access unit; `extracted` comes from the function above.
AccessUnit extract(AccessUnit unit, const Description& extracted, const Extraction& extraction);

}  // namespace mvd
