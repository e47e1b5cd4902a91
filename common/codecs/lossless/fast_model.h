// SPDX-License-Identifier: LGPL-2.1-or-later
// The fast method's work on a whole diagonal: predictions and contexts, and the way from ranks to symbols and back.
#pragma once

#include <array>
#include <cstdint>

#include "common/entropy/vector_rans.h"

namespace mvd::lossless {

/// What a slice takes from the map before.
enum class Temporal : uint8_t { Nothing, Contexts, Predictions };

/// Steps that add up to no more than this are a sensor's flicker between two or three values, not a slope.
inline constexpr int kFlickerActivity = 3;

/// What the encoder chooses for a slice.
struct SliceMode {
  Temporal temporal = Temporal::Nothing;
  /// The depth is so finely stepped that even the smallest steps are slopes.
  bool fine = false;
};

/// Each pointer gives that neighbour for every sample of a diagonal.
struct Neighbours {
  /// Ranks, where a hole has the rank that was predicted for it, so that predictions carry across holes.
  const uint16_t* left;
  const uint16_t* up;
  const uint16_t* up_left;
  const uint16_t* up_right;
  const uint16_t* left_left;
  const uint16_t* up_up;
  /// Of the left and the upper-right neighbour: bit n says that the sample n places to its left is a hole, up to 2.
  const uint16_t* left_holes;
  const uint16_t* up_right_holes;
  /// Ranks in the map before, with Palette::kHoleRank for a hole.
  const uint16_t* before;
  const uint16_t* before_left;
  const uint16_t* before_up;
  const uint16_t* before_right;
  const uint16_t* before_down;
  Temporal temporal;
  /// The most activity that calm ground has.
  int calm_activity;
};

/// A sample's first symbol. Below kHole it is the residual plus kLargestSmall, mirrored if its context is.
enum FirstSymbol : uint16_t { kLargestSmall = 2, kHole = 5, kAcrossEdge, kEscape };

/// Contexts come in three classes: beside a hole, on calm ground, and on slopes, edges and noise.
inline constexpr int kHoleContexts = 512 * 2;
/// The others are a pattern, of which only the positive half is needed, in one of so many variants.
inline constexpr int kPatterns = (27 * 5 + 1) / 2;
inline constexpr int kCalmVariants = 27;
inline constexpr int kBusyLevels = 8;
inline constexpr int kCalmContexts = kCalmVariants * kPatterns;
inline constexpr int kBusyContexts = 2 * kBusyLevels * kPatterns;
inline constexpr int kFirstContexts = kHoleContexts + kCalmContexts + kBusyContexts;

/// What is known of each sample of a diagonal before it is coded.
struct alignas(64) Forecasts {
  BatchArray predictions;
  BatchArray contexts;
  /// All ones where the context was mirrored, or 0.
  BatchArray mirrored;
  /// The neighbour that lies farthest from the prediction: at an edge, the one on its other side.
  BatchArray across_edge;
  /// The sum of the steps between the neighbours.
  BatchArray activity;
};

/// Where a diagonal goes once it is coded, in the form that Neighbours has.
struct CodedDiagonal {
  uint16_t* ranks;
  uint16_t* holes;
  const uint16_t* left_holes;
};

/// The kernels work on so many samples at once at most, and so read and write past `count`.
inline constexpr int kWidestStep = 32;
static_assert(kLongestBatch % kWidestStep == 0);

struct FastKernels {
  void (*predict)(const Neighbours& near, int count, Forecasts& forecasts);
  /// Both list the samples whose symbol is kEscape, and give their number. to_ranks() leaves their ranks open.
  int (*to_symbols)(const Forecasts& forecasts, const uint16_t* ranks, int count, BatchArray& symbols,
                    CodedDiagonal coded, BatchArray& escapes);
  int (*to_ranks)(const Forecasts& forecasts, const BatchArray& symbols, int count, uint16_t* ranks,
                  CodedDiagonal coded, BatchArray& escapes);
};

const FastKernels& fast_kernels(Kernels kernels);

}  // namespace mvd::lossless
