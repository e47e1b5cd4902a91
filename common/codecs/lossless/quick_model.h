// SPDX-License-Identifier: LGPL-2.1-or-later
// The medium preset's model of a sample. It asks what ThoroughModel asks, but of fewer lanes and contexts.
//
// A sample passes through up to four steps, each of which may settle it: amid equal samples, is it the same again; is
// it a hole; at an edge, which of two surfaces is it on; and how far is it from a linear prediction on that surface.
// The first three are one adaptive bit each, and only the last mixes. Every constant here is part of the format. Those
// that are tuned were chosen for the size of Kinect, RealSense and LiDAR clips.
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
  int32_t code(Coder& coder, const Window& window, const Place& place, Candidates& candidates);

 private:
  // The nine nearest lanes of this map, and five of the first reference.
  static constexpr int kTaps = 14;
  // Mixed for each question: the rank itself, the shape of this map, and the references.
  static constexpr int kContexts = 3;
  // Of each context's hash. The three tables then fit a second-level cache.
  static constexpr int kTableBits = 14;
  // From these roughnesses on, neighbours lie too far off for their sides to say anything.
  static constexpr uint32_t kRoughestForShapes = 9;
  static constexpr uint32_t kRoughestForReferences = 6;
  // In 4096ths. Slow, since each mixer sees one question at one roughness, whose best weights hardly move.
  static constexpr int kMixerRate = 8;

  // The predictor's weights have this many bits of fraction. Products drop the lowest kSpareBits, to fit 32 bits.
  static constexpr int kWeightBits = 20;
  static constexpr int kSpareBits = 8;
  static constexpr int32_t kLargestWeight = 4 << kWeightBits;
  // In ranks. With kLargestWeight, it keeps the sum of the products within 32 bits.
  static constexpr int32_t kLargestTap = 100;
  // In ranks. A reference that differs by more at the sample's own place has moved, and only its shape is of use.
  static constexpr int32_t kLargestChange = 2;
  // In sixteenths: 3/4 (west + north) - 1/2 north-west, which follows slopes but passes less noise than a plane does.
  static constexpr int32_t kSideWeight = 12;
  static constexpr int32_t kCornerWeight = -8;
  // In 65536ths of the step that would cancel the error: about a twentieth, so that noise averages out.
  static constexpr int32_t kTapRate = 3000;
  // Added to the taps' energy, so that an error amid nearly flat taps does not throw the weights.
  static constexpr int32_t kLeastEnergy = 32;
  // The nearest lane comes last, so that bit n of a pattern of holes is lane n.
  static constexpr std::array kHoleLanes = {kFirstLane + 3, kFirstLane + 1, kFirstLane, 8, 7, 6, 5, 4, 3, 2, 1, 0};
  static constexpr std::array kSurfaceLanes = {1, 2, 3, 4, 5, 6, 7, 8, kFirstLane, kFirstLane + 3};
  using Taps = std::array<int32_t, kTaps>;
  // Windows, in bits seen. A rare event needs the longer one for its chance to get small enough.
  using Counter = AdaptiveBit<255>;
  using RareBit = AdaptiveBit<1023>;

  template <class Coder>
  int code_anchor(Coder& coder, const Window& window, int32_t reach, uint32_t holes, Candidates& candidates);
  template <class Coder>
  int32_t code_rank(Coder& coder, const Window& window, const Place& place, const Expectation& expected, int32_t spread,
                    Candidates& candidates);

  // By whether the flat ground is a hole, and whether each reference agrees with it.
  std::array<RareBit, 8> flat_;
  // By which of kHoleLanes are holes.
  std::vector<RareBit> holes_ = std::vector<RareBit>(1 << kHoleLanes.size());
  // By which of kSurfaceLanes are on the other surface, and whether that is the higher.
  std::array<Counter, 2 << kSurfaceLanes.size()> surfaces_;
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
int QuickModel::code_anchor(Coder& coder, const Window& window, int32_t reach, uint32_t holes, Candidates& candidates) {
  constexpr uint32_t kNearestFour = 15;
  const auto& lanes = window.lanes;
  if ((holes & kNearestFour) == kNearestFour) return lanes[kFirstLane] < 0 ? kLanes : kFirstLane;
  const int own = std::countr_one(holes);
  const auto far = [&](int lane) { return lanes[lane] >= 0 && std::abs(lanes[lane] - lanes[own]) > reach; };
  if (!far(kNorth) && !far(kNorthEast)) return own;

  const int other = far(kNorth) ? kNorth : kNorthEast;
  uint32_t context = lanes[other] > lanes[own];
  for (const int lane : kSurfaceLanes) {
    context = 2 * context + (std::abs(lanes[lane] - lanes[other]) <= reach);
  }
  const bool on_other =
      code_on_surface(coder, candidates, surfaces_[context].probability(), lanes[own], lanes[other], reach);
  surfaces_[context].update(on_other);
  return on_other ? other : own;
}

