// SPDX-License-Identifier: LGPL-2.1-or-later
// What the decoder believes about each coefficient: a mixture of Laplacians, one around each side information.
#pragma once

#include <optional>

#include "common/codecs/wynerziv/v1/quantisers.h"
#include "common/codecs/wynerziv/v1/refinement.h"

namespace mvd::wynerziv::v1 {

/// One guess at a picture: the two frames around it, moved to its time.
struct Hypothesis {
  Levels mean;
  /// Half their difference, the measure of doubt before anything is decoded.
  Levels doubt;
};

class NoiseModel {
 public:
  /// Several hypotheses, the best first, are fused; and a further one is refined from them as decoding goes on.
  NoiseModel(const std::vector<Hypothesis>& hypotheses, const Workers& workers);

  /// What is believed of one band while its planes are decoded. Bands may be in hand side by side.
  class Band {
   public:
    /// The odds of each block's bit in the next plane, from the top.
    std::vector<float> next_odds();
    void accept(ByteSpan bits);

   private:
    friend class NoiseModel;
    // What lies below a coefficient: the mixture's mass, up to a constant.
    double mass_below(size_t block, float coefficient) const;
    float expected(size_t block) const;

    const NoiseModel* model_ = nullptr;
    int band_ = 0;
    // Each block's coefficient lies from its low to its low + width; the masses are those below the two ends.
    std::vector<float> lows_;
    float width_ = 0;
    std::vector<double> low_masses_;
    std::vector<double> high_masses_;
    std::vector<double> middle_masses_;
    // By block, then hypothesis: 1 / the Laplacian's mean deviation.
    std::vector<float> sharpness_;
  };

  /// `quantiser` has a step.
  Band open(int band, const Quantiser& quantiser) const;
  /// Lets what is known of the only band in hand improve the side information for its next plane.
  void reconsider(Band& band);
  /// Cross-band refinement: learns from these bands, however far they got, which hypothesis is right where, and how
  /// wrong the side information is there.
  void close(const std::vector<Band>& bands);

  /// The expected value of each coefficient.
  Plane<float> picture() const;

 private:
  struct Guess {
    Bands<int16_t> mean;
    Bands<int16_t> doubt;
    // By block, in orthonormal units.
    std::vector<float> block_doubt;
    std::vector<float> detail;
    std::vector<float> error_sum;
    std::vector<float> error;
    // Of each closed band alone, as if it were a first AC band.
    Bands<float> band_errors;
    std::vector<float> evidence;
  };

  void describe(Guess& guess) const;
  void refine();
  void weigh();
  void estimate_noise(Band& band) const;

  const Workers& workers_;
  Size blocks_;
  std::optional<Refiner> refiner_;
  std::array<Intervals, kBands> known_;
  // The refined one is last.
  std::vector<Guess> guesses_;
  // By block, then hypothesis.
  std::vector<float> weights_;
  float closed_share_ = 0;
  Bands<float> decoded_;
};

}  // namespace mvd::wynerziv::v1
