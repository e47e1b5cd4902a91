// SPDX-License-Identifier: LGPL-2.1-or-later
// The depth scale that a calibration file states. Tools use the same names for units per metre and metres per unit.
#include "common/geometry/calibration/formats.h"

namespace mvd::calibration {
namespace {

const Node* scale_in(const Node& group, int levels) {
  const Node* scale =
      group.find({"depthmapfactor", "depthscale", "pngdepthscale", "depthfactor", "factordepth", "depthscalefactor",
                  "depthunitscalefactor", "integerdepthscale", "depthunits", "depthunit", "mdepthshift"});
  if (scale && number_in(scale->word())) return scale;
  // Replica's, beside the focal lengths. A small one scales the picture or the scene.
  constexpr double kSmallestBareScale = 100;
  if (group.find({"fx"}) && number_in(group.word({"scale"})) >= kSmallestBareScale) return group.find({"scale"});
  for (const Node& child : group.children) {
    if (const Node* inner = levels > 0 ? scale_in(child, levels - 1) : nullptr) return inner;
  }
  return nullptr;
}

}  // namespace

void read_depth_scale(const Node& root, Cameras& cameras) {
  // No camera counts in steps coarser than this, so a smaller figure is a step and a larger one is its reciprocal.
  constexpr double kCoarsestStep = 0.02;
  const Node* node = scale_in(root, 2);
  if (!node) return;
  const double stated = number_of(*node);
  if (stated <= 0) return;
  double scale = stated;
  if (stated <= kCoarsestStep) {
    // A step that was once a float, such as 0.0010000000474974513, means the round figure.
    constexpr double kFloatError = 2e-7;
    scale = 1 / stated;
    if (std::abs(std::round(scale) / scale - 1) < kFloatError) scale = std::round(scale);
  }
  for (CalibratedCamera& camera : cameras) camera.depth_scale = scale;
}

}  // namespace mvd::calibration
