// SPDX-License-Identifier: LGPL-2.1-or-later
// The last step of the region coders at `fast`: a quadtree of planes, chosen from sums alone, with no trial coding.
#pragma once

#include "common/regions/source.h"

namespace mvd::regions {

/// The object of a sample that is not coded.
inline constexpr uint8_t kNoObject = UINT8_MAX;

/// All readings as one object.
inline Plane<uint8_t> as_one_object(MaskView readings) {
  const auto objects = Plane<uint8_t>::uninitialised(readings.size());
  for (int y = 0; y < readings.height(); ++y) {
    std::transform(readings.row(y), readings.row(y) + readings.width(), objects.row(y),
                   [](uint8_t reading) -> uint8_t { return reading ? 0 : kNoObject; });
  }
  return objects;
}

/// Both refine `picture`, the planes so far, in place. `objects` gives each sample's, and no facet spans two.
void encode_facets(BinaryEncoder& coder, const Source& source, MaskView objects, const hybrid::Picture& picture);
/// Any bytes decode to some picture.
void decode_facets(BinaryDecoder& coder, const Scale& scale, MaskView objects, const hybrid::Picture& picture);

}  // namespace mvd::regions
