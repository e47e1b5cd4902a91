// SPDX-License-Identifier: LGPL-2.1-or-later
// Adaptive rANS (Duda, 2013) over an alphabet of eight, shaped so that 16 symbols are coded in one vector.
//
// Symbols come in batches whose contexts are all known beforehand. A batch is coded with the distributions as they
// stood before it, sixteen symbols to a turn. Two sets of sixteen states take turns, so that one need not wait for the
// other. States have 32 bits and move by words of 16, in one stream that all share.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "common/base/bytes.h"

namespace mvd {

/// What has been learnt of the symbols in each context. Both ends learn alike, so nothing of it is sent.
struct Distributions {
  static constexpr int kSymbols = 8;
  static constexpr int kSlotBits = 12;
  static constexpr int kSlots = 1 << kSlotBits;
  static constexpr int kAgeBits = 16 - kSlotBits;
  /// So that a symbol's place in `starts` fits 16 bits.
  static constexpr int kMostContexts = (1 << 16) / kSymbols;
  /// What one sighting adds to a count. Priors are in the same unit, so they can be fractions of a sighting.
  static constexpr int kSighting = 16;
  using Row = std::array<uint16_t, kSymbols>;

  /// Appends `count` contexts, which start from the counts of `prior`.
  void add_contexts(int count, const Row& prior);

  /// By context and symbol: the symbol's first slot, above the context's age. One more row follows the last, since a
  /// symbol ends where the next entry starts, modulo kSlots.
  std::vector<Row> starts;
  /// By context and symbol: the counts up to and including the symbol's.
  std::vector<Row> sums;
};

inline constexpr int kRansLanes = 16;
inline constexpr int kRansStates = 2 * kRansLanes;
/// The most symbols in a batch. Its arrays are read and written in whole turns, so they should all be this long.
inline constexpr int kLongestBatch = 256;
using BatchArray = std::array<uint16_t, kLongestBatch>;

/// A bit for each symbol of a batch, given in order. Each word is built in a register and stored whole: a load that
/// spans several smaller stores would wait for them all to reach the cache.
class BatchBits {
 public:
  void append(int first, uint64_t bits) {
    const int shift = first & 63;
    last_ = (shift == 0 ? 0 : last_) | bits << shift;
    words_[first >> 6] = last_;
  }
  /// The bits from `first`, a multiple of 64, up to `count` at most.
  uint64_t word(int first, int count) const {
    return words_[first >> 6] & UINT64_MAX >> std::max(0, first + 64 - count);
  }

 private:
  uint64_t last_ = 0;
  std::array<uint64_t, kLongestBatch / 64> words_{};
};

/// Whether to use the kernels' plain twins, which give the same bytes.
enum class Kernels { Vector, Plain };

struct RansKernels;

class VectorRansEncoder {
 public:
  explicit VectorRansEncoder(Distributions& distributions, Kernels kernels = Kernels::Vector);

  /// Codes the first `count` symbols, and learns from them. The contexts up to the end of the turn must exist too.
  void put(const BatchArray& contexts, const BatchArray& symbols, int count);
  /// The states, and then the words.
  Bytes finish();

 private:
  // rANS is last in, first out, so symbols wait until the last is known: each as its entry in `starts` and the next.
  struct Chunk {
    std::shared_ptr<void> memory;
    int count = 0;

    uint16_t* entries() const { return static_cast<uint16_t*>(memory.get()); }
  };

  Distributions& distributions_;
  const RansKernels& kernels_;
  std::vector<Chunk> chunks_;
  uint32_t dice_ = 0;
};

class VectorRansDecoder {
 public:
  VectorRansDecoder(Distributions& distributions, ByteSpan bytes, Kernels kernels = Kernels::Vector);

  /// The inverse of VectorRansEncoder::put.
  void get(const BatchArray& contexts, BatchArray& symbols, int count);
  /// Throws unless the symbols read are exactly those that were written.
  void finish() const;

  struct State {
    /// The next turn's first.
    std::array<uint16_t, kRansStates> high;
    std::array<uint16_t, kRansStates> low;
    const uint8_t* next_word;
  };

 private:
  Distributions& distributions_;
  const RansKernels& kernels_;
  // With room for a batch to run past the end, so that only batches are checked, not words.
  Bytes padded_;
  const uint8_t* end_;
  State state_{};
  uint32_t dice_ = 0;
};

}  // namespace mvd
