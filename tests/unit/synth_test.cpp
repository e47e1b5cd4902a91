// SPDX-License-Identifier: LGPL-2.1-or-later
#include <gtest/gtest.h>

#include "common/base/margin.h"
#include "common/geometry/registration.h"
#include "common/synth/arrangement.h"
#include "common/synth/free_kernels.h"
#include "common/synth/quick_warp.h"
#include "common/synth/repair_kernels.h"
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
  std::vector<int64_t> out;
  for (int frame = 0; frame < 40; ++frame) {
    for (float& reading : readings) reading = random.below(3) ? random.between(0.95F, 1.05F) : 0;
    for (uint8_t& shade : shades) shade = 100 + random.below(14);
    (plain ? synth::steady_row_plain : synth::steady_row)(readings.data(), shades.data(), width,
                                                          {depth.data(), luma.data(), ages.data()});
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

template <class T, class Make>
Plane<T> random_plane(Size size, Make make) {
  const Plane<T> plane(size);
  for (int y = 0; y < size.height; ++y) std::generate_n(plane.row(y), size.width, make);
  return with_margin<synth::kRepairMargin>(plane);
}

const Kernel kRepairKernels("depth repair", [](Random& random, bool plain) {
  const synth::RepairKernels& kernels = plain ? synth::plain_repair_kernels() : synth::repair_kernels();
  const int width = 4 + 4 * random.below(20);
  const Size size = {width, 9};
  const auto levels = random_plane<int16_t>(size, [&] { return 19000 + 300 * random.below(3) + random.below(20); });
  const auto trust = random_plane<uint8_t>(size, [&] { return random.below(synth::kFullTrust + 1); });
  const auto shades = random_plane<uint8_t>(size, [&] { return 100 + random.below(30); });
  const synth::GuideRow guide = {{shades.row(4), shades.row(3), shades.row(5)}};
  const ptrdiff_t stride = levels.stride();
  std::vector<int16_t> row(width + synth::kRepairMargin);
  std::vector<uint8_t> bytes(row.size());
  std::vector<uint32_t> paths(width), above(width);
  std::vector<float> depth(width);
  std::vector<int64_t> out;
  const auto keep = [&](const auto& values) { out.insert(out.end(), values.begin(), values.begin() + width); };
  kernels.from_levels(levels.row(4), width, depth.data());
  kernels.to_levels(depth.data(), width, row.data());
  EXPECT_TRUE(std::equal(levels.row(4), levels.row(4) + width, row.begin()));
  kernels.mark_edges(levels.row(4), stride, width, bytes.data()), keep(bytes);
  kernels.spread_doubt(trust.row(4), stride, width, bytes.data()), keep(bytes);
  kernels.step_costs(guide, -stride, width, bytes.data()), keep(bytes);
  kernels.start_paths(levels.row(3), trust.row(3), width, 20, above.data());
  kernels.start_paths(levels.row(4), trust.row(4), width, 20, paths.data());
  kernels.extend_paths(above.data(), bytes.data(), width, paths.data()), keep(paths);
  kernels.end_paths(paths.data(), width, row.data()), keep(row);
  const std::array<ptrdiff_t, 6> voters = {-1, 1, stride, -stride, 2 * stride + 3, -2 * stride - 3};
  kernels.vote(levels.row(4), trust.row(4), guide, width, voters, row.data()), keep(row);
  kernels.smooth(levels.row(4), stride, 2, width, row.data()), keep(row);
  for (const bool blurred : {false, true})
    kernels.take_in_rims(levels.row(4), shades.row(4), stride, width, blurred, row.data()), keep(row);
  return out;
});

const Kernel kFreeKernels("quick warp", [](Random& random, bool plain) {
  const synth::FreeKernels& kernels = plain ? synth::plain_free_kernels() : synth::free_kernels();
  const int width = 1 + random.below(70);
  const auto picture = random_plane<uint8_t>({width, 6}, [&] { return random.below(256); });
  const auto depth = random_plane<float>({width, 3}, [&] { return random.below(4); });
  PointRow points(width);
  std::vector<PaddedRow> rows(5, PaddedRow(width));
  for (int x = 0; x < width; ++x) {
    points.x[x] = random.below(30) ? static_cast<float>(x) + random.between(-3.F, 3.F) : NAN;
    points.y[x] = random.between(-2.F, 8.F);
    points.inverse_distance[x] = random.between(-0.1F, 1.F);
    rows[0].data()[x] = random.below(5);
  }
  std::vector<int32_t> offsets(width);
  std::vector<float> closed(width);
  kernels.land(points, picture.size(), 100, 999, offsets.data());
  kernels.close_cracks(depth.row(1), depth.stride(), width, 1.5F, closed.data());
  kernels.sample(picture, points, rows[0].data(), {rows[1].data(), rows[2].data(), rows[3].data()}, rows[4].data());
  std::vector<int64_t> out(offsets.begin(), offsets.end());
  out.insert(out.end(), closed.begin(), closed.end());
  out.insert(out.end(), rows[4].data(), rows[4].data() + width);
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

TEST(Repair, TrueDepthKeepsEveryReadingAndASensorsIsFoundRough) {
  for (const SceneNoise noise : {SceneNoise::None, SceneNoise::Kinect}) {
    const Frame frame = scene({.noise = noise}, {640, 480});
    const Rig rig(frame);
    const synth::RepairedDepth repaired = synth::DepthRepair().repair_for_texture(frame, rig, 0, {}, Workers());
    EXPECT_EQ(repaired.rough, noise == SceneNoise::Kinect);
    const Plane<float> given = inverse_depth(frame, rig, 0);
    int changed = 0;
    for (int y = 0; y < given.height(); ++y) {
      for (int x = 0; x < given.width(); ++x) {
        ASSERT_GT(repaired.depth.at(x, y), 0);
        changed += repaired.depth.at(x, y) != given.at(x, y);
      }
    }
    EXPECT_EQ(changed > 0, noise == SceneNoise::Kinect);
  }
}

TEST(Repair, ACamerasMotionIsFoundFromItsPicturesAndAStillOneHasNone) {
  const Frame first = scene({});
  const Frame second = scene({.viewpoint = {.position = 0.3, .translate_z = 0.01, .yaw = 1, .pitch = -0.5}});
  const PlacedCamera camera = Rig(first).texture_cameras()[0];
  synth::MotionTracker tracker;
  const auto track = [&](const Frame& frame) {
    const std::optional<Pose> before = tracker.track(frame.views[0].texture.luma(), camera);
    tracker.remember(inverse_depth(frame, Rig(frame), 0));
    return before;
  };
  EXPECT_FALSE(track(first));
  EXPECT_EQ(track(first), camera.pose);
  const Pose found = track(second).value_or(Pose{});
  const Pose truth = inverse(Rig(second).texture_cameras()[0].pose);
  EXPECT_LT(length(found.centre - truth.centre), 0.004);
  for (size_t i = 0; i < truth.rotation.size(); ++i) EXPECT_NEAR(found.rotation[i], truth.rotation[i], 0.002);
}

TEST(Renderer, AWallDoesNotCrackHoweverNearItComes) {
  const PlacedCamera camera = {default_intrinsics({64, 48})};
  for (const double forward : {0.05, 0.2, 0.3, 0.5, 0.9}) {
    const PlacedCamera near = camera_at({camera}, {.translate_z = forward, .roll = 10 * forward});
    const Plane<float> depth = synth::warp_quickly(Plane<float>({64, 48}, 1), camera, near, 0.1F, Workers());
    for (int y = 0; y < depth.height(); ++y) EXPECT_EQ(std::count(depth.row(y), depth.row(y) + 64, 0.F), 0) << forward;
  }
}

TEST(Renderer, WhatLiesOutsideThePictureIsSmooth) {
  for (const SpeedPreset preset : kPresets) {
    const Texture view = rendered(scene({}), {.yaw = 15}, preset);
    const Size strip = {30, kSize.height - 1};
    EXPECT_LT(rms_error(view.luma().window(280, 0, strip), view.luma().window(281, 1, strip)), 1.5);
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
    std::vector<ViewMemory> memories;
    std::vector<Texture> views;
    for (int index = 0; index < 8; ++index) {
      // Noise, holes, and edges that come and go.
      const auto noisy = [&](int x, int y) {
        return random.below(20) ? exact.clamped(x + !random.below(5), y) * random.between(0.99F, 1.01F) : 0;
      };
      frames[0].views[0].depth = depth_frame(kSize, 16, noisy).views[0].depth;
      if (!remember) memories.clear();
      Scene still(frames[0], kDefaultBaseline, SpeedPreset::Fast, memories, workers);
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
