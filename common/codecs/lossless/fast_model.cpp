// SPDX-License-Identifier: LGPL-2.1-or-later
// All arithmetic is in 16 bits and wraps, as the ranks do. The plain twins come first, and are the definition.
#include "common/codecs/lossless/fast_model.h"

#include <algorithm>
#include <bit>
#include <cstdlib>

#include "common/codecs/lossless/palette.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/codecs/lossless/fast_model.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#ifndef MVD_FAST_MODEL_PLAIN
#define MVD_FAST_MODEL_PLAIN
namespace mvd::lossless {
namespace {

// Two neighbours whose changes since the map before differ by this much have not moved together.
constexpr int kUnlikeMoves = 3;

// Twice the level of a busy place, which rises by one at activities of 5, 7, 10, 15, 16, 48 and 120: the sum of the
// first table at the activity and the second at an eighth of it. Each fits a byte shuffle.
using LevelTable = std::array<uint8_t, 16>;
alignas(16) constexpr LevelTable kFineLevels = {0, 0, 0, 0, 0, 2, 2, 4, 4, 4, 6, 6, 6, 6, 6, 8};
alignas(16) constexpr LevelTable kCoarseLevels = {0, 0, 2, 2, 2, 2, 4, 4, 4, 4, 4, 4, 4, 4, 4, 6};
static_assert(kFineLevels.back() + kCoarseLevels.back() == 2 * (kBusyLevels - 1));

// The bits of a context beside a hole: three of the row above, three of this row, and three of the map before.
constexpr int kRowHoles = 7;
constexpr int kAdjacentHoles = 15;
constexpr int kWasHole = 64;
constexpr int kRightWasHole = 128;
constexpr int kBelowWasHole = 256;

// Calm variants are signed, and the busy ones follow them.
constexpr int kFirstBusyVariant = kCalmVariants / 2 + 1;
constexpr int kContextOfVariantZero = kHoleContexts + kCalmVariants / 2 * kPatterns;

int wrap(int value) {
  return static_cast<int16_t>(value);
}

int size_of(int value) {
  return wrap(std::abs(wrap(value)));
}

int digit(int value, int bound) {
  return std::clamp(wrap(value), -bound, bound);
}

int level_at(const LevelTable& table, int index) {
  return table[std::min<size_t>(static_cast<uint16_t>(index), table.size() - 1)];
}

// A context is the shape of the neighbours around the prediction, as signed digits. A shape and its negative have
// mirrored statistics, so they share a context, which then learns twice as fast.
void predict_plain(const Neighbours& near, int count, Forecasts& out) {
  for (int i = 0; i < count; ++i) {
    const int left = near.left[i];
    const int up = near.up[i];
    const int up_left = near.up_left[i];
    const int up_right = near.up_right[i];
    const int down = wrap(left - up_left);
    const int across = wrap(up - up_left);
    const int onward = up_right - up;
    const int down_before = up - near.up_up[i];
    const int activity = wrap(size_of(down) + size_of(across) + size_of(onward));
    const int bend =
        wrap(size_of(across - onward) + size_of(down - down_before) + size_of(across - (left - near.left_left[i])));
    const bool busy = activity > near.calm_activity;

    // A steady slope is continued as a plane. Elsewhere the median predictor follows edges.
    const bool smooth = busy && bend < std::max(activity, kFlickerActivity + 1);
    int prediction = smooth ? left + (wrap(2 * (across + onward) + down_before - down + 2) >> 2)
                            : up_left + std::clamp(wrap(down + across), std::min(down, across), std::max(down, across));
    // Where a busy surface has moved as a whole, the map before has its shape.
    int moved = 0;
    if (near.temporal != Temporal::Nothing) {
      const int left_moved = left - near.before_left[i];
      const int up_moved = up - near.before_up[i];
      moved = wrap(left_moved + up_moved) >> 1;
      const int carried = near.before[i] + (wrap(left_moved + up_moved + 1) >> 1);
      if (near.temporal == Temporal::Predictions && busy && size_of(left_moved - up_moved) < kUnlikeMoves &&
          size_of(carried - prediction) < activity) {
        prediction = carried;
      }
    }

    int to_left = wrap(left - prediction);
    int to_up = wrap(up - prediction);
    int to_up_right = wrap(up_right - prediction);
    const auto [lowest, highest] = std::minmax({to_left, to_up, to_up_right});
    // On a slope the neighbours always lie on the same sides, which tells nothing. Each is carried along the slope to
    // this place instead, and then tells which way the plane was rounded.
    if (smooth && near.temporal != Temporal::Predictions) {
      to_left += left - near.left_left[i];
      to_up += down_before;
      to_up_right += left - up;
    }

    int holes = near.left_holes[i] << 3 | near.up_right_holes[i];
    int pattern = 9 * digit(to_up_right, 1) + 3 * digit(to_left, 1) + digit(to_up, 1);
    int variant = 3 * digit(up_left - prediction, 1) + digit(near.left_left[i] + near.up_up[i] - 2 * prediction, 1);
    if (near.temporal != Temporal::Nothing) {
      const int before = near.before[i];
      holes += (before == Palette::kHoleRank) * kWasHole +
               (near.before_right[i] == Palette::kHoleRank) * kRightWasHole +
               (near.before_down[i] == Palette::kHoleRank) * kBelowWasHole;
      pattern += 27 * digit(before - prediction + moved + digit(before - prediction, 1), 2);
      variant += 9 * digit(near.before_right[i] + near.before_down[i] - 2 * before, 1);
    } else {
      pattern += 27 * digit(smooth ? left + across - prediction : to_left + to_up + 2 * to_up_right, 2);
    }
    if (pattern < 0) variant = -variant;
    if (busy) {
      variant = kFirstBusyVariant + level_at(kFineLevels, activity) + level_at(kCoarseLevels, activity >> 3) + smooth;
    }

    const bool beside_hole = (holes & (kAdjacentHoles | kWasHole)) != 0;
    out.predictions[i] = static_cast<uint16_t>(prediction);
    out.contexts[i] = static_cast<uint16_t>(
        beside_hole ? 2 * holes + busy : kContextOfVariantZero + variant * kPatterns + std::abs(pattern));
    out.mirrored[i] = pattern < 0 ? UINT16_MAX : 0;
    out.across_edge[i] = static_cast<uint16_t>(prediction + (wrap(highest + lowest) > 0 ? highest : lowest));
    out.activity[i] = static_cast<uint16_t>(activity);
  }
}

void note_coded(const Forecasts& forecasts, int i, uint16_t rank, bool hole, CodedDiagonal coded) {
  coded.ranks[i] = hole ? forecasts.predictions[i] : rank;
  coded.holes[i] = (2 * coded.left_holes[i] + hole) & kRowHoles;
}

int to_symbols_plain(const Forecasts& forecasts, const uint16_t* ranks, int count, BatchArray& symbols,
                     CodedDiagonal coded, BatchArray& escapes) {
  int listed = 0;
  for (int i = 0; i < count; ++i) {
    const int residual = wrap(ranks[i] - forecasts.predictions[i]) * (forecasts.mirrored[i] ? -1 : 1);
    if (ranks[i] == Palette::kHoleRank) {
      symbols[i] = kHole;
    } else if (std::abs(residual) <= kLargestSmall) {
      symbols[i] = static_cast<uint16_t>(residual + kLargestSmall);
    } else {
      symbols[i] = ranks[i] == forecasts.across_edge[i] ? kAcrossEdge : kEscape;
    }
    if (symbols[i] == kEscape) escapes[listed++] = static_cast<uint16_t>(i);
    note_coded(forecasts, i, ranks[i], symbols[i] == kHole, coded);
  }
  return listed;
}

int to_ranks_plain(const Forecasts& forecasts, const BatchArray& symbols, int count, uint16_t* ranks,
                   CodedDiagonal coded, BatchArray& escapes) {
  int listed = 0;
  for (int i = 0; i < count; ++i) {
    const int residual = (symbols[i] - kLargestSmall) * (forecasts.mirrored[i] ? -1 : 1);
    ranks[i] = symbols[i] < kHole    ? static_cast<uint16_t>(forecasts.predictions[i] + residual)
               : symbols[i] == kHole ? Palette::kHoleRank
                                     : forecasts.across_edge[i];
    if (symbols[i] == kEscape) escapes[listed++] = static_cast<uint16_t>(i);
    note_coded(forecasts, i, ranks[i], symbols[i] == kHole, coded);
  }
  return listed;
}

constexpr FastKernels kPlainKernels = {predict_plain, to_symbols_plain, to_ranks_plain};

}  // namespace
}  // namespace mvd::lossless
#endif

