// SPDX-License-Identifier: LGPL-2.1-or-later
// Decoding one bit plane from its syndrome, by sum-product belief propagation.
//
// Beliefs are odds, the chance of 0 over the chance of 1, so that no logarithm or exponential is needed.
#pragma once

#include "common/codecs/wynerziv/syndrome_code.h"

namespace mvd::wynerziv {

class BeliefPropagation {
 public:
  /// `odds` is what the side information says of each bit.
  BeliefPropagation(const SyndromeCode& code, std::vector<float> odds);

  /// Whether bits() fit the first so many syndrome bits. A call with more of them goes on from where the last stopped.
  /// It gives up after `patience` rounds without progress.
  bool solve(ByteSpan syndrome, int patience);
  /// Forgets what it has worked out.
  void restart();
  Bytes bits() const;

 private:
  struct Check {
    uint32_t end;
    bool odd;
  };

  void set_checks(ByteSpan syndrome);
  void update(std::span<const Check> checks, uint32_t first_edge);
  size_t unmet_checks() const;

  const SyndromeCode& code_;
  std::vector<float> prior_;
  // The product of a bit's messages needs the range of a double.
  std::vector<double> odds_;
  // By edge, from its check to its bit.
  std::vector<float> messages_;
  std::vector<Check> checks_;
  std::vector<float> leanings_;
  std::vector<float> products_;
};

/// Replaces each bit's odds by the chance of 0 less the chance of 1, leaving out what this check had said.
void lean(float* odds, const float* messages, size_t count);
void lean_plain(float* odds, const float* messages, size_t count);
/// From a check's product of leanings, each edge's new message. Leanings become the factor by which it changed.
void answer(float* leanings, const float* products, float* messages, size_t count);
void answer_plain(float* leanings, const float* products, float* messages, size_t count);

}  // namespace mvd::wynerziv
