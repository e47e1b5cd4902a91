// SPDX-License-Identifier: LGPL-2.1-or-later
// Interleaved range asymmetric numeral systems (Duda, 2013) over symbol tables, as version 1 wrote them.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "common/base/bytes.h"
#include "common/codecs/lossless/v1/symbol_table.h"

namespace mvd::lossless::v1 {

/// Symbols take turns among this many states, so that vector code works on them all at once.
inline constexpr size_t kRansStates = 16;

class RansDecoder {
 public:
  explicit RansDecoder(ByteSpan bytes);

  /// Decodes symbols[i] with tables[contexts[i]].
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

}  // namespace mvd::lossless::v1
