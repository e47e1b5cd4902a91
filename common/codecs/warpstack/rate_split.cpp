// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/warpstack/rate_split.h"

#include "common/base/limits.h"
#include "common/geometry/warp.h"

namespace mvd::warpstack {
namespace {

int nearest_qp(double qp) {
  return static_cast<int>(std::lround(std::fmin(std::fmax(qp, 0), kMaxQp)));
}

}  // namespace

RateSplit::RateSplit(int qp, int views) {
  // The share of the reference that another view inherits; less at fine quantisers, where each has its own residual.
  constexpr double kInherited = 0.5;
  constexpr double kCoarseQp = 30;
  // As parts of the way from the inner views' quantiser to the stack's.
  constexpr double kPlaceOfQp = 0.4;
  constexpr double kPlaceOfOuter = 0.3;
  const double finer = 3 * std::log2(1 + kInherited * std::min(qp / kCoarseQp, 1.0) * (views - 1));
  const double inner = qp + kPlaceOfQp * finer;
  stack_qp = nearest_qp(inner - finer);
  outer_qp = nearest_qp(inner - kPlaceOfOuter * finer);
  inner_qp = nearest_qp(inner);
  constexpr double kLayersCoarser = 4;
  layer_qp = nearest_qp(inner + kLayersCoarser);
}

int depth_qp_for(const Frame& frame, int reference, int qp, DepthCoder coder) {
  const Rig rig(frame);
  const View& view = frame.views[reference];
  // Depth coders spread the range of a 16-bit map over 8 bits' worth of steps.
  double per_step = 0;
  if (view.depth.bits == 8) {
    const auto inverse = [&](int value) {
      return view.geometry.depth_format.inverse_distance(value, 8, rig.focal_baseline(reference));
    };
    per_step = std::abs(inverse(UINT8_MAX / 2 + 1) - inverse(UINT8_MAX / 2));
  } else {
    const Plane<float> depth = inverse_depth(frame, rig, reference);
    fill_from_background(depth);
    float far = HUGE_VALF;
    float near = 0;
    for (int y = 0; y < depth.height(); ++y) {
      const auto [least, most] = std::minmax_element(depth.row(y), depth.row(y) + depth.width());
      far = std::min(far, *least);
      near = std::max(near, *most);
    }
    per_step = (near - far) / UINT8_MAX;
  }
  const std::vector<PlacedCamera>& cameras = rig.texture_cameras();
  const double pixels =
      per_step * std::max(parallax(cameras[reference], cameras.front()), parallax(cameras[reference], cameras.back()));
  // Fitted on rows of seven cameras, in which a step was this many pixels.
  constexpr double kFittedPixels = 0.375;
  constexpr double kQpPerQp = 0.8;
  constexpr double kQpPerDoubling = 5;
  constexpr double kMostCoarser = 6;
  constexpr double kMostFiner = 18;
  const double at_zero = coder == DepthCoder::H264 ? 11 : 7;
  return nearest_qp(at_zero + kQpPerQp * qp -
                    std::clamp(kQpPerDoubling * std::log2(pixels / kFittedPixels), -kMostCoarser, kMostFiner));
}

}  // namespace mvd::warpstack
