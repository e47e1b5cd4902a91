// SPDX-License-Identifier: LGPL-2.1-or-later
// The pieces that the block coders share.
#include <gtest/gtest.h>

#include "common/entropy/mask_coder.h"
#include "common/hybrid/motion_search.h"
#include "common/hybrid/residual.h"
#include "tests/support/frames.h"
#include "tests/unit/kernels.h"

namespace mvd::test {
namespace {

using namespace hybrid;

template <class T>
Plane<T> noise(Random& random, Size size, int lowest, int highest) {
  const Plane<T> plane(size);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) plane.at(x, y) = static_cast<T>(lowest + random.below(highest - lowest + 1));
  }
  return plane;
}

template <class T>
std::vector<int64_t> listed(const Plane<T>& plane) {
  std::vector<int64_t> all;
  for (int y = 0; y < plane.height(); ++y) all.insert(all.end(), plane.row(y), plane.row(y) + plane.width());
  return all;
}

Size some_block(Random& random) {
  return {4 + 4 * random.below(16), 1 + random.below(64)};
}

const Kernel kMultiply("hybrid multiply", [](Random& random, bool twin) {
  const Plane<int32_t> out(some_block(random));
  const auto a = noise<int32_t>(random, {1 + random.below(9), out.height()}, -(1 << 24), 1 << 24);
  const auto b = noise<int32_t>(random, {out.width(), a.width()}, -1000, 1000);
  (twin ? plain::multiply : multiply)(a, b, 10, out);
  return listed(out);
});

const Kernel kErrors("hybrid errors", [](Random& random, bool twin) {
  const auto a = noise<Level>(random, some_block(random), 0, kMaxLevel);
  const auto b = noise<Level>(random, a.size(), 0, kMaxLevel);
  const auto weights = random.below(2) ? noise<uint8_t>(random, a.size(), 200, 255) : Plane<uint8_t>();
  return std::vector<int64_t>{(twin ? plain::squared_error : squared_error)(a, b, weights)};
});

const Kernel kMaskedErrors("hybrid masked errors", [](Random& random, bool twin) {
  const auto a = noise<Level>(random, some_block(random), 0, kMaxLevel);
  const auto b = noise<Level>(random, a.size(), 0, kMaxLevel);
  const auto mask = noise<uint8_t>(random, a.size(), 0, 1);
  return std::vector<int64_t>{(twin ? plain::squared_error : masked_squared_error)(a, b, mask)};
});

const Kernel kGatedFilter("hybrid gated filter", [](Random& random, bool twin) {
  const int spread = kMaxLevel >> random.below(8);
  const int base = random.below(2) ? 0 : kMaxLevel - spread;
  const auto from = noise<Level>(random, {96, 1}, base, base + spread);
  const int heaviest = random.below(2) ? 40 : 128;
  std::vector<GatedTap> taps(random.below(11));
  for (GatedTap& tap : taps) tap = {1 + random.below(16), random.below(2 * heaviest + 1) - heaviest};
  const Plane<Level> to({64, 1});
  (twin ? plain::filter_gated : filter_gated)(from.row(0) + 16, taps, 1 + random.below(4095),
                                              kMaxLevel - random.below(2) * 1000, to.width(), to.row(0));
  return listed(to);
});

const Kernel kInterpolate("hybrid interpolate", [](Random& random, bool twin) {
  const auto from = noise<Level>(random, {72, 72}, 0, kMaxLevel);
  const Plane<Level> out(some_block(random));
  (twin ? plain::interpolate : interpolate)(from.window(3, 3, out.size()), random.below(2) ? 1 : from.stride(),
                                            {-1, 4, -11, 40, 40, -11, 4, -1}, out);
  return listed(out);
});

const Kernel kRamp("hybrid ramp", [](Random& random, bool twin) {
  const auto out = noise<Level>(random, some_block(random), 0, kMaxLevel);
  const auto labels = random.below(2) ? noise<uint8_t>(random, out.size(), 0, 2) : Plane<uint8_t>();
  FixedRamp ramp = {random.below(1 << 22) - (1 << 21), random.below(1 << 16) - (1 << 15), random.below(999) - 500};
  if (random.below(2)) ramp[1] = ramp[2] = 0;
  (twin ? plain::draw_ramp : draw_ramp)(ramp, random.below(2), labels, 1, out);
  return listed(out);
});

