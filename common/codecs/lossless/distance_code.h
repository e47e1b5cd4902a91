// SPDX-License-Identifier: LGPL-2.1-or-later
// A sample's distance from where it was expected, as yes-or-no questions.
//
// Buckets widen with the spread of the errors around, so that a rough surface takes no more questions than a smooth
// one. The bits within a bucket are close to even, and get a plain adaptive bit each. Past the last bucket comes an
// escape.
#pragma once

#include "common/codecs/lossless/candidates.h"
#include "common/codecs/lossless/place.h"

namespace mvd::lossless {

class DistanceCode {
 public:
  /// Is it the centre? Is it on the prediction's side? Then, on either side: is it in this bucket?
  static constexpr int kBuckets = 6;
  static constexpr int kQuestions = 2 + 2 * kBuckets;

  /// Gives the rank. `chance_of(question)` predicts an answer, and `learn(yes)` is told it.
  template <class Coder, class Predict, class Learn>
  int32_t code(Coder& coder, Candidates& candidates, const Place& place, const Expectation& expected, int32_t spread,
               Predict chance_of, Learn learn) {
    int direction = expected.side;
    const auto code_span = [&](uint32_t chance, int32_t nearer, int32_t farther) {
      const int32_t one = expected.centre + direction * nearer;
      const int32_t other = expected.centre + direction * farther;
      return candidates.code_within(coder, chance, std::min(one, other), std::max(one, other));
    };
    const auto ask = [&](int question, int32_t nearer, int32_t farther) {
      const bool yes = code_span(chance_of(question), nearer, farther);
      learn(yes);
      return yes;
    };

    int32_t distance = 0;
    if (!ask(0, 0, 0)) {
      const bool opposite = !ask(1, 1, kBeyondAll);
      if (opposite) direction = -direction;
      const int width_bits = static_cast<int>(std::bit_width(static_cast<uint32_t>(spread) / kSpreadOfUnitBuckets));
      int bucket = 0;
      for (distance = 1; bucket < kBuckets; ++bucket, distance += 1 << width_bits) {
        if (ask(2 + 2 * bucket + opposite, distance, distance + (1 << width_bits) - 1)) break;
      }
      if (bucket == kBuckets) {
        const int32_t beyond = Coder::kReads ? 0 : (candidates.preferred - expected.centre) * direction - distance;
        distance += static_cast<int32_t>(code_number(coder, escapes_[width_bits > 0], beyond));
      }
      for (int bit = width_bits - 1; bucket < kBuckets && bit >= 0; --bit) {
        BitModel& model = low_bits_[width_bits][bit];
        const bool nearer = code_span(model.probability(), distance, distance + (1 << bit) - 1);
        model.update(nearer);
        if (!nearer) distance += 1 << bit;
      }
    }
    const int32_t rank = expected.centre + direction * distance;
    require(rank >= 0 && rank < place.ranks, Fault::Damaged, "a sample is not in the palette");
    return rank;
  }

 private:
  // Farther than any two ranks lie apart.
  static constexpr int32_t kBeyondAll = 1 << 18;
  // In sixteenths. Up to here six buckets of one rank cover more than twice the usual error.
  static constexpr uint32_t kSpreadOfUnitBuckets = 40;
  static constexpr int kWidths = 11;
  static_assert(INT16_MAX / kSpreadOfUnitBuckets < 1 << (kWidths - 1));

  std::array<NumberModel, 2> escapes_;
  std::array<std::array<BitModel, kWidths>, kWidths> low_bits_;
};

/// Codes whether a sample is on the surface of rank `other`, rather than on that of rank `own`. That surface takes
/// the ranks up to four reaches from `other`, but none that is nearer to `own`.
template <class Coder>
bool code_on_surface(Coder& coder, Candidates& candidates, uint32_t chance, int32_t own, int32_t other, int32_t reach) {
  const int32_t outward = 4 * reach;
  const int32_t inward = std::min((std::abs(other - own) - 1) / 2, outward);
  return other > own ? candidates.code_within(coder, chance, other - inward, other + outward)
                     : candidates.code_within(coder, chance, other - outward, other + inward);
}

}  // namespace mvd::lossless
