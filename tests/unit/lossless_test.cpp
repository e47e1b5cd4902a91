// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/lossless.h"

#include <gtest/gtest.h>

#include "common/codecs/lossless/fast_slice.h"
#include "common/codecs/lossless/v1/fast_model.h"
#include "tests/support/frames.h"
#include "tests/unit/kernels.h"

namespace mvd::test {
namespace {

const Kernel kPredictV1("version 1 lossless predict", [](Random& random, bool plain) {
  constexpr int kCount = 100;
  const int spread = 1 << random.below(17);
  const int base = random.below(65536);
  std::vector<std::vector<uint16_t>> lines;
  const auto line = [&](auto value) {
    std::ranges::generate(lines.emplace_back(2 * kCount), value);
    return lines.back().data();
  };
  const auto ranks = [&] { return line([&] { return base + random.below(spread); }); };
  lossless::v1::Neighbours near = {ranks(), ranks(), ranks(), ranks(), ranks(), ranks(),
                                   ranks(), ranks(), ranks(), ranks(), ranks()};
  for (auto& holes : near.holes) holes = line([&] { return random.below(12) == 0; });
  std::vector<uint16_t> out(size_t{4} * kCount);
  (plain ? lossless::v1::predict_plain : lossless::v1::predict)(near, kCount, out.data(), &out[size_t{2} * kCount]);
  std::vector<int64_t> result(out.data(), &out[kCount]);
  result.insert(result.end(), &out[size_t{2} * kCount], &out[size_t{3} * kCount]);
  return result;
});

// A map, and then one that is mostly the same, so that it draws on the first.
const Kernel kSlice("lossless fast slice", [](Random& random, bool plain) {
  using namespace lossless;
  const Size size = {1 + random.below(90), 1 + random.below(random.below(4) ? 40 : FastSlice::kMostRows)};
  const int roughness = 1 << random.below(17);
  const int hole_share = random.below(3);
  const auto sample = [&](int x, int y) {
    return random.below(8) < hole_share ? 0 : (x * y / 8 + x / 16 * 500 + random.below(roughness)) % 65536;
  };
  const DepthMap first = depth_frame(size, 16, sample).views[0].depth;
  const DepthMap second =
      depth_frame(size, 16, [&](int x, int y) { return random.below(4) ? first.samples.at(x, y) : sample(x, y); })
          .views[0]
          .depth;
  Palette palette;
  FastSlice encoder(plain ? Kernels::Plain : Kernels::Vector);
  FastSlice decoder = encoder;
  PlaneView<const uint16_t> before;
  ByteWriter out;
  for (const DepthMap* map : {&first, &second}) {
    palette.encode(values_in(*map, {}), 16, 0, out);
    const Bytes bytes = encoder.encode(map->samples, before, palette);
    const Plane<uint16_t> decoded(size);
    decoder.decode(bytes, before, palette, decoded);
    EXPECT_TRUE(same_samples(decoded, map->samples));
    out.raw(bytes);
    before = map->samples;
  }
  return std::vector<int64_t>(out.bytes().begin(), out.bytes().end());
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

TEST(LosslessFast, IsExactInTallAndNarrowSlices) {
  Random random(2);
  for (const Size size : {Size{1, 700}, Size{2, 257}, Size{33, 513}, Size{530, 256}}) {
    expect_exact(std::vector(2, depth_frame(size, 16, [&](int x, int y) { return x + y + random.below(9); })));
  }
}

TEST(LosslessFast, ARoughSurfaceThatOnlyComesNearerCostsLittle) {
  Random random(3);
  const Frame first = depth_frame({160, 120}, 16, [&](int, int) { return 1000 + random.below(200); });
  const Frame second =
      depth_frame({160, 120}, 16, [&](int x, int y) { return first.views[0].depth.samples.at(x, y) - 9; });
  const std::vector<Packet> packets = encode_all(lossless::kCodec, {}, {first, second});
  EXPECT_LT(3 * packets[1].bytes.size(), packets[0].bytes.size());
}

TEST(LosslessFast, ShrinksSensorDepthFiveTimes) {
  const auto frames = scene_frames({.noise = SceneNoise::Kinect, .texture = false}, {320, 240}, 1);
  EXPECT_LT(encode_all(lossless::kCodec, {}, frames)[0].bytes.size(), 320 * 240 * 2 / 5);
}

}  // namespace
}  // namespace mvd::test
