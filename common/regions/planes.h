// SPDX-License-Identifier: LGPL-2.1-or-later
// A plane for each region: fitting, coding and painting. What a decoder runs is plain IEEE arithmetic.
#pragma once

#include <span>
#include <vector>

#include "common/entropy/context.h"
#include "common/entropy/mask_model.h"
#include "common/hybrid/moments.h"
#include "common/hybrid/picture.h"
#include "common/regions/segmentation.h"

namespace mvd::regions {

using hybrid::Ramp;

/// The level of a plane that has nothing to start from.
inline constexpr double kFirstGuess = 8192;

/// The sums over a region's samples that a plane is fitted from.
struct Sums : hybrid::Moments {
  double vv = 0;

  Sums& operator+=(const Sums& other);
  Ramp plane() const { return fit(1); }
  /// The sum of squared errors.
  double misfit(const Ramp& ramp) const;
  /// The value of `ramp` at the centre of the samples.
  double centre_of(const Ramp& ramp) const;
};

/// By segment, over the samples where `counted` is 1, or all if it is empty. Without `levels`, only the shapes.
std::vector<Sums> sums_of(const Segments& segments, hybrid::Levels levels = {}, MaskView counted = {});
/// By group, given each member's group.
std::vector<Sums> sums_by(std::span<const int32_t> groups, int count, std::span<const Sums> members);
/// Of each segment whose RMS error from its plane is above `tolerance`, leaves out the samples that lie farther off
/// than that error.
std::vector<Sums> trimmed(std::vector<Sums> sums, const Segments& segments, hybrid::Levels levels, MaskView counted,
                          double tolerance);

/// Sets row[first] up to row[end - 1], clamped to levels.
void paint_run(const Ramp& plane, int y, int first, int end, hybrid::Level* row);
/// Samples in no segment repeat the one before. The picture is extended.
hybrid::Picture paint(const Segments& segments, std::span<const Ramp> planes);

/// Codes planes as changes to a guess. Their steps shrink as regions grow, so that each adds about the same error.
class PlaneCoder {
 public:
  using Correction = hybrid::Correction;

  /// `step` is in levels, for a region of one sample.
  explicit PlaneCoder(int step) : step_(step) {}

  /// `shape` is the region as both ends know it, and `data` the samples to fit. No change, unless it lowers the
  /// squared error by more than `lambda` a bit.
  Correction choose(const Sums& shape, const Sums& data, const Ramp& guess, double lambda);
  /// For BinaryEncoder, BinaryDecoder, BinaryCounter and CostEstimator. Gives the plane, and sets `correction`.
  template <class Coder>
  Ramp code(Coder& coder, const Sums& shape, const Ramp& guess, Correction& correction) {
    const size_t size_class = std::min<size_t>(std::bit_width(static_cast<uint32_t>(shape.n)) / 2, changed_.size() - 1);
    if (!code_bit(coder, changed_[size_class], correction != Correction{})) return guess;
    correction.level = code_signed(coder, level_, correction.level);
    if (code_bit(coder, sloped_[size_class], correction.across != 0 || correction.down != 0)) {
      correction.across = code_signed(coder, slope_, correction.across);
      correction.down = code_signed(coder, slope_, correction.down);
    }
    return corrected(shape, guess, correction);
  }

 private:
  Ramp steps(const Sums& shape) const;
  Ramp corrected(const Sums& shape, const Ramp& guess, const Correction& correction) const;

  double step_;
  std::array<Context, 7> changed_;
  std::array<Context, 7> sloped_;
  MagnitudeContexts level_;
  MagnitudeContexts slope_;
};

}  // namespace mvd::regions
