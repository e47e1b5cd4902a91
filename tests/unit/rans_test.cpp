// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/entropy/rans.h"

#include <gtest/gtest.h>

#include "tests/unit/kernels.h"

namespace mvd::test {
namespace {

struct Message {
  std::vector<SymbolTable> tables;
  std::vector<uint16_t> contexts;
  std::vector<uint16_t> symbols;

  explicit Message(Random& random) {
    for (int context = 0; context < 4; ++context) {
      SymbolTable::Counts counts{};
      for (uint16_t& count : counts) count = random.below(1 << random.below(3 * context + 1));
      counts[0] = 1000;
      tables.emplace_back(counts);
    }
    for (int left = random.below(700); left > 0; --left) {
      contexts.push_back(random.below(4));
      symbols.push_back(random.below(3) ? 0 : random.below(SymbolTable::kSymbols));
    }
  }

  Bytes encode(bool plain) const {
    RansEncoder encoder;
    encoder.put(tables, contexts, symbols.data());
    return plain ? encoder.finish_plain() : encoder.finish();
  }

  // In two calls, so that the second starts in the middle of a turn.
  std::vector<uint16_t> decode(const Bytes& bytes, bool plain) const {
    RansDecoder decoder(bytes);
    std::vector<uint16_t> decoded(symbols.size());
    const auto get = plain ? &RansDecoder::get_plain : &RansDecoder::get;
    const size_t first = symbols.size() / 3;
    (decoder.*get)(tables, std::span(contexts).first(first), decoded.data());
    (decoder.*get)(tables, std::span(contexts).subspan(first), decoded.data() + first);
    decoder.finish();
    return decoded;
  }
};

const Kernel kEncode("rANS encode", [](Random& random, bool plain) {
  const Bytes bytes = Message(random).encode(plain);
  return std::vector<int64_t>(bytes.begin(), bytes.end());
});

const Kernel kDecode("rANS decode", [](Random& random, bool plain) {
  const Message message(random);
  const auto decoded = message.decode(message.encode(true), plain);
  EXPECT_EQ(decoded, message.symbols);
  return std::vector<int64_t>(decoded.begin(), decoded.end());
});

}  // namespace
}  // namespace mvd::test