// A context is a number whose digits say where lanes lie from the centre, mirrored to the prediction's side: base 5 for
// the nearest lanes and base 3 for the rest. The prediction's fraction, from 0 to 8, is the last digit, whole or in
// thirds. A context is hashed to the counter of question 0, and those of the further questions follow it, so that a
// sample touches one cache line a context. On rough ground a context falls back to a smaller one, which is complemented
// to keep the two apart.
template <class Coder>
int32_t QuickModel::code_rank(Coder& coder, const Window& window, const Place& place, const Expectation& expected,
                              int32_t spread, Candidates& candidates) {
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
  // A sensor makes some steps more often than others, so the centre's own rank is a context. Ranks this far apart
  // share.
  constexpr int kRankPeriod = 512;
  constexpr uint32_t kGoldenRatio = 0x9e3779b1;
  const auto slot = [&](uint32_t table, uint32_t context) {
    return &counters_[table << kTableBits | (context * kGoldenRatio) >> (32 - kTableBits)];
  };
  const std::array<Counter*, kContexts> counters = {
      slot(0, place.stepped ? nearest_two * 9 + fraction
                            : (expected.centre % kRankPeriod * 2 + (expected.side > 0)) * 3 + fraction / 3),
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
  return distances_.code(coder, candidates, place, expected, spread, chance_of, learn);
}

template <class Coder>
int32_t QuickModel::code(Coder& coder, const Window& window, const Place& place, Candidates& candidates) {
  const auto& lanes = window.lanes;
  const int32_t west = lanes[kWest];
  int32_t unevenness = (lanes[kFirstLane] ^ lanes[kFirstLane + 1]) | (lanes[kFirstLane] ^ lanes[kFirstLane + 3]);
  for (int lane = kNorth; lane <= kAboveNorthEast; ++lane) unevenness |= lanes[lane] ^ west;
  if (unevenness == 0) {
    RareBit& model = flat_[4 * (west < 0) + 2 * (lanes[kFirstLane] == west) + (lanes[kSecondLane] == west)];
    const bool flat = candidates.code_within(coder, model.probability(), west, west);
    model.update(flat);
    if (flat) {
      place.errors[0] = 0;
      return west;
    }
  }

  uint32_t holes = 0;
  for (const int lane : kHoleLanes) {
    holes = 2 * holes + (lanes[lane] < 0);
  }
  if (code_bit(coder, holes_[holes], candidates.preferred < 0)) {
    place.errors[0] = 0;
    return kAbsent;
  }

  const Offset slope = place.slope(window);
  const int anchor = code_anchor(coder, window, place.reach(slope), holes, candidates);
  const auto rise = [&](int lane) { return kOffsets[lane].x * slope.x + kOffsets[lane].y * slope.y; };
  const int32_t level = anchor == kLanes ? last_rank_ : std::clamp(lanes[anchor] - rise(anchor), 0, place.ranks);

  // A fixed predictor, corrected by normalised least mean squares over the lanes' heights above the plane. The weights
  // learn from every second sample, which halves the cost of learning.
  const int32_t tolerance = std::min(place.tolerance(slope), kLargestTap);
  const int32_t first_level = place.warped ? level : lanes[kFirstLane];
  Taps taps;
  bool whole = true;
#pragma GCC unroll 14
  for (int i = 0; i < kTaps; ++i) {
    const int lane = i <= kAboveNorthEast ? i : kFirstLane + i - kAboveNorthEast - 1;
    const int32_t height = lanes[lane] - (lane <= kFirstLane ? level : first_level) - rise(lane);
    const bool on_surface = std::abs(height) <= (lane == kFirstLane ? kLargestChange : tolerance);
    taps[i] = on_surface ? height : 0;
    if (i < 4) whole &= on_surface;
  }
  const int32_t spread = place.spread();
  Taps& weights = weights_[whole][roughness_of(spread) / 4];
  int32_t sum = 0;
  int32_t energy = kLeastEnergy;
  for (int i = 0; i < kTaps; ++i) {
    sum += (weights[i] >> kSpareBits) * taps[i];
    energy += taps[i] * taps[i];
  }
  constexpr int kShift = kWeightBits - kSpareBits - kFractionBits;
  const int32_t prediction = level * kWhole + kSideWeight * (taps[kWest] + taps[kNorth]) +
                             kCornerWeight * taps[kNorthWest] + ((sum + (1 << (kShift - 1))) >> kShift);

  last_rank_ = code_rank(coder, window, place, Expectation(place, level, prediction), spread, candidates);
  const int32_t error = place.note_error(last_rank_ * kWhole - prediction, spread);
  if (place.column % 2 == 0) {
    const int32_t step = error * kTapRate / energy;
    for (int i = 0; i < kTaps; ++i)
      weights[i] = std::clamp(weights[i] + step * taps[i], -kLargestWeight, kLargestWeight);
  }
  return last_rank_;
}

}  // namespace mvd::lossless
