// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/depth/map_coder.h"
#include "common/hybrid/depth_still.h"

namespace mvd::hybrid {

CodedStill encode_still(const DepthMap& map, const DepthFormat& format, int qp, SpeedPreset preset,
                        const Workers& workers, const StillGuides& guides) {
  CodedDepth coded = DepthMapCoder().encode(map, format, {qp, preset}, guides_of(guides, map.bits), workers);
  return {std::move(coded.bytes), coded.decoded.map};
}

}  // namespace mvd::hybrid
