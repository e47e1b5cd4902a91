// SPDX-License-Identifier: LGPL-2.1-or-later
// The medium preset's model of a sample. It asks what ThoroughModel asks, but of fewer lanes and contexts.
#pragma once

#include <vector>

#include "common/codecs/lossless/distance_code.h"
#include "common/entropy/mixing.h"

namespace mvd::lossless {

class QuickModel {
 public:
  static constexpr LaneMask kLanesRead = nearest(9, 5, 1);

  /// Gives the rank, or kAbsent for a hole.
  template <class Coder>
  int32_t code(Coder& coder, const Window& window, const Place& place, Wish& wish);

 private:
  static constexpr int kTaps = 14;
  static constexpr int kContexts = 3;
  static constexpr int kTableBits = 14;
  // From these on, neighbours lie too far off for their sides to say anything.
  static constexpr uint32_t kRoughestForShapes = 9;
  static constexpr uint32_t kRoughestForReferences = 6;
  static constexpr int kMixerRate = 8;
  static constexpr int32_t kTapRate = 3000;
  static constexpr int32_t kLeastEnergy = 32;
  using Taps = std::array<int32_t, kTaps>;
  using Counter = AdaptiveBit<255>;
  using RareBit = AdaptiveBit<1023>;

  template <class Coder>
  int code_anchor(Coder& coder, const Window& window, int32_t reach, uint32_t holes, Wish& wish);
  template <class Coder>
  int32_t code_rank(Coder& coder, const Window& window, const Place& place, const Expectation& expected, int32_t spread,
                    Wish& wish);

