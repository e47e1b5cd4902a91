// SPDX-License-Identifier: LGPL-2.1-or-later
// The lossless codec beyond its fast method: the other presets, views, layers and bounded error.
#include <gtest/gtest.h>

#include "common/codecs/lossless/error_bound.h"
#include "common/codecs/lossless/lossless.h"
#include "common/codecs/lossless/template_search.h"
#include "common/entropy/network_kernels.h"
#include "tests/support/packets.h"
#include "tests/support/targets.h"
#include "tests/unit/kernels.h"

namespace mvd::test {
namespace {

using lossless::Options;

template <class T>
std::vector<T> random_values(Random& random, int count, int lowest, int highest) {
  std::vector<T> values(count);
  for (T& value : values) value = static_cast<T>(lowest + random.below(highest - lowest + 1));
  return values;
}

template <class... Lists>
std::vector<int64_t> joined(const Lists&... lists) {
  std::vector<int64_t> all;
  (all.insert(all.end(), lists.begin(), lists.end()), ...);
  return all;
}

const Kernel kNetwork("context network", [](Random& random, bool plain) {
  constexpr int kCount = 32;
  const NetworkKernels& kernels = plain ? plain_network_kernels() : network_kernels();
  const int range = 1 << (8 + random.below(22));
  auto weights = random_values<int32_t>(random, 3 * kCount, -range, range);
  auto layer = random_values<int16_t>(random, kCount * kCount, INT16_MIN, INT16_MAX);
  auto table = random_values<int32_t>(random, 40, -range, range);
  const auto places = random_values<int32_t>(random, kNetworkLanes, 0, 39);
  const auto features = random_values<int16_t>(random, kCount, -4096, 4096);
  std::vector<int32_t> values(kNetworkLanes), inputs(kCount), units(kCount), gradients(kCount);
  const WeightSets sets = {weights.data(), &weights[kCount], &weights[kCount + kCount]};
  const Slots slots = {table.data(), places.data(), values.data()};
  const int error = random.below(131071) - 65535;
  kernels.read_slots(slots, inputs.data());
  kernels.update_slots(slots, error, static_cast<uint32_t>(random.next()));
  kernels.activate(layer.data(), features.data(), kCount, units.data(), kCount);
  const std::array sum = {kernels.weigh(sets, inputs.data(), kCount)};
  kernels.backpropagate(sets, kCount, error, gradients.data());
  kernels.adjust(sets, inputs.data(), kCount, {error, range, -1});
  kernels.train(layer.data(), features.data(), kCount, units.data(), gradients.data(), kCount, random.below(256));
  return joined(weights, layer, table, inputs, units, gradients, sum);
});

const Kernel kWindow("lossless window", [](Random& random, bool plain) {
  using namespace lossless;
  const WindowKernels& kernels = plain ? plain_window_kernels() : window_kernels();
  const int spread = 1 << random.below(16);
  Window window;
  for (int32_t& lane : window.lanes) lane = random.below(6) ? 1000 + random.below(spread) : kAbsent;
  const int32_t rank = 1000 + spread / 2;
  std::vector<int32_t> heights(kLanes), places(Templates::kCount);
  std::vector<int16_t> distances(kLanes), votes(kLanes);
  uint32_t energy = 0;
  const Sides sides = {kernels.above(window, rank), kernels.near(window, rank, spread / 4),
                       kernels.heights(window, {{rank, rank + 1, rank - 2}, {2, -1}, 300}, heights.data(), energy)};
  kernels.distances(window, {rank, rank + 1, rank - 2}, random.below(4096) - 2048, distances.data());
  kernels.votes(sides.above, sides.below, votes.data());
  kernels.contexts(Templates({{{nearest(9, 4, 2), nearest(3, 1)}, {nearest(24)}}}), sides, {energy}, 18, places.data());
  return joined(heights, places, distances, votes, std::array{sides.above, sides.below, sides.distant});
});

std::vector<Packet> encode(const std::vector<Frame>& frames, SpeedPreset preset, Options options = {}, int key = 30) {
  return encode_all(lossless::kCodec, {.preset = preset, .key_interval = key, .threads = 2, .options = options},
                    frames);
}

// Slopes, steps or noise, with holes that are scattered, in blocks, everywhere or nowhere.
std::vector<Frame> random_clip(Random& random) {
  const Size size = {1 + random.below(random.below(4) ? 40 : 3), 1 + random.below(random.below(4) ? 30 : 3)};
  const auto kind = static_cast<DepthKind>(random.below(4));
  const int bits = kind != DepthKind::KinectRaw && random.below(2) ? 8 : 16;
  const DepthFormat format = DepthFormat::of(kind);
  const int roughness = 1 << random.below(random.below(2) ? 3 : bits + 1);
  const int start = kind == DepthKind::KinectRaw ? 2000 : random.below(1 << bits);
  const int slope = random.below(1 << random.below(12));
  const int holes = random.below(8);
  std::vector<Frame> frames(3, Frame{std::vector<View>(1 + random.below(3))});
  for (Frame& frame : frames) {
    for (View& view : frame.views) {
      view = depth_frame(size, bits, [&](int x, int y) {
               const bool hole = holes < 2 ? random.below(5) == 0 : holes < 4 ? (x / 5 + y / 4) % 3 == 0 : holes == 4;
               const int reading = start + (x + 2 * y) * slope / 8 + 50 * (x > y) + random.below(roughness);
               return hole ? format.hole().value_or(0) : reading % (1 << bits);
             }).views[0];
      view.geometry.depth_format = format;
    }
  }
  return frames;
}

bool within(const View& decoded, const View& original, lossless::ErrorBound bound) {
  bool holds = same_holes(original, decoded);
  for (int y = 0; holds && y < original.depth.size().height; ++y) {
    for (int x = 0; x < original.depth.size().width; ++x) {
      const int value = original.depth.samples.at(x, y);
      holds &=
          std::abs(decoded.depth.samples.at(x, y) - value) <= std::max<double>(bound.absolute, bound.relative * value);
    }
  }
  return holds;
}

TEST(Lossless, KeepsItsBoundAtAnySizeDepthHolesAndPreset) {
  Random random(2);
  for (int trial = 0; trial < 120; ++trial) {
    SCOPED_TRACE(trial);
    const std::vector<Frame> frames = random_clip(random);
    const Options options = {random.below(2) ? 0. : 1 << random.below(random.below(4) ? 4 : 16),
                             random.below(3) ? 0 : 1.0 / (1 << random.below(10)), random.below(4) == 0};
    const std::vector<Frame> decoded = decode_all(encode(frames, kPresets[trial % 3], options, 2 + trial % 2));
    ASSERT_EQ(decoded.size(), frames.size());
    for (size_t index = 0; index < frames.size(); ++index) {
      for (size_t view = 0; view < frames[index].views.size(); ++view) {
        ASSERT_TRUE(within(decoded[index].views[view], frames[index].views[view],
                           {static_cast<int>(options.max_error), options.max_relative_error}));
      }
    }
  }
}

TEST(Lossless, EachPresetAndEachWiderBoundIsSmaller) {
  const auto frames = scene_frames({.noise = SceneNoise::Kinect, .texture = false}, {120, 90}, 3);
  size_t before = SIZE_MAX;
  for (const SpeedPreset preset : kPresets) {
    const size_t exact = size_of(encode(frames, preset));
    EXPECT_LT(exact, std::exchange(before, exact));
    EXPECT_LT(size_of(encode(frames, preset, {.max_relative_error = 0.02})), exact * 2 / 3);
  }
}

TEST(Lossless, TheMapBeforeHelpsAFixedCameraAndDoesNotHurtAMovingOne) {
  for (const SpeedPreset preset : {SpeedPreset::Medium, SpeedPreset::Best}) {
    const auto share = [&](bool moving) {
      const auto frames = scene_frames({.texture = false, .moving_rig = moving}, {96, 72}, 4);
      return static_cast<double>(size_of(encode(frames, preset))) /
             static_cast<double>(size_of(encode(frames, preset, {}, 1)));
    };
    EXPECT_LT(share(false), 0.85);
    EXPECT_LT(share(true), 1);
  }
}

TEST(Lossless, ASecondViewCostsLessAndTheFirstDecodesWithoutIt) {
  const auto frames = scene_frames({.views = 2, .depth_kind = DepthKind::Inverse, .texture = false}, {120, 90}, 1);
  const std::vector<Frame> first = {{{frames[0].views[0]}}};
  for (const bool progressive : {false, true}) {
    const std::vector<Packet> both = encode(frames, SpeedPreset::Best, {.progressive = progressive});
    const std::vector<Packet> left = extracted(both, {.views = 1});
    EXPECT_LT(size_of(both), size_of(left) * 9 / 5);
    EXPECT_TRUE(std::ranges::equal(decode_all(both), frames, same_pictures));
    EXPECT_TRUE(std::ranges::equal(decode_all(left), first, same_pictures));
  }
}

TEST(Lossless, EachLayerHalvesTheErrorAndKeepsTheHoles) {
  const auto frames = scene_frames(
      {.views = 2, .depth_kind = DepthKind::KinectRaw, .noise = SceneNoise::Kinect, .texture = false}, {64, 48}, 1);
  constexpr int kPlanes = 11;
  const std::vector<Packet> packets = encode(frames, SpeedPreset::Fast, {.progressive = true});
  for (int layers = 1; layers <= kPlanes; ++layers) {
    const Frame decoded = decode_all(extracted(packets, {.layers = layers})).at(0);
    for (int view = 0; view < 2; ++view) {
      EXPECT_TRUE(within(decoded.views[view], frames[0].views[view], {(1 << (kPlanes - layers)) / 2})) << layers;
    }
    EXPECT_EQ(same_pictures(decoded, frames[0]), layers == kPlanes);
  }
}

TEST(Lossless, TheTemplateIsTheLanesThatMatter) {
  Random random(3);
  std::vector<lossless::Evidence> bits(2000);
  for (lossless::Evidence& each : bits) {
    const uint64_t ones = random.next();
    each = {ones, ~ones, (ones >> 5 & 1) && (ones >> 30 & 1)};
  }
  std::vector<int> lanes = lossless::choose_template(bits);
  std::ranges::sort(lanes);
  EXPECT_EQ(lanes, (std::vector{5, 30}));
}

TEST(Lossless, NoiseGrowsByUnderOnePerCent) {
  Random random(4);
  const std::vector<Frame> noise = {depth_frame({160, 160}, 8, [&](int, int) { return random.below(256); })};
  for (const SpeedPreset preset : kPresets) {
    for (const bool progressive : {false, true}) {
      EXPECT_LT(size_of(encode(noise, preset, {.progressive = progressive})), 160 * 160 * 101 / 100);
    }
  }
}

TEST(Lossless, SlicesJoinUp) {
  const std::vector<Frame> frames(
      2, depth_frame({800, 400}, 16, [](int x, int y) { return x < y ? 0 : 900 + (x + y) / 64; }));
  EXPECT_TRUE(std::ranges::equal(decode_all(encode(frames, SpeedPreset::Medium)), frames, same_pictures));
}

TEST(Lossless, GivesTheSameBytesOnEveryTarget) {
  const auto frames = scene_frames({.views = 2, .noise = SceneNoise::Kinect, .texture = false}, {48, 32}, 2);
  const Bytes expected = encode(frames, SpeedPreset::Best).back().bytes;
  on_every_target([&] { EXPECT_EQ(encode(frames, SpeedPreset::Best).back().bytes, expected); });
}

TEST(Lossless, EveryMethodSurvivesForgedUnits) {
  const auto frames = scene_frames({.views = 2, .noise = SceneNoise::Kinect, .texture = false}, {32, 24}, 2);
  for (const SpeedPreset preset : {SpeedPreset::Medium, SpeedPreset::Best}) {
    for (const bool progressive : {false, true}) {
      EXPECT_GT(noticed_forgeries(encode(frames, preset, {.progressive = progressive}), 16), 0);
    }
  }
}

}  // namespace
}  // namespace mvd::test