HWY_BEFORE_NAMESPACE();
namespace mvd::lossless::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128 || HWY_HAVE_SCALABLE
const FastKernels* choose_fast_kernels() {
  return &kPlainKernels;
}
#else
namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<int16_t, kWidestStep>;
using Vector = hn::Vec<Tag>;
constexpr Tag kTag;
constexpr int kStep = static_cast<int>(hn::MaxLanes(kTag));

HWY_INLINE Vector all(int value) {
  return hn::Set(kTag, static_cast<int16_t>(value));
}

HWY_INLINE Vector load(const uint16_t* samples) {
  return hn::LoadU(kTag, reinterpret_cast<const int16_t*>(samples));
}

HWY_INLINE void store(Vector value, uint16_t* samples) {
  hn::StoreU(value, kTag, reinterpret_cast<int16_t*>(samples));
}

// -1 where the mask is set, and 0 elsewhere.
HWY_INLINE Vector ones(hn::Mask<Tag> mask) {
  return hn::VecFromMask(kTag, mask);
}

HWY_INLINE Vector limit(Vector value, int bound) {
  return hn::Min(hn::Max(value, all(-bound)), all(bound));
}

// Compilers turn a product with a constant into several shifts and sums, which is slower here.
HWY_INLINE Vector factor(int value) {
  volatile int hidden = value;
  return all(hidden);
}

