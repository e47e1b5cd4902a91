// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/thorough_model.h"

namespace mvd::lossless {
namespace {

// A window seldom shows more, and each costs a question.
constexpr int kMostOtherSurfaces = 3;
// The lanes that may show another surface, the likeliest first.
constexpr std::array<int, 11> kSurfaceOrder = {kNorth,      kNorthEast,     kFirstLane,     kNorthWest,
                                               kFarEast,    kWestWest,      kFirstLane + 1, kFirstLane + 2,
                                               kNorthNorth, kFirstLane + 3, kSecondLane};
constexpr LaneMask kSurfaceLanes = [] {
  LaneMask lanes = 0;
  for (const int lane : kSurfaceOrder) lanes |= LaneMask{1} << lane;
  return lanes;
}();
constexpr LaneMask kOwn = nearest(kOwnLanes);
constexpr LaneMask kReferenceBlock = nearest(0, 9);

int octaves(int32_t distance) {
  return static_cast<int>(std::bit_width(static_cast<uint32_t>(distance)));
}

}  // namespace

// Amid equal samples, one cheap question nearly always settles it.
template <class Coder>
bool ThoroughModel::code_flat(Coder& coder, const Window& window, const Place& place, Candidates& candidates) {
  // A run this long is a wall or a hole, not a terrace that is about to end.
  constexpr int kLongRun = 12;
  const auto& lanes = window.lanes;
  const int32_t west = lanes[kWest];
  if (lanes[kNorth] != west || lanes[kNorthEast] != west || (kernels_->near(window, west, 0) & kOwn) != kOwn ||
      (kernels_->near(window, lanes[kFirstLane], 0) & kReferenceBlock) != kReferenceBlock) {
    return false;
  }
  const auto relation = [&](int lane) { return lanes[lane] == west ? 0 : lanes[lane] < 0 ? 1 : 2; };
  RareBit& model = flat_[((relation(kFirstLane) * 3 + relation(kSecondLane)) * 2 + (west < 0)) * 3 +
                         (place.runs[0] > kLongRun) + (place.runs[1] > kLongRun)];
  const bool flat = candidates.code_within(coder, model.probability(), west, west);
  model.update(flat);
  return flat;
}

template <class Coder>
bool ThoroughModel::code_hole(Coder& coder, const Window& window, LaneMask holes, const Place& place, bool hole) {
  // In ranks. A lane that is farther from the last reading marks an edge, where a sensor's holes gather.
  constexpr int kEdge = 3;
  const auto& lanes = window.lanes;
  const int activity =
      std::min(octaves(std::abs(lanes[kNorthEast] - lanes[kWest]) + std::abs(lanes[kNorth] - lanes[kWest])), 15);
  const LaneMask referenced = holes & kReferenceBlock;
  if (!(holes & kOwn) && (referenced == 0 || referenced == kReferenceBlock)) {
    return code_bit(coder, lone_hole_[activity * 4 + (referenced != 0) * 2 + (lanes[kSecondLane] < 0)], hole);
  }
  const auto edges = static_cast<uint32_t>(~kernels_->near(window, last_rank_, kEdge) & ~holes & nearest(10));
  hole = coder.code(hole, holes_.predict(holes, ~holes, place.warped, place.column, edges * 16 + activity));
  holes_.update(hole);
  return hole;
}

// The sample is on the surface of its nearest reading, unless it is on one of the others that the window shows.
template <class Coder>
Surface ThoroughModel::code_surface(Coder& coder, const Window& window, LaneMask holes, const Place& place,
                                    Candidates& candidates) {
  const auto& lanes = window.lanes;
  const Offset slope = place.slope(window);
  const int32_t reach = place.reach(slope);
  int anchor = std::countr_one(holes);
  if (anchor > kFarWest && lanes[kFirstLane] >= 0) anchor = kFirstLane;
  const int32_t own = anchor < kLanes ? lanes[anchor] : last_rank_;
  const LaneMask on_own = kernels_->near(window, own, reach);
  // A reference that has moved away shows no surface of this map.
  const bool references_hold = place.warped || anchor != kWest || (on_own & nearest(0, 5));
  LaneMask unexplained = ~on_own & ~holes & kSurfaceLanes & (references_hold ? kLanesRead : kOwn);
  for (int asked = 0, next = 0; unexplained && asked < kMostOtherSurfaces; ++asked) {
    while (!(unexplained >> kSurfaceOrder[next] & 1)) ++next;
    const int32_t other = lanes[kSurfaceOrder[next]];
    const int32_t gap = std::abs(other - own);
    const LaneMask on_other = kernels_->near(window, other, reach) & ~on_own;
    const int kind = (other > own) + 2 * (asked > 0) + 4 * (gap > 3 * reach) + 8 * place.warped;
    const uint32_t chance =
        surfaces_.predict(on_other, ~on_other & ~holes, kind, place.column, octaves(gap) * 32 + std::min(reach, 20));
    const bool on_it = code_on_surface(coder, candidates, chance, own, other, reach);
    surfaces_.update(on_it);
    if (on_it) anchor = kSurfaceOrder[next];
    unexplained &= on_it ? 0 : ~on_other;
  }
  const int32_t level =
      anchor == kLanes
          ? last_rank_
          : std::clamp(lanes[anchor] - kOffsets[anchor].x * slope.x - kOffsets[anchor].y * slope.y, 0, place.ranks);
  return {{level, place.warped ? level : lanes[kFirstLane], lanes[kSecondLane]}, slope, place.tolerance(slope)};
}

template <class Coder>
int32_t ThoroughModel::code(Coder& coder, const Window& window, const Place& place, Candidates& candidates) {
  if (code_flat(coder, window, place, candidates)) {
    place.errors[0] = 0;
    if (window.lanes[kWest] >= 0) last_rank_ = window.lanes[kWest];
    return window.lanes[kWest];
  }
  const LaneMask holes = kernels_->near(window, kAbsent, 0);
  if (code_hole(coder, window, holes, place, candidates.preferred < 0)) {
    place.errors[0] = 0;
    return kAbsent;
  }
  const Surface surface = code_surface(coder, window, holes, place, candidates);
  const Errors errors = errors_at(place);
  const int32_t spread = place.spread();
  const int32_t prediction = predictor_.predict(window, surface, errors, roughness_of(spread));
  const Forecast forecast = {Expectation(place, surface.levels[0], prediction), errors, spread, holes,
                             predictor_.lanes_on_surface()};
  last_rank_ = residuals_.code(coder, window, place, forecast, candidates);
  predictor_.update(place.note_error(last_rank_ * kWhole - prediction, spread));
  return last_rank_;
}

template int32_t ThoroughModel::code(BinaryEncoder&, const Window&, const Place&, Candidates&);
template int32_t ThoroughModel::code(BinaryDecoder&, const Window&, const Place&, Candidates&);

}  // namespace mvd::lossless