const Kernel kSums("hybrid weighted sums", [](Random& random, bool twin) {
  // The largest sums come from the largest block, with every weight and difference at its limit.
  const bool extreme = random.below(4) == 0;
  const Size size = extreme ? Size{kMaxBlockSide, kMaxBlockSide} : some_block(random);
  std::array sides = {noise<Level>(random, size, extreme ? kMaxLevel - 1 : 0, kMaxLevel),
                      noise<Level>(random, size, 0, extreme ? 1 : kMaxLevel)};
  if (random.below(2)) std::swap(sides[0], sides[1]);
  const auto weights = noise<uint8_t>(random, size, extreme ? 254 : 0, 255);
  const auto labels = random.below(2) ? noise<uint8_t>(random, size, 0, 2) : Plane<uint8_t>();
  const WeightedSums sums = (twin ? plain::weighted_sums : weighted_sums)(sides[0], sides[1], weights, labels, 1);
  return std::vector<int64_t>(sums.begin(), sums.end());
});

const Kernel kWiden("hybrid widening", [](Random& random, bool twin) {
  const auto from = noise<uint8_t>(random, {8 * (1 + random.below(8)), 3}, 0, 255);
  const Plane<Level> to(from.size());
  (twin ? plain::widen_samples : widen_samples)(from, random.below(8), to);
  return listed(to);
});

const Kernel kGate("hybrid gated differences", [](Random& random, bool twin) {
  const auto from = noise<Level>(random, {80, 1}, 0, 3000);
  const Plane<int32_t> out({some_block(random).width, 1});
  (twin ? plain::gated_differences : gated_differences)(from.row(0) + 8, random.below(8), random.below(2000),
                                                        out.width(), out.row(0));
  return listed(out);
});

Plane<uint8_t> ellipse(Size size, int shift) {
  const Plane<uint8_t> mask(size);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x)
      mask.at(x, y) = (x - 90 - shift) * (x - 90 - shift) + 2 * (y - 60) * (y - 60) < 4000;
  }
  return mask;
}

size_t round_trip(const Plane<uint8_t>& mask, const MaskGuides& guides = {}) {
  BinaryEncoder encoder;
  MaskCoder().encode(encoder, mask, guides);
  const Bytes bytes = encoder.finish();
  BinaryDecoder decoder(bytes);
  const Plane<uint8_t> expected = clone(mask);
  for (int y = 0; y < guides.wanted.height(); ++y) {
    for (int x = 0; x < mask.width(); ++x) expected.at(x, y) &= guides.wanted.at(x, y);
  }
  EXPECT_TRUE(same_samples(MaskCoder().decode(decoder, mask.size(), guides), expected));
  return bytes.size();
}

TEST(MaskCoder, IsExactAtAnySizeWithAnyGuides) {
  Random random(1);
  for (int trial = 0; trial < 40; ++trial) {
    const Size size = {1 + random.below(120), 1 + random.below(70)};
    const auto some = [&] {
      return random.below(2) ? noise<uint8_t>(random, size, 0, 1) : ellipse(size, random.below(9));
    };
    const Plane<uint8_t> reference = trial % 2 ? some() : Plane<uint8_t>();
    const Plane<uint8_t> wanted = trial % 4 > 1 ? some() : Plane<uint8_t>();
    round_trip(some(), {reference, wanted});
  }
}

TEST(MaskCoder, SpendsLittleOnSmoothOutlinesAndLessWithGuides) {
  EXPECT_LT(round_trip(ellipse({200, 120}, 0)), 60U);
  Random random(2);
  const auto speckle = noise<uint8_t>(random, {200, 120}, 0, 1);
  const size_t alone = round_trip(speckle);
  EXPECT_LT(round_trip(speckle, {.reference = speckle}), alone / 4);
  EXPECT_LT(round_trip(speckle, {.wanted = ellipse(speckle.size(), 0)}), alone / 2);
}

TEST(Residual, ComesBackWithinItsStepAtEverySideAndBasis) {
  Random random(3);
  for (int side = kMinSide; side <= kMaxFrequencies; side *= 2) {
    for (const Basis basis : {Basis::Cosine, Basis::Sine}) {
      constexpr int kStep = 40;
      const auto source = noise<Level>(random, {side, side}, 1000, 2000);
      const Plane<Level> block({side, side}, 1500);
      ResidualContexts writing;
      ResidualContexts reading;
      Residual residual = quantise_residual(source, block, {}, basis, {kStep, 0}, writing);
      BinaryEncoder encoder;
      code_residual(encoder, writing, side, residual);
      const Bytes bytes = encoder.finish();
      BinaryDecoder decoder(bytes);
      Residual read{basis};
      code_residual(decoder, reading, side, read);
      add_residual(read, kStep, block);
      EXPECT_LT(squared_error(source, block), side * side * kStep * kStep / 7) << side;
    }
  }
}

TEST(MotionSearch, FindsTheFootOfABowl) {
  MotionSearch search([](Vector v) { return std::abs(v.x - 21) + std::abs(v.y + 13); });
  search.consider({});
  search.look_afar(2, 32);
  search.descend(1, 32);
  EXPECT_EQ(search.best(), (Vector{21, -13}));
}

}  // namespace
}  // namespace mvd::test
