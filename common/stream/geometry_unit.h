// SPDX-License-Identifier: LGPL-2.1-or-later
// The unit that carries depth formats and cameras, bit for bit.
#pragma once

#include <vector>

#include "common/base/frame.h"
#include "common/stream/access_unit.h"

namespace mvd {

/// What a key frame with no geometry unit means: bare depth pictures and unknown cameras.
std::vector<ViewGeometry> plain_geometry(const Layout& layout);

Unit write_geometry(const std::vector<ViewGeometry>& geometry);
/// Reads the first `views` views; the unit may hold more.
std::vector<ViewGeometry> read_geometry(ByteSpan payload, size_t views);

}  // namespace mvd
