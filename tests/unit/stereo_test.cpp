// SPDX-License-Identifier: LGPL-2.1-or-later
// Disparity from textures alone, against the test scene's own.
#include <gtest/gtest.h>

#include "common/backends/semi_global.h"
#include "common/geometry/matrix.h"
#include "common/geometry/warp.h"
#include "common/stereo/disparity.h"
#include "common/stereo/rectification.h"
#include "tests/support/frames.h"

namespace mvd::test {
namespace {

constexpr Size kSize = {241, 181};
// The scene has plain walls, and some of each view is hidden from the other.
constexpr double kMostWrong = 0.25;

Frame row_of(int views, SceneRig rig = SceneRig::Line) {
  const SceneSettings settings = {
      .views = views, .depth_kind = DepthKind::Disparity, .rig = rig, .viewpoint = {.baseline = 0.2}};
  return scene_frames(settings, kSize, 1)[0];
}

Frame uncalibrated(Frame frame) {
  for (View& view : frame.views) view = {view.texture};
  return frame;
}

stereo::Estimate estimate_of(const Frame& frame, const stereo::Settings& settings = {}) {
  return stereo::estimate(frame, settings, match_semi_globally, Workers());
}

template <class Holds>
double share_where(const DepthMap& map, Holds holds) {
  double count = 0;
  for (int y = 0; y < map.size().height; ++y) {
    for (int x = 0; x < map.size().width; ++x) count += holds(x, y, map.samples.at(x, y));
  }
  return count / static_cast<double>(map.size().area());
}

// The share of samples that are over a pixel off.
double share_wrong(const View& found, const View& truth) {
  return share_where(found.depth, [&](int x, int y, int value) {
    return std::abs(value / found.geometry.depth_format.scale -
                    truth.depth.samples.at(x, y) / truth.geometry.depth_format.scale) > 1;
  });
}

double share_of_holes(const View& view) {
  return share_where(view.depth, [](int, int, int value) { return value == 0; });
}

std::string refusal_of(const Frame& frame) {
  return refusal_by([&] { estimate_of(frame); });
}

TEST(Stereo, EveryViewOfARowGetsItsDisparity) {
  const Frame truth = row_of(3);
  for (const SpeedPreset preset : {SpeedPreset::Fast, SpeedPreset::Medium}) {
    const stereo::Estimate found = estimate_of(uncalibrated(truth), {.preset = preset});
    EXPECT_FALSE(found.is_doubtful());
    for (int view = 0; view < 3; ++view) {
      EXPECT_LT(share_wrong(found.views[view], truth.views[view]), kMostWrong);
      EXPECT_EQ(share_of_holes(found.views[view]), 0);
      EXPECT_TRUE(found.views[view].texture.empty());
    }
  }
}

TEST(Stereo, WithoutFillingWhatOnlyOneViewSeesIsAHole) {
  const View left = estimate_of(row_of(2), {.fill_holes = false}).views[0];
  EXPECT_LT(share_of_holes(left), 0.4);
  EXPECT_GT(share_of_holes({.depth = {left.depth.samples.cropped({6, kSize.height})}}), 0.9);
}

TEST(Stereo, NoDisparityPassesTheLargestThatWasAskedFor) {
  for (const SpeedPreset preset : {SpeedPreset::Fast, SpeedPreset::Medium}) {
    const DepthMap map = estimate_of(row_of(2), {.max_disparity = 9, .preset = preset}).views[0].depth;
    EXPECT_EQ(share_where(map, [](int, int, int value) { return value > 9 * stereo::kUnitsPerPixel; }), 0);
    EXPECT_GT(share_where(map, [](int, int, int value) { return value > 7 * stereo::kUnitsPerPixel; }), 0);
  }
}

TEST(Stereo, SwappedViewsAreDoubtfulUnlessTheirCamerasSaySo) {
  Frame truth = row_of(2);
  std::swap(truth.views[0], truth.views[1]);
  EXPECT_TRUE(estimate_of(uncalibrated(truth)).is_doubtful());
  const stereo::Estimate found = estimate_of(truth);
  for (const int view : {0, 1}) EXPECT_LT(share_wrong(found.views[view], truth.views[view]), kMostWrong);
}

TEST(Stereo, TurnedCamerasWithDistortionAreRectifiedFirst) {
  Frame frame = row_of(2, SceneRig::Arc);
  const PlacedCamera before = Rig(frame).texture_cameras()[1];
  PlacedCamera askew = before;
  askew.intrinsics.distortion[0] = 0.2;
  askew.pose.rotation = turned(0, 1.5, 1) * askew.pose.rotation;
  const Frame truth = frame;
  frame.views[1] = {stereo::turned_to(frame.views[1].texture, before, askew, Workers())};
  frame.views[1].geometry.texture_camera = {askew.intrinsics, askew.pose};
  EXPECT_TRUE(estimate_of(uncalibrated(frame)).is_doubtful());

  const Frame found = {estimate_of(frame).views};
  const Rig rig(found);
  EXPECT_TRUE(stereo::are_rectified(rig.texture_cameras()[0], rig.texture_cameras()[1]));
  const Rig true_rig(truth);
  const Plane<float> wanted =
      warp_depth(inverse_depth(truth, true_rig, 0), true_rig.depth_cameras()[0], rig.depth_cameras()[0], Workers());
  EXPECT_LT(share_where(found.views[0].depth,
                        [&](int x, int y, double value) {
                          return std::abs(value / stereo::kUnitsPerPixel - wanted.at(x, y) * rig.focal_baseline(0)) > 1;
                        }),
            kMostWrong);
}

TEST(Stereo, ViewsThatCannotBeMatchedAreRefusedWithTheReason) {
  const Frame pair = row_of(2);
  const auto refusal_after = [&pair](const std::function<void(View&)>& change) {
    Frame frame = pair;
    change(frame.views[1]);
    return refusal_of(frame);
  };
  const auto moved_by = [&pair](Vector3 move) {
    return [&pair, move](View& view) {
      view.geometry.texture_camera.pose = Pose{.centre = Rig(pair).texture_cameras()[0].pose.centre + move};
    };
  };
  for (const auto& [refusal, reason] : {
           std::pair{refusal_after([](View& view) { view.texture = {}; }), "no texture"},
           {refusal_after([](View& view) {
              view = {view.texture.cropped({50, 50})};
            }),
            "one size"},
           {refusal_after(moved_by({0, 0, 0})), "one place"},
           {refusal_after(moved_by({0, 1, 0})), "side by side"},
           {refusal_of(row_of(3, SceneRig::Arc)), "only two"},
       }) {
    EXPECT_NE(refusal.find(reason), std::string::npos) << reason << ": " << refusal;
  }
}

TEST(Stereo, AnySizeAndRangeGivesTheSameOnAnyNumberOfThreads) {
  Random random(1);
  const Frame pair = row_of(2);
  const Workers several = threads(3);
  for (int trial = 0; trial < 60; ++trial) {
    const Size size = {1 + random.below(trial < 30 ? 6 : 60), 1 + random.below(trial % 2 ? 4 : 40)};
    const Frame frame = {{{pair.views[0].texture.cropped(size)}, {pair.views[1].texture.cropped(size)}}};
    const stereo::Settings settings = {std::array{0, 1, 17, stereo::kMaxDisparity}[random.below(4)], trial % 5 > 0,
                                       static_cast<SpeedPreset>(trial % 3)};
    const Frame found = {estimate_of(frame, settings).views};
    EXPECT_EQ(found.views[1].depth.size(), size);
    EXPECT_TRUE(same_pictures(found, {stereo::estimate(frame, settings, match_semi_globally, several).views}));
  }
}

}  // namespace
}  // namespace mvd::test
