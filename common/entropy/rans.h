// Interleaved range asymmetric numeral systems (Duda, 2013) over symbol tables.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "common/base/bytes.h"
#include "common/entropy/symbol_table.h"

namespace mvd {

/// Symbols take turns among this many states, so that a processor works on several at once.
inline constexpr size_t kRansStates = 8;

class RansEncoder {
 public:
  /// Codes symbols[i] with tables[contexts[i]].
  void put(std::span<const SymbolTable> tables, std::span<const uint16_t> contexts, const uint16_t* symbols);
  /// The bytes of all that was put. The encoder is then ready for more.
  Bytes finish();

 private:
  struct Slots {
    uint16_t start;
    uint16_t end;
  };
  // rANS is last in, first out, so symbols wait here until the last is known.
  std::vector<Slots> pending_;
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
    std::array<uint64_t, kRansStates> lanes;
    ByteReader words;
  };

 private:
  State state_;
};

}  // namespace mvd
