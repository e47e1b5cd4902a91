// SPDX-License-Identifier: LGPL-2.1-or-later
// A moving scene with exact depth and cameras, for any number of views.
#pragma once

#include <vector>

#include "common/base/workers.h"
#include "common/geometry/rig.h"
#include "common/scene/materials.h"

namespace mvd {

enum class SceneNoise { None, Kinect };
enum class SceneRig { Line, Arc };

struct SceneSettings {
  int views = 1;
  DepthKind depth_kind = DepthKind::Metric;
  SceneNoise noise = SceneNoise::None;
  SceneRig rig = SceneRig::Line;
  bool texture = true;
  bool moving_rig = true;
  int seed = 0;
  /// Of view 0, in the rig; the other views follow at whole positions. Its baseline is the rig's too.
  Viewpoint viewpoint;
};

/// 8 for inverse depth, or else 16.
int scene_depth_bits(DepthKind kind);

class TestScene {
 public:
  /// The cameras are given in the rig's frame, so they stay the same while the rig moves.
  Frame render(const SceneSettings& settings, Size size, double seconds, const Workers& workers);

 private:
  std::vector<scene::Material> materials_;
  int seed_ = 0;
};

}  // namespace mvd
