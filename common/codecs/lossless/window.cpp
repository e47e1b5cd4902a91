// SPDX-License-Identifier: LGPL-2.1-or-later
// These loops have fixed lengths, so most are just compiled again for each target, and the compiler vectorises them.
#include "common/codecs/lossless/window.h"

#include <algorithm>
#include <cstdlib>

#include "common/entropy/context_network.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/codecs/lossless/window.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#ifndef MVD_WINDOW_LOOPS
#define MVD_WINDOW_LOOPS
namespace mvd::lossless {
namespace {

using Lanes = std::array<int32_t, kLanes>;

template <class Value>
constexpr Lanes by_lane(Value value) {
  Lanes lanes{};
  for (int i = 0; i < kLanes; ++i) lanes[i] = value(i);
  return lanes;
}

// Masks are built in two halves, in lanes of 32 bits.
constexpr Lanes kOwnBit = by_lane([](int i) { return i < kOwnLanes ? 1 << i : 0; });
constexpr Lanes kReferenceBit = by_lane([](int i) { return i < kOwnLanes ? 0 : 1 << (i - kOwnLanes); });
constexpr Lanes kAcross = by_lane([](int i) { return kOffsets[i].x; });
constexpr Lanes kDown = by_lane([](int i) { return kOffsets[i].y; });
constexpr Lanes kInFirst = by_lane([](int i) { return i >= kFirstLane && i < kSecondLane ? -1 : 0; });
constexpr Lanes kInSecond = by_lane([](int i) { return i >= kSecondLane ? -1 : 0; });

struct MaskHalves {
  int32_t own = 0;
  int32_t references = 0;

  HWY_INLINE void add(int lane, bool set) {
    own |= kOwnBit[lane] & -static_cast<int32_t>(set);
    references |= kReferenceBit[lane] & -static_cast<int32_t>(set);
  }
  HWY_INLINE LaneMask joined() const { return static_cast<LaneMask>(references) << kOwnLanes | own; }
};

HWY_INLINE int32_t level_of(int lane, const std::array<int32_t, 3>& levels) {
  return levels[0] + ((levels[1] - levels[0]) & kInFirst[lane]) + ((levels[2] - levels[0]) & kInSecond[lane]);
}

HWY_INLINE LaneMask near_plain(const Window& window, int32_t rank, int32_t tolerance) {
  MaskHalves mask;
  for (int i = 0; i < kLanes; ++i) mask.add(i, std::abs(window.lanes[i] - rank) <= tolerance);
  return mask.joined();
}

HWY_INLINE LaneMask above_plain(const Window& window, int32_t rank) {
  MaskHalves mask;
  for (int i = 0; i < kLanes; ++i) mask.add(i, window.lanes[i] > rank);
  return mask.joined();
}

HWY_INLINE void contexts_plain(const Templates& templates, const Sides& given, const Templates::Column& extras,
                               int bits, int32_t* HWY_RESTRICT places) {
  const Sides sides = given;
  const auto own = [](LaneMask mask) { return static_cast<uint32_t>(mask); };
  const auto references = [](LaneMask mask) { return static_cast<uint32_t>(mask >> kOwnLanes); };
#pragma GCC unroll 1
  for (uint32_t i = 0; i < Templates::kCount; ++i) {
    const uint32_t hash = (own(sides.above) & templates.own[i]) * 0x9e3779b1U +
                          (own(sides.below) & templates.own[i]) * 0x85ebca6bU +
                          (references(sides.above) & templates.references[i]) * 0xc2b2ae35U +
                          (references(sides.below) & templates.references[i]) * 0x27d4eb2fU +
                          (own(sides.distant) & templates.own_distances[i]) * 0x165667b1U +
                          (references(sides.distant) & templates.reference_distances[i]) * 0xd3a2646dU +
                          extras[i] * 0xfd7046c5U + i * 0x3d4d51cbU;
    places[i] = static_cast<int32_t>(hash >> (32 - bits));
  }
}

HWY_INLINE LaneMask heights_plain(const Window& window, const Surface& given, int32_t* HWY_RESTRICT heights,
                                  uint32_t& energy) {
  const Surface surface = given;
  MaskHalves mask;
  uint32_t squares = 0;
  for (int i = 0; i < kLanes; ++i) {
    const int32_t height =
        window.lanes[i] - level_of(i, surface.levels) - kAcross[i] * surface.slope.x - kDown[i] * surface.slope.y;
    const bool on_surface = (std::abs(height) <= surface.tolerance) & (window.lanes[i] >= 0);
    const int32_t kept = (height & -static_cast<int32_t>(on_surface)) * kWhole;
    mask.add(i, on_surface);
    heights[i] = kept;
    squares += static_cast<uint32_t>(kept * kept);
  }
  energy += squares;
  return mask.joined();
}

HWY_INLINE void distances_plain(const Window& window, const std::array<int32_t, 3>& given, int32_t gain,
                                int16_t* HWY_RESTRICT features) {
  constexpr int32_t kOne = ContextNetwork::kFeatureOne;
  const std::array<int32_t, 3> levels = given;
  Lanes compressed;
  for (int i = 0; i < kLanes; ++i) {
    const int32_t distance = (window.lanes[i] - level_of(i, levels)) & ~(window.lanes[i] >> 31);
    const int32_t scaled = distance * gain;
    compressed[i] = (std::max(std::min(scaled, kOne), -kOne) + std::max(std::min(scaled, 3 * kOne), -3 * kOne)) >> 1;
  }
  for (int i = 0; i < kLanes; ++i) features[i] = static_cast<int16_t>(compressed[i]);
}

HWY_INLINE void votes_plain(LaneMask yes, LaneMask no, int16_t* HWY_RESTRICT features) {
  constexpr int32_t kVote = ContextNetwork::kFeatureOne * 3 / 4;
  const auto has = [](LaneMask mask, int lane) {
    return ((static_cast<int32_t>(mask) & kOwnBit[lane]) |
            (static_cast<int32_t>(mask >> kOwnLanes) & kReferenceBit[lane])) != 0;
  };
  Lanes votes;
  for (int i = 0; i < kLanes; ++i) votes[i] = (has(yes, i) ? kVote : 0) - (has(no, i) ? kVote : 0);
  for (int i = 0; i < kLanes; ++i) features[i] = static_cast<int16_t>(votes[i]);
}

}  // namespace
}  // namespace mvd::lossless
#endif

