// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/view_prediction.h"

#include <cstdlib>

#include "common/geometry/warp.h"

namespace mvd::lossless {
namespace {

// Rows are sampled this far apart.
constexpr int kSampledRowStep = 4;

// The samples that lie within a 512th of their value, and one more, of the reference's.
int64_t agreement(const PlaneView<const uint16_t>& samples, const PlaneView<const uint16_t>& reference) {
  int64_t count = 0;
  for (int y = 0; y < reference.height(); y += kSampledRowStep) {
    for (int x = 0; x < reference.width(); ++x) {
      count += std::abs(samples.at(x, y) - reference.at(x, y)) <= 1 + (samples.at(x, y) >> 9);
    }
  }
  return count;
}

// Moves each sample whole along its row, as the paper does. A renderer would close the cracks and trim the edges, but
// as a context the samples say more as they are.
Plane<const uint16_t> shifted(const PlaneView<const uint16_t>& samples, const PlaneView<const float>& depth,
                              RowShift shift, uint16_t hole) {
  // Just under a half, so that ties all go one way.
  constexpr float kRounding = 0.49F;
  const Plane<uint16_t> moved(samples.size(), hole);
  std::vector<float> nearest(samples.width());
  for (int y = 0; y < samples.height(); ++y) {
    std::ranges::fill(nearest, 0.F);
    for (int x = 0; x < samples.width(); ++x) {
      const float place = static_cast<float>(x) + shift(depth.at(x, y)) + kRounding;
      if (!(place >= 0 && place < static_cast<float>(samples.width()))) continue;
      const int to = static_cast<int>(place);
      if (depth.at(x, y) <= nearest[to]) continue;
      nearest[to] = depth.at(x, y);
      moved.at(to, y) = samples.at(x, y);
    }
  }
  return moved;
}

}  // namespace

Plane<const uint16_t> warped_to(const Frame& frame, const DepthMap& first, int view, const ViewLayout& shape,
                                const Workers& workers) {
  // The decoder does not have the further views' maps yet, so neither end lets the rig see them.
  Frame known = frame;
  for (View& each : known.views) each.depth = {};
  known.views[0].depth = first;
  known.views[view].depth = {Plane<uint16_t>(shape.depth), shape.depth_bits};
  const Rig rig(known);
  const PlacedCamera& camera = rig.depth_cameras()[view];
  const DepthFormat& format = known.views[view].geometry.depth_format;
  const Plane<float> depth = inverse_depth(known, rig, 0);
  const bool same_units = format == known.views[0].geometry.depth_format && shape.depth_bits == first.bits;
  if (const auto shift = row_shift(rig.depth_cameras()[0], camera); shift && same_units) {
    return shifted(first.samples, depth, *shift, format.hole(first.bits).value_or(0));
  }
  const Plane<float> seen = warp_depth(depth, rig.depth_cameras()[0], camera, workers);
  return stored_depth(seen, shape.depth_bits, format, camera, rig.focal_baseline(view)).samples;
}

bool warp_helps(const PlaneView<const uint16_t>& samples, const PlaneView<const uint16_t>& warped,
                const PlaneView<const uint16_t>& before) {
  constexpr int kLeastShare = 5;
  return agreement(samples, warped) > std::max(agreement(samples, before), agreement(samples, samples) / kLeastShare);
}

}  // namespace mvd::lossless