  std::array<RareBit, 8> flat_;
  std::vector<RareBit> holes_ = std::vector<RareBit>(1 << 12);
  std::array<Counter, 1 << 11> surfaces_;
  // By whether the nearest lanes are all on the surface, and by roughness.
  std::array<std::array<Taps, kRoughnesses / 4>, 2> weights_{};
  std::vector<Counter> counters_ = std::vector<Counter>((kContexts << kTableBits) + DistanceCode::kQuestions);
  std::array<std::array<Mixer<kContexts>, DistanceCode::kQuestions>, kRoughnesses / 2> mixers_;
  DistanceCode distances_;
  int32_t last_rank_ = 0;
};

// Whether the sample is on the surface of the nearest reading or of the next that differs. Gives that reading's lane,
// or kLanes if there is none.
template <class Coder>
int QuickModel::code_anchor(Coder& coder, const Window& window, int32_t reach, uint32_t holes, Wish& wish) {
  constexpr uint32_t kNearestFour = 15;
  const auto& lanes = window.lanes;
  if ((holes & kNearestFour) == kNearestFour) return lanes[kFirstLane] < 0 ? kLanes : kFirstLane;
  const int own = std::countr_one(holes);
  const auto far = [&](int lane) { return lanes[lane] >= 0 && std::abs(lanes[lane] - lanes[own]) > reach; };
  if (!far(kNorth) && !far(kNorthEast)) return own;

  const int other = far(kNorth) ? kNorth : kNorthEast;
  uint32_t context = lanes[other] > lanes[own];
  for (const int lane : std::array{1, 2, 3, 4, 5, 6, 7, 8, kFirstLane, kFirstLane + 3}) {
    context = 2 * context + (std::abs(lanes[lane] - lanes[other]) <= reach);
  }
  const bool on_other = code_on_surface(coder, wish, surfaces_[context].probability(), lanes[own], lanes[other], reach);
  surfaces_[context].update(on_other);
  return on_other ? other : own;
}

template <class Coder>
int32_t QuickModel::code_rank(Coder& coder, const Window& window, const Place& place, const Expectation& expected,
                              int32_t spread, Wish& wish) {
  const auto digit = [&](int lane, int limit) -> uint32_t {
    return std::clamp((window.lanes[lane] - expected.centre) * expected.side, -limit, limit) + limit;
  };
  const uint32_t roughness = roughness_of(spread);
  const uint32_t fraction = expected.fraction;
  const uint32_t nearest_two = digit(kWest, 2) * 5 + digit(kNorth, 2);
  uint32_t shape = (nearest_two * 5 + digit(kNorthEast, 2)) * 3 + digit(kNorthWest, 1);
  for (const int lane : {kWestWest, kNorthNorth, kFarEast, kAboveNorthEast}) shape = shape * 3 + digit(lane, 1);
  const uint32_t references =
      ((digit(kFirstLane, 2) * 3 + digit(kFirstLane + 1, 1)) * 3 + digit(kFirstLane + 3, 1)) * 3 +
      digit(kSecondLane, 1);
  const auto slot = [&](uint32_t table, uint32_t context) {
    return &counters_[table << kTableBits | (context * 0x9e3779b1U) >> (32 - kTableBits)];
  };
  const std::array<Counter*, kContexts> counters = {
      slot(0, place.stepped ? nearest_two * 9 + fraction
                            : (expected.centre % 512 * 2 + (expected.side > 0)) * 3 + fraction / 3),
      slot(1, roughness < kRoughestForShapes ? shape * 3 + fraction / 3 : ~(roughness * 9 + fraction)),
      slot(2, roughness < kRoughestForReferences ? (references * 25 + nearest_two) * 3 + fraction / 3
                                                 : ~((roughness * 25 + nearest_two) * 3 + fraction / 3))};

  Mixer<kContexts>::Logits logits;
  uint32_t chance = 0;
  int asked = 0;
  auto& mixers = mixers_[roughness / 2];
  const auto chance_of = [&](int question) {
    asked = question;
    for (int i = 0; i < kContexts; ++i) logits[i] = stretch(counters[i][question].probability());
    return chance = squash(mixers[question].mix(logits));
  };
  const auto learn = [&](bool yes) {
    mixers[asked].update(logits, chance, yes, kMixerRate);
    for (Counter* counter : counters) counter[asked].update(yes);
  };
  return distances_.code(coder, wish, place, expected, spread, chance_of, learn);
}

template <class Coder>
int32_t QuickModel::code(Coder& coder, const Window& window, const Place& place, Wish& wish) {
  const auto& lanes = window.lanes;
  const int32_t west = lanes[kWest];
  int32_t unevenness = (lanes[kFirstLane] ^ lanes[kFirstLane + 1]) | (lanes[kFirstLane] ^ lanes[kFirstLane + 3]);
  for (int lane = kNorth; lane <= kAboveNorthEast; ++lane) unevenness |= lanes[lane] ^ west;
  if (unevenness == 0) {
    RareBit& model = flat_[4 * (west < 0) + 2 * (lanes[kFirstLane] == west) + (lanes[kSecondLane] == west)];
    const bool flat = wish.code_within(coder, model.probability(), west, west);
    model.update(flat);
    if (flat) {
      place.errors[0] = 0;
      return west;
    }
  }

  uint32_t holes = 0;
  for (const int lane : std::array{kFirstLane + 3, kFirstLane + 1, kFirstLane, 8, 7, 6, 5, 4, 3, 2, 1, 0}) {
    holes = 2 * holes + (lanes[lane] < 0);
  }
  if (code_bit(coder, holes_[holes], wish.liked < 0)) {
    place.errors[0] = 0;
    return kAbsent;
  }

  const Offset slope = place.slope(window);
  const int anchor = code_anchor(coder, window, place.reach(slope), holes, wish);
  const auto rise = [&](int lane) { return kOffsets[lane].x * slope.x + kOffsets[lane].y * slope.y; };
  const int32_t level = anchor == kLanes ? last_rank_ : std::clamp(lanes[anchor] - rise(anchor), 0, place.ranks);

  // A fixed predictor, corrected by normalised least mean squares over the lanes' heights above the plane. Weights
  // have 20 bits of fraction, and learn from every second sample.
  constexpr int32_t kLargestWeight = 4 << 20;
  const int32_t tolerance = std::min(place.tolerance(slope), 100);
  const int32_t first_level = place.warped ? level : lanes[kFirstLane];
  Taps taps;
  bool whole = true;
#pragma GCC unroll 14
  for (int i = 0; i < kTaps; ++i) {
    const int lane = i <= kAboveNorthEast ? i : kFirstLane + i - kAboveNorthEast - 1;
    const int32_t height = lanes[lane] - (lane <= kFirstLane ? level : first_level) - rise(lane);
    const bool on_surface = std::abs(height) <= (lane == kFirstLane ? 2 : tolerance);
    taps[i] = on_surface ? height : 0;
    if (i < 4) whole &= on_surface;
  }
  const int32_t spread = place.spread();
  Taps& weights = weights_[whole][roughness_of(spread) / 4];
  int32_t sum = 0;
  int32_t energy = kLeastEnergy;
  for (int i = 0; i < kTaps; ++i) {
    sum += (weights[i] >> 8) * taps[i];
    energy += taps[i] * taps[i];
  }
  const int32_t prediction =
      level * kWhole + 12 * (taps[kWest] + taps[kNorth]) - 8 * taps[kNorthWest] + ((sum + 128) >> 8);

  last_rank_ = code_rank(coder, window, place, Expectation(place, level, prediction), spread, wish);
  const int32_t error = place.note_error(last_rank_ * kWhole - prediction, spread);
  if (place.column % 2 == 0) {
    const int32_t step = error * kTapRate / energy;
    for (int i = 0; i < kTaps; ++i)
      weights[i] = std::clamp(weights[i] + step * taps[i], -kLargestWeight, kLargestWeight);
  }
  return last_rank_;
}

}  // namespace mvd::lossless