HWY_INLINE Vector level_in(const LevelTable& table, Vector index) {
  const hn::Repartition<uint8_t, Tag> bytes;
  const auto bounded =
      hn::Min(hn::BitCast(hn::RebindToUnsigned<Tag>(), index), hn::Set(hn::RebindToUnsigned<Tag>(), 15));
  return hn::BitCast(kTag, hn::TableLookupBytes(hn::LoadDup128(bytes, table.data()), hn::BitCast(bytes, bounded)));
}

HWY_INLINE Vector with_hole(Vector left_holes, hn::Mask<Tag> hole) {
  return hn::And(left_holes + left_holes - ones(hole), all(kRowHoles));
}

HWY_INLINE Vector mirror(Vector value, Vector mirrored) {
  return hn::Xor(value, mirrored) - mirrored;
}

template <Temporal Use>
HWY_INLINE void predict_with(const Neighbours near, int count, Forecasts& out) {
  const Vector three = factor(3);
  const Vector nine = factor(9);
  const Vector twenty_seven = factor(27);
  const Vector patterns = factor(kPatterns);
  const Vector calm_activity = all(near.calm_activity);
  for (int i = 0; i < count; i += kStep) {
    const Vector left = load(near.left + i);
    const Vector up = load(near.up + i);
    const Vector up_left = load(near.up_left + i);
    const Vector up_right = load(near.up_right + i);
    const Vector left_left = load(near.left_left + i);
    const Vector up_up = load(near.up_up + i);
    const Vector down = left - up_left;
    const Vector across = up - up_left;
    const Vector onward = up_right - up;
    const Vector down_before = up - up_up;
    const Vector activity = hn::Abs(down) + hn::Abs(across) + hn::Abs(onward);
    const Vector bend = hn::Abs(across - onward) + hn::Abs(down - down_before) + hn::Abs(across - (left - left_left));
    const auto busy = activity > calm_activity;
    const auto smooth = hn::And(busy, bend < hn::Max(activity, all(kFlickerActivity + 1)));
    const Vector median = up_left + hn::Min(hn::Max(down + across, hn::Min(down, across)), hn::Max(down, across));
    const Vector planar = left + hn::ShiftRight<2>(hn::ShiftLeft<1>(across + onward) + down_before - down + all(2));
    Vector prediction = hn::IfThenElse(smooth, planar, median);
    Vector moved = all(0);
    if constexpr (Use != Temporal::Nothing) {
      const Vector left_moved = left - load(near.before_left + i);
      const Vector up_moved = up - load(near.before_up + i);
      moved = hn::ShiftRight<1>(left_moved + up_moved);
      const Vector carried = load(near.before + i) + hn::ShiftRight<1>(left_moved + up_moved + all(1));
      const auto alike = hn::Abs(left_moved - up_moved) < all(kUnlikeMoves);
      const auto trusted = hn::And(hn::And(busy, alike), hn::Abs(carried - prediction) < activity);
      if constexpr (Use == Temporal::Predictions) prediction = hn::IfThenElse(trusted, carried, prediction);
    }
    store(prediction, &out.predictions[i]);
    store(activity, &out.activity[i]);

    Vector to_left = left - prediction;
    Vector to_up = up - prediction;
    Vector to_up_right = up_right - prediction;
    const Vector highest = hn::Max(hn::Max(to_left, to_up), to_up_right);
    const Vector lowest = hn::Min(hn::Min(to_left, to_up), to_up_right);
    store(prediction + hn::IfThenElse(highest + lowest > all(0), highest, lowest), &out.across_edge[i]);
    if constexpr (Use != Temporal::Predictions) {
      to_left = to_left + hn::IfThenElseZero(smooth, left - left_left);
      to_up = to_up + hn::IfThenElseZero(smooth, down_before);
      to_up_right = to_up_right + hn::IfThenElseZero(smooth, left - up);
    }

    Vector holes = hn::ShiftLeft<3>(load(near.left_holes + i)) + load(near.up_right_holes + i);
    Vector near_holes = hn::And(holes, all(kAdjacentHoles));
    Vector pattern = limit(to_up_right, 1) * nine + limit(to_left, 1) * three + limit(to_up, 1);
    Vector variant = limit(up_left - prediction, 1) * three + limit(left_left + up_up - prediction - prediction, 1);
    if constexpr (Use != Temporal::Nothing) {
      const Vector before = load(near.before + i);
      const Vector right = load(near.before_right + i);
      const Vector below = load(near.before_down + i);
      const Vector hole = all(Palette::kHoleRank);
      const Vector was_hole = hn::And(ones(before == hole), all(kWasHole));
      near_holes = near_holes + was_hole;
      holes = holes + was_hole + hn::And(ones(right == hole), all(kRightWasHole)) +
              hn::And(ones(below == hole), all(kBelowWasHole));
      const Vector to_before = before - prediction;
      pattern = pattern + limit(to_before + moved + limit(to_before, 1), 2) * twenty_seven;
      variant = variant + limit(right + below - before - before, 1) * nine;
    } else {
      const Vector overall =
          hn::IfThenElse(smooth, left + across - prediction, to_left + to_up + to_up_right + to_up_right);
      pattern = pattern + limit(overall, 2) * twenty_seven;
    }

    const Vector mirrored = hn::ShiftRight<15>(pattern);
    const Vector level = level_in(kFineLevels, activity) + level_in(kCoarseLevels, hn::ShiftRight<3>(activity));
    variant = hn::IfThenElse(busy, level - ones(smooth) + all(kFirstBusyVariant), mirror(variant, mirrored));
    const Vector plain = variant * patterns + hn::Abs(pattern) + all(kContextOfVariantZero);
    store(hn::IfThenElse(near_holes == all(0), plain, holes + holes - ones(busy)), &out.contexts[i]);
    store(mirrored, &out.mirrored[i]);
  }
}