HWY_BEFORE_NAMESPACE();
namespace mvd::lossless::HWY_NAMESPACE {

template <auto Loop, class Result, class... Arguments>
HWY_FLATTEN Result for_target(Arguments... arguments) {
  return Loop(arguments...);
}

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128 || HWY_HAVE_SCALABLE
constexpr auto near = near_plain;
constexpr auto above = above_plain;
#else
namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::CappedTag<int32_t, 16> kTag;

template <class Test>
HWY_INLINE LaneMask lanes_where(const Window& window, Test test) {
  LaneMask mask = 0;
#pragma GCC unroll 12
  for (size_t i = 0; i < kLanes; i += hn::MaxLanes(kTag)) {
    LaneMask bits = 0;
    hn::StoreMaskBits(kTag, test(hn::Load(kTag, &window.lanes[i])), reinterpret_cast<uint8_t*>(&bits));
    mask |= bits << i;
  }
  return mask;
}

LaneMask near(const Window& window, int32_t rank, int32_t tolerance) {
  return lanes_where(
      window, [=](auto lanes) HWY_ATTR { return hn::Abs(lanes - hn::Set(kTag, rank)) < hn::Set(kTag, tolerance + 1); });
}

LaneMask above(const Window& window, int32_t rank) {
  return lanes_where(window, [=](auto lanes) HWY_ATTR { return lanes > hn::Set(kTag, rank); });
}
#endif

const WindowKernels* choose_window_kernels() {
  static constexpr WindowKernels kKernels = {near,
                                             above,
                                             for_target<heights_plain>,
                                             for_target<distances_plain>,
                                             for_target<contexts_plain>,
                                             for_target<votes_plain>};
  return &kKernels;
}

}  // namespace mvd::lossless::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mvd::lossless {

HWY_EXPORT(choose_window_kernels);

const WindowKernels& window_kernels() {
  return *HWY_DYNAMIC_DISPATCH(choose_window_kernels)();
}

const WindowKernels& plain_window_kernels() {
  static constexpr WindowKernels kKernels = {near_plain,      above_plain,    heights_plain,
                                             distances_plain, contexts_plain, votes_plain};
  return kKernels;
}

}  // namespace mvd::lossless
#endif
