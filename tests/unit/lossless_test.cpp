// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/lossless.h"

#include <gtest/gtest.h>

#include "common/codecs/lossless/fast_model.h"
#include "tests/support/frames.h"
#include "tests/unit/kernels.h"

namespace mvd::test {
namespace {

const Kernel kPredict("lossless predict", [](Random& random, bool plain) {
  constexpr int kCount = 100;
  const int spread = 1 << random.below(17);
  const int base = random.below(65536);
  std::vector<std::vector<uint16_t>> lines;
  const auto line = [&](auto value) {
    std::ranges::generate(lines.emplace_back(2 * kCount), value);
    return lines.back().data();
  };
  const auto ranks = [&] { return line([&] { return base + random.below(spread); }); };
  lossless::Neighbours near = {ranks(), ranks(), ranks(), ranks(), ranks(), ranks(),
                               ranks(), ranks(), ranks(), ranks(), ranks()};
  for (auto& holes : near.holes) holes = line([&] { return random.below(12) == 0; });
  std::vector<uint16_t> out(size_t{4} * kCount);
  (plain ? lossless::predict_plain : lossless::predict)(near, kCount, out.data(), &out[size_t{2} * kCount]);
  std::vector<int64_t> result(out.data(), &out[kCount]);
  result.insert(result.end(), &out[size_t{2} * kCount], &out[size_t{3} * kCount]);
  return result;
});

void expect_exact(const std::vector<Frame>& frames) {
  const std::vector<Frame> decoded = decode_all(encode_all(lossless::kCodec, {.key_interval = 3}, frames));
  EXPECT_TRUE(std::ranges::equal(decoded, frames, same_pictures));
}

TEST(LosslessFast, IsExactAtAnySizeDepthAndRoughness) {
  Random random(1);
  for (int trial = 0; trial < 150; ++trial) {
    const Size size = {1 + random.below(trial % 3 ? 70 : 4), 1 + random.below(trial % 5 ? 50 : 3)};
    const int bits = random.below(2) ? 16 : 8;
    const int roughness = 1 << random.below(bits + 1);
    const int hole_share = random.below(4);
    std::vector<Frame> frames(5);
    for (Frame& frame : frames) {
      frame = depth_frame(size, bits, [&](int x, int y) {
        return random.below(8) < hole_share ? 0 : (3 * x + y + random.below(roughness)) % (1 << bits);
      });
    }
    SCOPED_TRACE(trial);
    expect_exact(frames);
  }
}

TEST(LosslessFast, TakesAllHolesAndAllValues) {
  expect_exact(std::vector(4, depth_frame({1500, 1100}, 16, [](int, int) { return 0; })));
  expect_exact(std::vector(2, depth_frame({256, 256}, 16, [](int x, int y) { return 256 * y + x; })));
}

TEST(LosslessFast, ADecoderThatJoinsLateGetsTheSameMaps) {
  const auto frames = scene_frames({.noise = SceneNoise::Kinect, .texture = false}, {81, 61}, 10);
  std::vector<Packet> packets = encode_all(lossless::kCodec, {.key_interval = 5}, frames);
  packets.erase(packets.begin(), packets.begin() + 3);
  EXPECT_TRUE(std::ranges::equal(decode_all(packets), std::span(frames).subspan(5), same_pictures));
}

TEST(LosslessFast, ShrinksSensorDepthFiveTimes) {
  const auto frames = scene_frames({.noise = SceneNoise::Kinect, .texture = false}, {320, 240}, 1);
  EXPECT_LT(encode_all(lossless::kCodec, {}, frames)[0].bytes.size(), 320 * 240 * 2 / 5);
}

}  // namespace
}  // namespace mvd::test
