// SPDX-License-Identifier: LGPL-2.1-or-later
// The inner loops of vector_rans.h.
#pragma once

#include "common/entropy/vector_rans.h"

namespace mvd {

/// A state is at least this between symbols, and the encoder starts from it.
inline constexpr uint32_t kLowestRansState = 1 << 16;
/// How many words RansKernels::encode may overwrite below those that it writes.
inline constexpr int kWordSlack = 8;

using RansStates = std::array<uint32_t, kRansStates>;

/// Learning costs more than coding, and a context that has seen much gains little from one more sighting. So a context
/// has an age, which grows with the logarithm of its sightings, and learns only from one batch in 2^age: from those
/// whose `learning_age`, drawn at random, is at least its own. The choice is blind to the symbols, so it adds no bias.
struct RansKernels {
  /// Writes two entries for each symbol, in whole turns, and learns.
  void (*look_up)(Distributions& distributions, const uint16_t* contexts, const uint16_t* symbols, int count,
                  int learning_age, uint16_t* entries);
  /// Codes whole turns of entries, from the last to the first. Writes words downwards from `words`, and gives the
  /// lowest.
  uint8_t* (*encode)(const uint16_t* entries, int count, RansStates& states, uint8_t* words);
  /// Decodes a batch, and learns.
  void (*decode)(Distributions& distributions, const uint16_t* contexts, uint16_t* symbols, int count, int learning_age,
                 VectorRansDecoder::State& state);
};

const RansKernels& rans_kernels(Kernels kernels);

/// The entries of Distributions::starts for these sums.
Distributions::Row starts_for(const Distributions::Row& sums);

}  // namespace mvd
