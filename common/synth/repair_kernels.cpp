// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/synth/repair_kernels.h"

#include <algorithm>
#include <bit>
#include <cstdlib>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/synth/repair_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace mvd::synth::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

constexpr int kDroppedBits = 13;
// Levels span 1/z from 2^-19 to 2^11.
constexpr int32_t kLowestBits = std::bit_cast<int32_t>(0x1p-19F);
constexpr int32_t kHighestLevel = 30 << 10;
constexpr int16_t kSmallStep = kLevelJump / 2;

HWY_INLINE int16_t apart(int16_t a, int16_t b) {
  return static_cast<int16_t>(std::max(a, b) - std::min(a, b));
}

void to_levels(const float* HWY_RESTRICT depth, int width, int16_t* HWY_RESTRICT out) {
  for (int x = 0; x < width; ++x) {
    const int32_t bits = std::max(std::bit_cast<int32_t>(depth[x]), 0);
    const int32_t level = (bits - kLowestBits + (1 << (kDroppedBits - 1))) >> kDroppedBits;
    out[x] = static_cast<int16_t>(std::min(std::max<int32_t>(level, bits > 0), kHighestLevel));
  }
}

void from_levels(const int16_t* HWY_RESTRICT levels, int width, float* HWY_RESTRICT out) {
  for (int x = 0; x < width; ++x) {
    out[x] = std::bit_cast<float>(levels[x] > 0 ? (levels[x] << kDroppedBits) + kLowestBits : 0);
  }
}

void mark_edges(const int16_t* HWY_RESTRICT levels, ptrdiff_t stride, int width, uint8_t* HWY_RESTRICT trust) {
  for (int x = 0; x < width; ++x) {
    const int16_t own = levels[x];
    const int16_t step = std::max(std::max(apart(own, levels[x - 1]), apart(own, levels[x + 1])),
                                  std::max(apart(own, levels[x - stride]), apart(own, levels[x + stride])));
    trust[x] = own == 0 ? 0 : step > kLevelJump ? 1 : kFullTrust;
  }
}

void spread_doubt(const uint8_t* HWY_RESTRICT trust, ptrdiff_t stride, int width, uint8_t* HWY_RESTRICT out) {
  for (int x = 0; x < width; ++x) {
    const uint8_t least =
        std::min(std::min(trust[x - 1], trust[x + 1]), std::min(trust[x - stride], trust[x + stride]));
    out[x] = std::min(trust[x], static_cast<uint8_t>(least + 1));
  }
}

using Tag = hn::CappedTag<int16_t, 16>;
using Vector = hn::Vec<Tag>;

HWY_INLINE Vector widened(const uint8_t* bytes) {
  return hn::PromoteTo(Tag(), hn::LoadU(hn::Rebind<uint8_t, Tag>(), bytes));
}

// Chroma counts double, since its range is the narrower and shading does not change it.
HWY_INLINE Vector colour_distance(const GuideRow& guide, ptrdiff_t at, Vector y, Vector u, Vector v) {
  const Vector chroma = hn::Abs(widened(guide.colours[1] + at) - u) + hn::Abs(widened(guide.colours[2] + at) - v);
  return hn::Abs(widened(guide.colours[0] + at) - y) + chroma + chroma;
}

void step_costs(GuideRow guide, ptrdiff_t offset, int width, uint8_t* out) {
  // Costs rise faster than differences do, so that one edge outweighs much noise.
  const Tag d;
  for (int x = 0; x < width; x += static_cast<int>(hn::Lanes(d))) {
    const Vector step = hn::Min(colour_distance(guide, x + offset, widened(guide.colours[0] + x),
                                                widened(guide.colours[1] + x), widened(guide.colours[2] + x)),
                                hn::Set(d, 127));
    const hn::Rebind<uint8_t, Tag> bytes;
    const Vector cost = hn::ShiftRight<3>(step * (hn::Min(step, hn::Set(d, 16)) + hn::Set(d, 8))) + hn::Set(d, 1);
    hn::StoreU(hn::DemoteTo(bytes, cost), bytes, out + x);
  }
}