void predict(const Neighbours& near, int count, Forecasts& forecasts) {
  if (near.temporal == Temporal::Nothing) return predict_with<Temporal::Nothing>(near, count, forecasts);
  if (near.temporal == Temporal::Contexts) return predict_with<Temporal::Contexts>(near, count, forecasts);
  predict_with<Temporal::Predictions>(near, count, forecasts);
}

class EscapeMarks {
 public:
  HWY_INLINE void mark(int first, Vector symbols) {
    uint64_t escapes = 0;
    hn::StoreMaskBits(kTag, symbols == all(kEscape), reinterpret_cast<uint8_t*>(&escapes));
    bits_.append(first, escapes);
  }

  HWY_INLINE int list(int count, BatchArray& escapes) {
    int listed = 0;
    for (int first = 0; first < count; first += 64) {
      for (uint64_t left = bits_.word(first, count); left != 0; left &= left - 1) {
        escapes[listed++] = static_cast<uint16_t>(first + std::countr_zero(left));
      }
    }
    return listed;
  }

 private:
  BatchBits bits_;
};

int to_symbols(const Forecasts& forecasts, const uint16_t* ranks, int count, BatchArray& symbols, CodedDiagonal coded,
               BatchArray& escapes) {
  EscapeMarks marks;
  for (int i = 0; i < count; i += kStep) {
    const Vector rank = load(ranks + i);
    const Vector prediction = load(&forecasts.predictions[i]);
    const Vector residual = mirror(rank - prediction, load(&forecasts.mirrored[i]));
    const Vector large = all(kEscape) + ones(rank == load(&forecasts.across_edge[i]));
    const auto small = limit(residual, kLargestSmall) == residual;
    const auto hole = rank == all(Palette::kHoleRank);
    const Vector symbol = hn::IfThenElse(hole, all(kHole), hn::IfThenElse(small, residual + all(kLargestSmall), large));
    store(symbol, &symbols[i]);
    store(hn::IfThenElse(hole, prediction, rank), coded.ranks + i);
    store(with_hole(load(coded.left_holes + i), hole), coded.holes + i);
    marks.mark(i, symbol);
  }
  return marks.list(count, escapes);
}

