// SPDX-License-Identifier: LGPL-2.1-or-later
#include <gtest/gtest.h>

#include "common/geometry/registration.h"
#include "common/synth/arrangement.h"
#include "common/synth/steady_row.h"
#include "tests/support/frames.h"
#include "tests/unit/kernels.h"

namespace mvd::test {
namespace {

constexpr Size kSize = {320, 240};

const Kernel kSteadyRow("steady row", [](Random& random, bool plain) {
  const int width = 1 + random.below(60);
  std::vector<float> readings(width), depth(width, 1);
  std::vector<uint8_t> shades(width), luma(width), ages(width, synth::SteadyRow::kNoReading);
  std::vector<uint16_t> holes(width);
  std::vector<int64_t> out;
  for (int frame = 0; frame < 40; ++frame) {
    for (float& reading : readings) reading = random.below(3) ? random.between(0.95F, 1.05F) : 0;
    for (uint8_t& shade : shades) shade = 100 + random.below(14);
    const int count = (plain ? synth::steady_row_plain : synth::steady_row)(
        readings.data(), shades.data(), width, {depth.data(), luma.data(), ages.data()}, holes.data());
    out.insert(out.end(), holes.begin(), holes.begin() + count);
    for (int x = 0; x < width; ++x) out.insert(out.end(), {std::bit_cast<int32_t>(depth[x]), luma[x], ages[x]});
  }
  return out;
});

const Kernel kRowKernels("synth rows", [](Random& random, bool plain) {
  const synth::RowKernels& kernels = plain ? synth::plain_row_kernels() : synth::row_kernels();
  const int width = 1 + random.below(200);
  std::vector<uint16_t> samples(3 * width + 2);
  for (uint16_t& sample : samples) sample = random.below(4) ? 40 : random.below(256);
  std::vector<float> depth(samples.size()), grown(width);
  std::vector<int64_t> out = {kernels.scale_samples(samples.data(), samples.size(), 0.01F, 0.3F, depth.data())};
  kernels.grow_foreground({&depth[1], &depth[1 + width], &depth[1 + 2 * width]}, width, 1, grown.data());
  std::vector<PaddedRow> rows(9, PaddedRow(width));
  const auto row = [&](int index) { return rows[index].data(); };
  const synth::NearnessShift shift = {random.below(64) - 32, static_cast<int16_t>(random.below(65535) - 32767)};
  kernels.to_nearness(grown.data(), width, 9, row(0));
  kernels.warp_forward(row(0), width, shift, row(1), row(2), row(3));
  kernels.to_shifts(row(3), width, shift, row(1));
  kernels.weigh_layer(row(0), row(3), width, random.below(65), row(4), row(5));
  for (int x = 0; x < width; ++x) row(6)[x] = random.below(256), row(7)[x] = random.below(256);
  kernels.mix(row(6), row(7), row(4), width);
  kernels.take_even(row(6), (width + 1) / 2, row(8));
  std::vector<uint8_t> soft(width);
  kernels.soften_edges({row(7), row(6), row(8)}, {row(0), row(5), row(3)}, width, soft.data());
  out.push_back(kernels.has_holes(row(3), width));
  for (int index = 0; index < 9; ++index) out.insert(out.end(), row(index), row(index) + width);
  out.insert(out.end(), soft.begin(), soft.end());
  return out;
});

Frame scene(const SceneSettings& settings, Size size = kSize) {
  return scene_frames(settings, size, 1)[0];
}

Texture rendered(const Frame& frame, const Viewpoint& viewpoint, SpeedPreset preset = SpeedPreset::Fast,
                 int threads = 1) {
  return render_view(frame, viewpoint, preset, test::threads(threads));
}

TEST(Renderer, MatchesTheGroundTruthOnALineAndOnAnArc) {
  for (const SceneRig rig : {SceneRig::Line, SceneRig::Arc}) {
    const Frame frame = scene({.views = 3, .rig = rig, .viewpoint = {.baseline = 0.15}});
    const Texture truth = scene({.rig = rig, .viewpoint = {.position = 1.4, .baseline = 0.15}}).views[0].texture;
    for (const SpeedPreset preset : kPresets) {
      const Texture view = rendered(frame, {.position = 1.4}, preset);
      // At this size the scene aliases, which no renderer can follow.
      EXPECT_GT(psnr(view, truth), 31);
      EXPECT_LT(rms_error(view.planes[1], truth.planes[1]), 5.5);
      EXPECT_TRUE(same_pictures({{{view}}}, {{{rendered(frame, {.position = 1.4}, preset, 2)}}}));
    }
  }
}

TEST(Renderer, AWholePositionIsThatViewItself) {
  const Frame frame = scene({.views = 3, .rig = SceneRig::Arc}, {65, 49});
  for (const int view : {0, 1, 2}) {
    EXPECT_TRUE(same_pictures({{{rendered(frame, {.position = 1.0 * view})}}}, {{{frame.views[view].texture}}}));
  }
}

TEST(Renderer, ChromaKeepsItsSitingWhenThePictureTurnsOver) {
  for (const bool cosited : {false, true}) {
    Frame frame = depth_frame({32, 16}, 16, [](int, int) { return 1000; });
    const Canvas ramp({32, 16});
    for (int y = 0; y < 8; ++y) {
      for (int x = 0; x < 16; ++x) ramp.planes[1].at(x, y) = 16 * x;
    }
    frame.views[0].texture = ramp.finished({.chroma_cosited = cosited});
    // Sample 5 lies at pixel 10.5, which turns to 20.5; or at pixel 10, which turns to 21.
    EXPECT_NEAR(rendered(frame, {.roll = 180}).planes[1].at(5, 4), cosited ? 168 : 160, 1);
  }
}

TEST(Renderer, RealDepthCostsLittle) {
  const Texture truth = scene({.viewpoint = {.position = 1}}).views[0].texture;
  const Frame exact = scene({});
  const double best = psnr(rendered(exact, {.position = 1}), truth);
  EXPECT_GT(psnr(rendered(scene({.noise = SceneNoise::Kinect}), {.position = 1}), truth), best - 3);
  Frame small = exact;
  small.views[0].depth = scene({.texture = false}, {107, 80}).views[0].depth;
  EXPECT_GT(psnr(rendered(small, {.position = 1}), truth), best - 3);
}

TEST(Renderer, HolesTakeTheBackgroundAndIgnoreOneStrayRow) {
  const Plane<float> depth({4, 7});
  for (int y = 0; y < depth.height(); ++y)
    std::ranges::copy(std::array{y == 3 ? 1.F : 2.F, 0.F, 0.F, 5.F}, depth.row(y));
  synth::close_holes(depth, Workers());
  for (int y = 0; y < depth.height(); ++y) {
    EXPECT_EQ(std::vector(depth.row(y), depth.row(y) + 4), (std::vector{y == 3 ? 1.F : 2.F, 2.F, 2.F, 5.F})) << y;
  }
}

TEST(Renderer, ViewsWithoutDepthBorrowIt) {
  Frame frame = scene({.views = 3});
  frame.views[1].depth = frame.views[2].depth = {};
  EXPECT_GT(psnr(rendered(frame, {.position = 1.5}), scene({.viewpoint = {.position = 1.5}}).views[0].texture), 30);
}

TEST(Renderer, NoisyDepthOfAStillSceneDoesNotFlicker) {
  std::vector<Frame> frames = scene_frames({}, kSize, 1);
  const Plane<const uint16_t> exact = frames[0].views[0].depth.samples;
  const auto flicker = [&](bool remember) {
    Random random(1);
    const Workers workers;
    std::vector<synth::DepthSteadier> steadiers;
    std::vector<Texture> views;
    for (int index = 0; index < 8; ++index) {
      // Noise, holes, and edges that come and go.
      const auto noisy = [&](int x, int y) {
        return random.below(20) ? exact.clamped(x + !random.below(5), y) * random.between(0.99F, 1.01F) : 0;
      };
      frames[0].views[0].depth = depth_frame(kSize, 16, noisy).views[0].depth;
      if (!remember) steadiers.clear();
      Scene still(frames[0], kDefaultBaseline, SpeedPreset::Fast, steadiers, workers);
      const Canvas canvas(kSize);
      still.render(camera_at(still.rig().texture_cameras(), {.position = 2}), {},
                   {canvas.planes[0], canvas.planes[1], canvas.planes[2]});
      views.push_back(canvas.finished({}));
    }
    return rms_error(views[6].luma(), views[7].luma());
  };
  EXPECT_LT(flicker(true), flicker(false) / 2);
}

TEST(Renderer, AnyCameraAndAnyDepthGiveAPicture) {
  Random random(7);
  const std::array<Size, 4> sizes = {{{1, 1}, {2, 3}, {33, 5}, {40, 31}}};
  const auto extreme = [&] { return std::array{0., 0., 0., 1e-9, 0.3, -2., 3., 1e6, -1e6}[random.below(9)]; };
  for (int trial = 0; trial < 400; ++trial) {
    const Size size = sizes[random.below(4)];
    Frame frame;
    for (int count = 1 + random.below(3); count > 0; --count) {
      const int range = std::array{1, 256, 65536}[random.below(3)];
      View view = depth_frame(random.below(3) ? size : sizes[random.below(4)], 16, [&](int, int) {
                    return random.below(range);
                  }).views[0];
      view.texture = Canvas(frame.views.empty() || random.below(3) ? size : sizes[random.below(4)]).finished({});
      view.geometry.depth_format = DepthFormat::of(static_cast<DepthKind>(random.below(4)));
      view.geometry.depth_format.world_z = !random.below(5);
      if (!random.below(3)) {
        view.geometry.texture_camera = {Intrinsics{extreme() + 0.1, 30, extreme(), 9, 0, {extreme()}, size},
                                        Pose{kIdentity, {extreme(), 0, 1e300 * extreme()}}};
      }
      frame.views.push_back(view);
    }
    Viewpoint viewpoint = {.position = extreme()};
    if (random.below(2))
      viewpoint = {extreme(), 0.1, extreme(), extreme(), extreme(), 60. * random.below(6), 0, 45. * random.below(3)};
    ASSERT_EQ(rendered(frame, viewpoint, kPresets[trial % 3]).size(), size);
  }
}

TEST(Registration, MovesDepthToWhereTheColourCameraSeesIt) {
  Frame frame = scene({});
  const Plane<const uint16_t> truth = frame.views[0].depth.samples;
  const View aside = scene({.texture = false, .viewpoint = {.position = 0.5, .yaw = 1}}, {200, 150}).views[0];
  frame.views[0].depth = aside.depth;
  frame.views[0].geometry.depth_camera = aside.geometry.texture_camera;
  const View moved = registered(frame, Rig(frame), 0, Workers());
  ASSERT_EQ(moved.depth.size(), kSize);
  EXPECT_EQ(moved.geometry.depth_camera, Camera{});
  int holes = 0, wrong = 0, cracks = 0;
  for (int y = 1; y < kSize.height - 1; ++y) {
    for (int x = 1; x < kSize.width - 1; ++x) {
      const auto right = [&](int u) {
        return std::abs(moved.depth.samples.at(u, y) - truth.at(x, y)) < 0.03 * truth.at(x, y);
      };
      holes += moved.depth.samples.at(x, y) == 0;
      wrong += moved.depth.samples.at(x, y) != 0 && !right(x);
      cracks += moved.depth.samples.at(x, y) == 0 && right(x - 1) && right(x + 1);
    }
  }
  EXPECT_LT(holes, kSize.area() / 12);
  EXPECT_LT(wrong, kSize.area() / 40);
  EXPECT_LT(cracks, 20);
}

}  // namespace
}  // namespace mvd::test
