#include "common/codecs/lossless/view_prediction.h"

#include <cstdlib>

#include "common/geometry/warp.h"

namespace mvd::lossless {
namespace {

// Rows are sampled this far apart.
constexpr int kRowStep = 4;

// The samples that lie within a 512th of their value, and one more, of the reference's.
int64_t agreement(const PlaneView<const uint16_t>& samples, const PlaneView<const uint16_t>& reference) {
  int64_t count = 0;
  for (int y = 0; y < reference.height(); y += kRowStep) {
    for (int x = 0; x < reference.width(); ++x) {
      count += std::abs(samples.at(x, y) - reference.at(x, y)) <= 1 + (samples.at(x, y) >> 9);
    }
  }
  return count;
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
  const Plane<float> seen = warp_depth(inverse_depth(known, rig, 0), rig.depth_cameras()[0], camera, workers);
  return stored_depth(seen, shape.depth_bits, known.views[view].geometry.depth_format, camera, rig.focal_baseline(view))
      .samples;
}

bool warp_helps(const PlaneView<const uint16_t>& samples, const PlaneView<const uint16_t>& warped,
                const PlaneView<const uint16_t>& before) {
  constexpr int kLeastShare = 5;
  return agreement(samples, warped) > std::max(agreement(samples, before), agreement(samples, samples) / kLeastShare);
}

}  // namespace mvd::lossless
