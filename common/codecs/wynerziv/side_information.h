// SPDX-License-Identifier: LGPL-2.1-or-later
// Guesses at a Wyner-Ziv frame, from the frames around it. The same methods serve depth and texture: the *own* pictures
// are of the kind that is being decoded, and the *guide* is the other kind, which the decoder has for this frame too.
#pragma once

#include "common/base/speed_preset.h"
#include "common/base/workers.h"
#include "common/codecs/wynerziv/matching.h"

namespace mvd::wynerziv {

enum class SideInfo {
  /// Blocks, matched between the own pictures.
  Obmc,
  /// Blocks, matched in the guide.
  Block,
  /// Optical flow of the guide.
  Flow,
  /// Optical flow between the own pictures.
  KeyFlow,
  /// One optical flow that explains both.
  Joint,
  Fused,
};

inline bool needs_guide(SideInfo method) {
  return method == SideInfo::Block || method == SideInfo::Flow || method == SideInfo::Joint;
}

/// Samples run from 0 to 255. Index 0 is the frame before and 1 the frame after, which may be the same.
struct Neighbourhood {
  /// By frame, then component. Motion is found on the first component; the others have half its size.
  std::array<std::vector<Plane<float>>, 2> own;
  /// Of any size. They are empty if there is no guide.
  std::array<Plane<float>, 2> guide;
  Plane<float> guide_now;
  /// How far this frame is on the way from the one before to the one after.
  float share = 0.5F;
};

/// Neighbourhood::own, moved to this frame's time.
using Moved = std::array<std::vector<Plane<float>>, 2>;

/// One for each method, none of which is Fused. Those that need a guide are left out if there is none.
std::vector<Moved> side_information(const Neighbourhood& near, std::vector<SideInfo> methods, SpeedPreset preset,
                                    const Workers& workers);

}  // namespace mvd::wynerziv
