// SPDX-License-Identifier: LGPL-2.1-or-later
// Interleaved range asymmetric numeral systems (Duda, 2013) over symbol tables.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "common/base/bytes.h"
#include "common/entropy/symbol_table.h"

namespace mvd {

/// Symbols take turns among this many states, so that vector code works on them all at once.
inline constexpr size_t kRansStates = 16;

class RansEncoder {
 public:
  /// Codes symbols[i] with tables[contexts[i]].
  void put(std::span<const SymbolTable> tables, std::span<const uint16_t> contexts, const uint16_t* symbols);
  /// The bytes of all that was put. The encoder is then ready for more.
  Bytes finish();
  /// The plain twin of finish().
  Bytes finish_plain();

 private:
  std::span<const uint32_t> take_whole_turns();

  // rANS is last in, first out, so symbols wait here until the last is known: each as its first slot, and in the upper
  // half the slot after its last.
  std::vector<uint32_t> pending_;
  size_t count_ = 0;
};

class RansDecoder {
 public:
  explicit RansDecoder(ByteSpan bytes);

  /// The inverse of RansEncoder::put.
  void get(std::span<const SymbolTable> tables, std::span<const uint16_t> contexts, uint16_t* symbols);
  /// The plain twin of get().
  void get_plain(std::span<const SymbolTable> tables, std::span<const uint16_t> contexts, uint16_t* symbols);
  /// Throws unless the symbols read are exactly those that were written.
  void finish() const;

  struct State {
    /// The next symbol's first.
    std::array<uint64_t, kRansStates> lanes;
    ByteSpan words;
  };

 private:
  State state_;
};

}  // namespace mvd
