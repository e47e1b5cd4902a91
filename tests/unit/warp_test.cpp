// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/geometry/warp.h"

#include <gtest/gtest.h>

#include <bit>

#include "common/geometry/sampling.h"
#include "tests/support/frames.h"
#include "tests/support/targets.h"
#include "tests/unit/kernels.h"

namespace mvd::test {
namespace {

Plane<uint8_t> noise(Random& random) {
  Plane<uint8_t> plane({1 + static_cast<int>(random.below(150)), 1 + static_cast<int>(random.below(12))});
  for (int y = 0; y < plane.height(); ++y) {
    for (int x = 0; x < plane.width(); ++x)
      plane.at(x, y) = random.below(2) ? 255 * random.below(2) : random.below(256);
  }
  return plane;
}

const Kernel kSampleRow("sample_row", [](Random& random, bool plain) {
  const Plane<uint8_t> source = noise(random);
  const int width = source.width();
  PaddedRow shifts(width), out(width), scratch(width);
  const int reach = 8 << random.below(12);
  for (int x = 0; x < width; ++x) shifts.data()[x] = static_cast<int>(random.below(2 * reach)) - reach;
  (plain ? sample_row_plain : sample_row)(source.row(0), width, shifts.data(), out.data(), scratch.data());
  return std::vector<int64_t>(out.data(), out.data() + width);
});

const Kernel kSamplePoints("sample_points", [](Random& random, bool plain) {
  const Plane<uint8_t> source = noise(random);
  std::vector<float> xs = {NAN, INFINITY}, ys = {-INFINITY, NAN};
  for (int i = 0; i < 200; ++i) {
    xs.push_back(random.below(16000) / 100.F - 5);
    ys.push_back(random.below(1600) / 100.F - 2);
  }
  std::vector<int16_t> out(xs.size());
  (plain ? sample_points_plain : sample_points)(source, xs.data(), ys.data(), xs.size(), out.data());
  return std::vector<int64_t>(out.begin(), out.end());
});

PlacedCamera distorted_camera(Size size) {
  PlacedCamera camera = {default_intrinsics(size)};
  camera.intrinsics.distortion = {-0.2, 0.05, 0.001, -0.002, 0.01, 0, 0, -0.02, 0.001, 0, 0.002, 0, 0.01, -0.02};
  return camera;
}

const Kernel kProjectRow("project_row", [](Random& random, bool plain) {
  const PlacedCamera from = distorted_camera({77, 50});
  const Projection projection(from, camera_at({from}, {.position = 1, .yaw = static_cast<double>(random.below(20))}));
  std::vector<float> depth(77);
  for (float& value : depth) value = random.below(1000) / 500.F;
  PointRow row(77);
  projection.row(7, depth.data(), row);
  std::vector<int64_t> bits;
  for (int x = 0; x < 77; ++x) {
    const ImagePoint p = plain ? projection({static_cast<float>(x), 7, depth[x]})
                               : ImagePoint{row.x[x], row.y[x], row.inverse_distance[x]};
    for (const float value : {p.x, p.y, p.inverse_distance}) bits.push_back(std::bit_cast<int32_t>(value));
  }
  return bits;
});

TEST(Warp, GivesTheSameDepthOnEveryTarget) {
  const Frame frame = scene_frames({.noise = SceneNoise::Kinect, .texture = false}, {83, 61}, 1)[0];
  const Rig rig(frame);
  for (const Viewpoint& viewpoint :
       {Viewpoint{.position = 3}, {.position = -2, .translate_z = 0.4, .roll = 9}, {.translate_z = 3, .yaw = 80}}) {
    Plane<float> first;
    on_every_target([&] {
      const Plane<float> warped = warp_depth(inverse_depth(frame, rig, 0), rig.depth_cameras()[0],
                                             camera_at(rig.depth_cameras(), viewpoint), Workers());
      if (first.empty()) first = warped;
      EXPECT_TRUE(same_samples(warped, first));
    });
  }
}

TEST(Warp, PredictsTheNextViewWhereItIsSeen) {
  const Workers workers = threads(2);
  for (const SceneRig kind : {SceneRig::Line, SceneRig::Arc}) {
    const Frame frame = scene_frames({.views = 2, .rig = kind}, {320, 240}, 1)[0];
    const Rig rig(frame);
    const PlacedCamera& from = rig.texture_cameras()[0];
    const PlacedCamera& to = rig.texture_cameras()[1];
    EXPECT_EQ(row_shift(from, to).has_value(), kind == SceneRig::Line);
    const Plane<float> source = inverse_depth(frame, rig, 0);
    const Plane<float> truth = inverse_depth(frame, rig, 1);
    const Plane<float> depth = warp_depth(source, from, to, workers);
    const Plane<uint8_t> seen = seen_by(source, from, truth, to, workers);
    const Texture picture = fetch_texture(frame.views[0].texture, from, depth, to, workers);
    double count = 0, wrong_depth = 0, error = 0, unwarped_error = 0;
    for (int y = 0; y < 240; ++y) {
      for (int x = 0; x < 320; ++x) {
        if (!seen.at(x, y)) continue;
        ++count;
        wrong_depth += std::abs(depth.at(x, y) / truth.at(x, y) - 1) > 0.03;
        unwarped_error += std::abs(frame.views[0].texture.luma().at(x, y) - frame.views[1].texture.luma().at(x, y));
        error += std::abs(picture.luma().at(x, y) - frame.views[1].texture.luma().at(x, y));
      }
    }
    EXPECT_GT(count, 0.9 * 320 * 240);
    EXPECT_LT(wrong_depth / count, 0.02);
    EXPECT_LT(error, unwarped_error / 3);
  }
}

TEST(Warp, AMagnifiedSlantedPlaneHasNoCracks) {
  const Plane<float> depth({80, 60});
  for (int y = 0; y < 60; ++y) {
    for (int x = 0; x < 80; ++x) depth.at(x, y) = 0.5F + 0.004F * x + 0.002F * y;
  }
  const PlacedCamera from = {default_intrinsics({80, 60})};
  PlacedCamera to = camera_at({from}, {.translate_x = 0.1, .translate_z = 0.7, .roll = 20});
  to.intrinsics = to.intrinsics.scaled({200, 150});
  const Plane<float> warped = warp_depth(depth, from, to, Workers());
  for (int y = 0; y < 150; ++y) EXPECT_EQ(std::count(warped.row(y), warped.row(y) + 200, 0.F), 0) << y;
}

TEST(Warp, EveryRowOfATallMapLandsWhenTheCameraTurnsOver) {
  const Plane<float> depth({6, 777});
  for (int y = 0; y < depth.height(); ++y) std::fill_n(depth.row(y), depth.width(), 1 + 0.001F * y);
  const PlacedCamera from = {default_intrinsics(depth.size())};
  const Plane<float> warped = warp_depth(depth, from, camera_at({from}, {.roll = 180}), threads(2));
  for (int y = 0; y < depth.height(); ++y) EXPECT_NEAR(warped.at(3, y), depth.at(2, depth.height() - 1 - y), 1e-5) << y;
}

TEST(Warp, UndoingALensGivesThePointBack) {
  const PlacedCamera real = distorted_camera({640, 480});
  const PlacedCamera ideal = {default_intrinsics({640, 480})};
  const ImagePoint bent = Projection(ideal, real)({20, 30, 1});
  // As cv::projectPoints has it.
  EXPECT_NEAR(bent.x, 47.642, 0.01);
  EXPECT_NEAR(bent.y, 50.238, 0.01);
  const ImagePoint back = Projection(real, ideal)(bent);
  EXPECT_NEAR(back.x, 20, 0.02);
  EXPECT_NEAR(back.y, 30, 0.02);
}

TEST(Warp, DepthInWorldZComesBackAsItWasStored) {
  const DepthMap depth = depth_frame({32, 24}, 8, [](int x, int y) { return 5 * x + y; }).views[0].depth;
  const DepthFormat format = {DepthKind::Inverse, 1, 4, 12, true};
  const PlacedCamera camera = {default_intrinsics({32, 24}), {turned(15, 0, 0), {1, 0, 0.5}}};
  const Plane<float> inverse = inverse_depth(depth, format, camera, 1);
  const ImagePoint in_world = Projection(camera, {camera.intrinsics})({0, 0, inverse.at(0, 0)});
  EXPECT_NEAR(1 / in_world.inverse_distance, 12, 1e-3);
  EXPECT_TRUE(same_samples(stored_depth(inverse, 8, format, camera, 1).samples, depth.samples));
}

}  // namespace
}  // namespace mvd::test
