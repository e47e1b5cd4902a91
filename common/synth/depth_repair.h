// SPDX-License-Identifier: LGPL-2.1-or-later
// Making one camera's depth fit to use, frame after frame. docs/synthesis.md has the method.
#pragma once

#include "common/synth/camera_motion.h"
#include "common/synth/guided_depth.h"
#include "common/synth/steadier.h"

namespace mvd::synth {

struct RepairSteps {
  enum class Steady { Never, IfRough, Always };

  Steady steady = Steady::IfRough;
  /// What becomes of the edges of rough depth as its holes are filled. With nothing, holes stay.
  std::optional<Edges> edges = Edges::Moved;
  SpeedPreset preset = SpeedPreset::Fast;
};

struct RepairedDepth {
  /// 1/z. It holds until the next frame.
  Plane<const float> depth;
  bool rough = false;
  /// Its objects have taken in their rims.
  bool widened = false;
  /// From MotionTracker::track().
  std::optional<Pose> before;
};

class DepthRepair {
 public:
  /// `depth` is 1/z, with 0 for a hole. `picture` is from the same camera, at any size, or is empty.
  RepairedDepth repair(Plane<const float> depth, const Texture& picture, const PlacedCamera& camera,
                       const RepairSteps& steps, const Workers& workers);
  /// The depth of a view that has both pictures, in its texture's camera and at that size. The steps fill holes.
  RepairedDepth repair_for_texture(const Frame& frame, const Rig& rig, int view, RepairSteps steps,
                                   const Workers& workers);

 private:
  RoughnessJudge judge_;
  MotionTracker tracker_;
  DepthSteadier steadier_;
};

}  // namespace mvd::synth
