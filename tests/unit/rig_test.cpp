// SPDX-License-Identifier: LGPL-2.1-or-later
#include <gtest/gtest.h>

#include "common/geometry/projection.h"
#include "common/geometry/rig_settings.h"
#include "common/synth/colorizer.h"
#include "tests/support/frames.h"

namespace mvd::test {
namespace {

TEST(Rig, UncalibratedViewsStandOnALine) {
  Frame frame = depth_frame({64, 48}, 16, [](int, int) { return 1000; });
  frame.views.resize(3, frame.views[0]);
  const PlacedCamera camera = camera_at(Rig(frame, 0.1).texture_cameras(), {.position = 2.5, .translate_z = 1});
  EXPECT_NEAR(camera.pose.centre[0], 0.25, 1e-12);
  EXPECT_NEAR(camera.pose.centre[2], 1, 1e-12);
}

TEST(Rig, EveryDepthFormatOfTheSceneGivesTheSameDistances) {
  const auto distance = [](DepthKind kind) {
    const Frame frame = scene_frames({.views = 2, .depth_kind = kind, .texture = false}, {320, 240}, 1)[0];
    const View& view = frame.views[1];
    return 1 / view.geometry.depth_format.inverse_distance(view.depth.samples.at(100, 200), view.depth.bits,
                                                           Rig(frame).focal_baseline(1));
  };
  for (const DepthKind kind : {DepthKind::Inverse, DepthKind::Disparity, DepthKind::KinectRaw}) {
    EXPECT_NEAR(distance(kind) / distance(DepthKind::Metric), 1, 0.01);
  }
}

TEST(Rig, IntrinsicsAreFourNumbers) {
  std::vector<ViewGeometry> geometry(1);
  RigOverrides({.intrinsics = "517.3, 516.5,318.6,255.3"}, {}).apply({{{.depth = {640, 480}}}}, geometry);
  EXPECT_EQ(geometry[0].texture_camera.intrinsics, (Intrinsics{517.3, 516.5, 318.6, 255.3, 0, {}, {640, 480}}));
  for (const char* wrong : {"1,2,3", "1,2,3,4,5", "1,2,3,x", ",,,", "1;2;3;4"}) {
    EXPECT_THROW(RigOverrides({.intrinsics = wrong}, {}), Error) << wrong;
  }
}

TEST(Rig, AFisheyeLensShowsARayAtThePolynomialOfItsAngle) {
  const PlacedCamera fisheye = {{300, 300, 0, 0, 0, {-0.04, 0.03, -0.02, 0.004}, {640, 480}, LensModel::Fisheye}};
  const PlacedCamera rays = {{.fx = 1, .fy = 1}};
  for (int degrees = 0; degrees <= 85; degrees += 5) {
    const double a = degrees * std::numbers::pi / 180;
    const double radius =
        300 * (a - 0.04 * std::pow(a, 3) + 0.03 * std::pow(a, 5) - 0.02 * std::pow(a, 7) + 0.004 * std::pow(a, 9));
    const ImagePoint pixel = Projection(rays, fisheye)({to_float(0.6 * std::tan(a)), to_float(0.8 * std::tan(a)), 1});
    EXPECT_NEAR(pixel.x, 0.6 * radius, 1e-3);
    EXPECT_NEAR(pixel.y, 0.8 * radius, 1e-3);
    EXPECT_NEAR(std::atan(Projection(fisheye, rays)(pixel).y / 0.8), a, 1e-5);
  }
  EXPECT_TRUE(std::isnan(Projection(fisheye, rays)({1000, 0, 1}).x));

  const PlacedCamera moved = {fisheye.intrinsics, {.centre = {0.1, 0, 0}}};
  const Projection projection(fisheye, moved);
  PointRow row(200);
  projection.row(70, std::vector(200, 0.5F).data(), row);
  for (int x = 0; x < 200; ++x) EXPECT_EQ(row.x[x], projection({static_cast<float>(x), 70, 0.5F}).x);
  EXPECT_FALSE(row_shift(fisheye, moved));
}

TEST(Colorizer, HolesAloneAreBlackAndOneFrameHardlyMovesTheRange) {
  const auto ramp = [](int nearest) {
    return depth_frame({64, 8}, 16, [=](int x, int) { return x == 0 ? 0 : x > 55 ? nearest : 1000 + 30 * x; });
  };
  Colorizer colorizer(backends());
  const auto first = colorizer.colorize(ramp(1000), {Colormap::Gray});
  EXPECT_EQ(first.at(0, 0)[0], 0);
  EXPECT_GT(first.at(55, 0)[0], 0);
  EXPECT_GT(first.at(10, 0)[0], first.at(40, 0)[0]);
  EXPECT_NEAR(colorizer.colorize(ramp(500), {Colormap::Gray}).at(20, 0)[0], first.at(20, 0)[0], 10);
}

TEST(Colorizer, NearAndFarAreMetresWhereTheViewsHaveDifferentPrincipalPoints) {
  Frame frame = depth_frame({8, 8}, 16, [](int, int) { return 10; });
  frame.views.resize(2, View(frame.views[0]));
  for (const int view : {0, 1}) {
    frame.views[view].geometry = {
        DepthFormat::of(DepthKind::Disparity),
        {Intrinsics{.fx = 100, .fy = 100, .cx = 20.0 * view, .size = {8, 8}}, Pose{.centre = {0.6 * view, 0, 0}}}};
  }
  // 100 * 0.6 / (10 + 20) is 2 m.
  const Frame metric = depth_frame({8, 8}, 16, [](int, int) { return 2000; });
  const ColorizeSettings settings = {Colormap::Gray, 1, 5};
  EXPECT_NEAR(Colorizer(backends()).colorize(frame, settings).at(0, 0)[0],
              Colorizer(backends()).colorize(metric, settings).at(0, 0)[0], 1);
}

}  // namespace
}  // namespace mvd::test