void start_paths(const int16_t* HWY_RESTRICT levels, const uint8_t* HWY_RESTRICT trust, int width, int doubt_cost,
                 uint32_t* HWY_RESTRICT paths) {
  // It leaves room for one more step. No path costs more, since the cheaper is always kept.
  constexpr uint32_t kNoPath = 0xFE00;
  for (int x = 0; x < width; ++x) {
    const uint32_t cost = trust[x] == 0 ? kNoPath : (kFullTrust - trust[x]) * doubt_cost;
    paths[x] = cost << kPathCostShift | static_cast<uint16_t>(levels[x]);
  }
}

void extend_paths(const uint32_t* HWY_RESTRICT from, const uint8_t* HWY_RESTRICT costs, int width,
                  uint32_t* HWY_RESTRICT paths) {
  for (int x = 0; x < width; ++x) paths[x] = std::min(paths[x], from[x] + (uint32_t{costs[x]} << kPathCostShift));
}

void end_paths(const uint32_t* HWY_RESTRICT paths, int width, int16_t* HWY_RESTRICT levels) {
  for (int x = 0; x < width; ++x) {
    const auto carried = static_cast<int16_t>(paths[x]);
    levels[x] = (apart(carried, levels[x]) > kLevelJump) | (levels[x] == 0) ? carried : levels[x];
  }
}

// The median is found by halving the range of levels a few times. The weightiest voter within what is left stands for
// it.
void vote(const int16_t* levels, const uint8_t* trust, GuideRow guide, int width, std::span<const ptrdiff_t> voters,
          int16_t* out) {
  constexpr int kHalvings = 4;
  // The difference in colour at which a neighbour has no more say. Its weight falls with the fourth power.
  constexpr int16_t kUnlike = 80;
  // A guess counts about half as much as a trusted reading.
  constexpr int16_t kWeightOfGuess = 4;
  const Tag d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  const size_t count = voters.size();
  std::array<Vector, kMostVoters> weights;
  // A weight is under 300, so that the sum of all fits 16 bits.
  const Vector gain = hn::Set(d, 13600 / kUnlike);
  for (int x = 0; x < width; x += lanes) {
    const Vector own = hn::LoadU(d, levels + x);
    const auto doubted = hn::Lt(widened(trust + x), hn::Set(d, kFullTrust));
    const auto level_of = [&](size_t voter) HWY_ATTR { return hn::LoadU(d, levels + x + voters[voter]); };
    hn::StoreU(own, d, out + x);
    if (hn::AllFalse(d, doubted)) continue;
    Vector low = own;
    Vector high = own;
    for (size_t i = 0; i < count; ++i) {
      low = hn::Min(low, level_of(i));
      high = hn::Max(high, level_of(i));
    }
    if (hn::AllFalse(d, hn::And(doubted, hn::Gt(high - low, hn::Set(d, kSmallStep))))) continue;
    const Vector y = widened(guide.colours[0] + x);
    const Vector u = widened(guide.colours[1] + x);
    const Vector v = widened(guide.colours[2] + x);
    Vector total = hn::Zero(d);
    for (size_t i = 0; i < count; ++i) {
      const ptrdiff_t at = x + voters[i];
      const Vector likeness = hn::Max(hn::Zero(d), hn::Set(d, kUnlike) - colour_distance(guide, at, y, u, v)) * gain;
      const Vector squared = hn::MulHigh(likeness, likeness);
      weights[i] = hn::ShiftRight<4>(hn::MulHigh(hn::ShiftLeft<2>(squared), squared) *
                                     (widened(trust + at) + hn::Set(d, kWeightOfGuess))) +
                   hn::Set(d, 1);
      total = total + weights[i];
    }
    const Vector half = hn::ShiftRight<1>(total);
    for (int round = 0; round < kHalvings; ++round) {
      const Vector middle = low + hn::ShiftRight<1>(high - low);
      Vector nearer = hn::Zero(d);
      for (size_t i = 0; i < count; ++i) nearer = nearer + hn::IfThenElseZero(hn::Gt(level_of(i), middle), weights[i]);
      const auto rises = hn::Gt(nearer, half);
      low = hn::IfThenElse(rises, middle, low);
      high = hn::IfThenElse(rises, high, middle);
    }
    Vector best = own;
    Vector most = hn::Zero(d);
    for (size_t i = 0; i < count; ++i) {
      const Vector level = level_of(i);
      const auto wins = hn::And(hn::Eq(hn::Clamp(level, low, high), level), hn::Gt(weights[i], most));
      best = hn::IfThenElse(wins, level, best);
      most = hn::IfThenElse(wins, weights[i], most);
    }
    hn::StoreU(hn::IfThenElse(hn::And(doubted, hn::Gt(hn::Abs(best - own), hn::Set(d, kSmallStep))), best, own), d,
               out + x);
  }
}

