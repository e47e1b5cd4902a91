// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/stereo/disparity.h"

#include "common/geometry/projection.h"
#include "common/stereo/pair.h"
#include "common/stereo/rectification.h"

namespace mvd::stereo {
namespace {

// Disparity is registered to the texture, so one camera serves both.
Camera camera_of(const ViewGeometry& geometry) {
  const Camera& own = geometry.texture_camera;
  return {own.intrinsics ? own.intrinsics : geometry.depth_camera.intrinsics,
          own.pose ? own.pose : geometry.depth_camera.pose};
}

void check_textures(const Frame& frame) {
  for (int index = 0; index < std::ssize(frame.views); ++index) {
    const View& view = frame.views[index];
    require(!view.texture.empty(), Fault::Input, "View ", index, " has no texture, so it cannot be matched.");
    const Size size = view.texture.size();
    const Size first = frame.views[0].texture.size();
    require(size == first || camera_of(view.geometry).intrinsics, Fault::Input, "View ", index, " is ", size.width, "x",
            size.height, " and view 0 is ", first.width, "x", first.height,
            ". Scale them to one size before they are joined, or give a calibration.");
  }
  require(frame.views.size() > 1, Fault::Input, "Stereo needs two views.");
}

// Sets the textures and cameras of `views`, and of `cameras`, if they are not rectified yet.
void rectify(const Frame& frame, std::vector<PlacedCamera>& cameras, std::vector<View>& views, const Workers& workers) {
  for (size_t index = 1; index < cameras.size(); ++index) {
    require(cameras[index - 1].pose.centre != cameras[index].pose.centre, Fault::Input, "By the calibration, views ",
            index - 1, " and ", index, " stand in one place, so they have no disparity.");
  }
  if (std::ranges::adjacent_find(cameras, std::not_fn(are_rectified)) == cameras.end()) return;
  require(cameras.size() == 2, Fault::Input, "The ", cameras.size(),
          " views are not rectified, and only two can be. Keep two of them.");
  const std::array<PlacedCamera, 2> ideal = rectified(cameras[0], cameras[1]);
  for (size_t index = 0; index < ideal.size(); ++index) {
    views[index].texture = turned_to(frame.views[index].texture, cameras[index], ideal[index], workers);
    Camera& camera = views[index].geometry.texture_camera;
    camera.intrinsics = ideal[index].intrinsics;
    if (camera.pose) camera.pose = ideal[index].pose;
    cameras[index] = ideal[index];
  }
}

DepthMap depth_of(const Disparities& disparities) {
  const auto samples = Plane<uint16_t>::uninitialised(disparities.size());
  copy_samples(disparities, samples);
  return {samples, 16};
}

}  // namespace

bool Estimate::is_doubtful() const {
  // Real pairs match on over half of their samples, and swapped or unrelated pictures on under a quarter.
  constexpr double kFewestMatched = 0.35;
  return matched < kFewestMatched;
}

Estimate estimate(const Frame& frame, const Settings& settings, Matcher matcher, const Workers& workers) {
  check_textures(frame);
  Estimate found;
  for (const View& view : frame.views) {
    found.views.push_back({.geometry = {{DepthKind::Disparity, kUnitsPerPixel}, camera_of(view.geometry)}});
  }
  std::vector<PlacedCamera> cameras = Rig(frame).texture_cameras();
  rectify(frame, cameras, found.views, workers);
  const auto texture_of = [&](size_t index) {
    return found.views[index].texture.empty() ? frame.views[index].texture : found.views[index].texture;
  };
  for (size_t second = 1; second < cameras.size(); ++second) {
    // Near points move left from the left view to the right one.
    const bool in_order = row_shift(cameras[second - 1], cameras[second]).value_or(RowShift{}).gain <= 0;
    const size_t left = in_order ? second - 1 : second;
    const size_t right = in_order ? second : second - 1;
    const MatchedPair pair = match_pair(texture_of(left), texture_of(right), settings, matcher, workers);
    found.views[second].depth = depth_of(pair.disparities[in_order ? 1 : 0]);
    if (second == 1) found.views[0].depth = depth_of(pair.disparities[in_order ? 0 : 1]);
    found.max_disparity = std::max(found.max_disparity, pair.max_disparity);
    found.matched = std::min(found.matched, pair.matched);
  }
  return found;
}

}  // namespace mvd::stereo
