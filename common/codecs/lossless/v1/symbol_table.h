// SPDX-License-Identifier: LGPL-2.1-or-later
// The distribution of one context's symbols, for rANS.
#pragma once

#include <array>
#include <cstdint>

namespace mvd::lossless::v1 {

/// Counts the symbols that it is shown, but renews its frequencies only now and then: nearly as cheap as a static
/// table, and no table is ever sent.
struct alignas(64) SymbolTable {
  static constexpr int kSymbols = 31;
  static constexpr int kPrecisionBits = 15;
  static constexpr uint32_t kTotal = 1U << kPrecisionBits;
  /// What one sighting adds to a count.
  static constexpr uint16_t kSighting = 8;
  using Counts = std::array<uint16_t, kSymbols>;

  explicit SymbolTable(const Counts& prior) : counts(prior) { renew(); }

  void count(int symbol) {
    counts[symbol] += kSighting;
    if (--until_renewal == 0) [[unlikely]] {
      renew();
    }
  }

  void renew();

  /// Symbol s owns the slots from starts[s] up to starts[s + 1]; each owns at least one.
  std::array<uint16_t, kSymbols + 1> starts{};
  Counts counts;
  uint16_t until_renewal = 0;
};

}  // namespace mvd::lossless::v1
