// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/multiview/shared_base.h"

#include "common/geometry/warp.h"
#include "common/hybrid/smoothing.h"
#include "common/hybrid/texture/fusion.h"

namespace mvd::multiview {
namespace {

using namespace hybrid;

// In squared levels, and roughly: coding loses fine detail, up to a limit that its step sets.
float expected_error(const Picture& luma, int qp) {
  const auto step = static_cast<float>(step_in_16ths(qp));
  const float most = step * step / 8;
  const Plane<float> soft = mapped([](float level) { return level; }, luma);
  smooth(soft, 1);
  double sum = 0;
  for (int y = 0; y < luma.height(); ++y) {
    for (int x = 0; x < luma.width(); ++x) {
      const float detail = static_cast<float>(luma.at(x, y)) - soft.at(x, y);
      sum += std::min(detail * detail, most);
    }
  }
  return static_cast<float>(sum / static_cast<double>(luma.size().area())) + 1;
}

}  // namespace

Texture shared_base(const Frame& frame, int base_view, int qp, bool key, const Workers& workers) {
  const View& base = frame.views[base_view];
  if (base.depth.empty()) return base.texture;
  const Rig rig(frame);
  const PlacedCamera& camera = rig.texture_cameras()[base_view];
  const Plane<float> depth =
      warp_depth(inverse_depth(frame, rig, base_view), rig.depth_cameras()[base_view], camera, workers);
  fill_from_background(depth);
  std::vector<Plane<const uint8_t>> neighbours;
  for (const int view : {base_view - 1, base_view + 1}) {
    if (view < 0 || view >= std::ssize(frame.views) || frame.views[view].texture.size() != base.texture.size())
      continue;
    neighbours.push_back(
        fetch_texture(frame.views[view].texture, rig.texture_cameras()[view], depth, camera, workers).luma());
  }
  if (neighbours.empty()) return base.texture;

  // With two views, a sample goes about halfway at full trust, and a third of the way at half trust.
  constexpr std::array kPull = {-5, 14};
  Fusion::Weights weights{};
  for (size_t i = 0; i < neighbours.size(); ++i) {
    for (size_t term = 0; term < kPull.size(); ++term)
      weights[i * Fusion::kTermsEach + term] = 2 * kPull[term] / static_cast<int>(neighbours.size() + 1);
  }
  // In expected errors. A key picture is coded more finely, and what it loses, all later ones lack.
  const float tolerance = key ? 3 : 8;
  ColourPicture picture(base.texture);
  Picture& luma = picture.planes[0];
  luma = Fusion(luma, neighbours, tolerance * expected_error(luma, qp), workers).fused(weights);
  return picture.rounded(base.texture.colorimetry);
}

}  // namespace mvd::multiview