int to_ranks(const Forecasts& forecasts, const BatchArray& symbols, int count, uint16_t* ranks, CodedDiagonal coded,
             BatchArray& escapes) {
  EscapeMarks marks;
  for (int i = 0; i < count; i += kStep) {
    const Vector symbol = load(&symbols[i]);
    const Vector residual = mirror(symbol - all(kLargestSmall), load(&forecasts.mirrored[i]));
    const auto hole = symbol == all(kHole);
    const Vector rank = hn::IfThenElse(symbol > all(kHole), load(&forecasts.across_edge[i]),
                                       load(&forecasts.predictions[i]) + hn::IfThenZeroElse(hole, residual));
    store(hn::Or(rank, ones(hole)), ranks + i);
    store(rank, coded.ranks + i);
    store(with_hole(load(coded.left_holes + i), hole), coded.holes + i);
    marks.mark(i, symbol);
  }
  return marks.list(count, escapes);
}

const FastKernels* choose_fast_kernels() {
  static constexpr FastKernels kKernels = {predict, to_symbols, to_ranks};
  return &kKernels;
}
#endif

}  // namespace mvd::lossless::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mvd::lossless {

HWY_EXPORT(choose_fast_kernels);

const FastKernels& fast_kernels(Kernels kernels) {
  return kernels == Kernels::Plain ? kPlainKernels : *HWY_DYNAMIC_DISPATCH(choose_fast_kernels)();
}

}  // namespace mvd::lossless
#endif
