// SPDX-License-Identifier: LGPL-2.1-or-later
// Side information that improves as a picture is decoded.
//
// Motion is a pixel or two out at just the edges that cost the most. So every moved frame, and the best of them
// shifted a little each way, is a candidate for each block, and counts for as much as it agrees with what has been
// decoded there and nearby.
#pragma once

#include "common/base/workers.h"
#include "common/codecs/wynerziv/bands.h"

namespace mvd::wynerziv::v1 {

/// What has been decoded of a band: each block's coefficient lies from its low to its low + width.
struct Intervals {
  std::vector<float> lows;
  float width = 0;
};

/// A weighted mean over a block and its eight neighbours.
std::vector<float> smoothed(const std::vector<float>& by_block, Size blocks);

class Refiner {
 public:
  struct Estimate {
    Bands<int16_t> mean;
    Bands<int16_t> deviation;
  };

  /// The first `shifted` pictures are tried at every shift.
  Refiner(const std::vector<Levels>& pictures, size_t shifted);
  /// Bands of which nothing is known have no lows.
  Estimate estimate(const std::array<Intervals, kBands>& known, const Workers& workers) const;

 private:
  struct Candidate {
    Levels picture;
    float prior;
  };

  std::vector<Candidate> candidates_;
};

}  // namespace mvd::wynerziv::v1