void take_in_rims(const int16_t* levels, const uint8_t* luma, ptrdiff_t stride, int width, bool blurred, int16_t* out) {
  // A tint must pass the camera's noise, and be this part of the step to the object.
  constexpr int16_t kNoise = 5;
  constexpr int16_t kLeastPart = 6;
  const Tag d;
  for (int x = 0; x < width; x += static_cast<int>(hn::Lanes(d))) {
    const Vector own = hn::LoadU(d, levels + x);
    const Vector nearest = hn::Max(hn::Max(hn::LoadU(d, levels + x - 1), hn::LoadU(d, levels + x + 1)),
                                   hn::Max(hn::LoadU(d, levels + x - stride), hn::LoadU(d, levels + x + stride)));
    hn::StoreU(own, d, out + x);
    if (hn::AllFalse(d, hn::Gt(nearest - own, hn::Set(d, kSmallStep)))) continue;
    const Vector shade = widened(luma + x);
    Vector level = own;
    for (const ptrdiff_t way : {ptrdiff_t{1}, ptrdiff_t{-1}, stride, -stride}) {
      const Vector object = hn::LoadU(d, levels + x + way);
      const auto beside = hn::Gt(object - own, hn::Set(d, kSmallStep));
      const Vector inward = widened(luma + x + (blurred ? 4 : 1) * way) - shade;
      const auto towards_object = [&](Vector step) HWY_ATTR {
        return hn::IfThenElse(hn::Lt(inward, hn::Zero(d)), hn::Neg(step), step);
      };
      const Vector tint = towards_object(shade - widened(luma + x - (blurred ? 3 : 1) * way));
      auto mixed = hn::And(beside, hn::Gt(tint, hn::Set(d, kNoise)));
      if (blurred) {
        // The shade must still be on its way two pixels in.
        const Vector part = towards_object(widened(luma + x + 2 * way) - shade);
        mixed = hn::And(
            mixed, hn::And(hn::Gt(part, hn::Zero(d)), hn::Lt(part * hn::Set(d, 4), hn::Abs(inward) * hn::Set(d, 3))));
      } else {
        mixed = hn::And(mixed, hn::Gt(tint * hn::Set(d, kLeastPart), hn::Abs(inward)));
      }
      level = hn::Max(level, hn::IfThenElseZero(mixed, object));
    }
    hn::StoreU(level, d, out + x);
  }
}

void smooth(const int16_t* levels, ptrdiff_t stride, int distance, int width, int16_t* out) {
  const Tag d;
  const Vector limit = hn::Set(d, kSmallStep);
  for (int x = 0; x < width; x += static_cast<int>(hn::Lanes(d))) {
    const Vector own = hn::LoadU(d, levels + x);
    Vector sum = hn::Zero(d);
    for (const ptrdiff_t way : {ptrdiff_t{1}, stride - 1, stride, stride + 1}) {
      const Vector before = hn::LoadU(d, levels + x - distance * way) - own;
      const Vector after = hn::LoadU(d, levels + x + distance * way) - own;
      sum = sum + hn::IfThenElseZero(hn::Lt(hn::Max(hn::Abs(before), hn::Abs(after)), limit), before + after);
    }
    // A ninth, rounded.
    const Vector change = hn::ShiftRight<6>(sum * hn::Set(d, 7) + hn::Set(d, 32));
    hn::StoreU(own + change, d, out + x);
  }
}

}  // namespace

const RepairKernels& repair_table() {
  static constexpr RepairKernels kTable = {to_levels,    from_levels, mark_edges, spread_doubt, step_costs, start_paths,
                                           extend_paths, end_paths,   vote,       take_in_rims, smooth};
  return kTable;
}

}  // namespace mvd::synth::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mvd::synth {

HWY_EXPORT(repair_table);

const RepairKernels& repair_kernels() {
  return HWY_DYNAMIC_DISPATCH(repair_table)();
}

const RepairKernels& plain_repair_kernels() {
  return HWY_STATIC_DISPATCH(repair_table)();
}

}  // namespace mvd::synth
#endif
