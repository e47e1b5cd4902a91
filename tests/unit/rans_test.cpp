// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/v1/rans.h"

#include <gtest/gtest.h>

#include <cmath>

#include "common/entropy/vector_rans_kernels.h"
#include "tests/unit/kernels.h"

namespace mvd::test {
namespace {

// Any bytes decode to something, so the twins need no encoder.
const Kernel kDecodeV1("version 1 rANS decode", [](Random& random, bool plain) {
  using namespace lossless::v1;
  std::vector<SymbolTable> tables;
  for (int context = 0; context < 4; ++context) {
    SymbolTable::Counts counts{};
    for (uint16_t& count : counts) count = random.below(1 << random.below(3 * context + 1));
    counts[0] = 1000;
    tables.emplace_back(counts);
  }
  std::vector<uint16_t> contexts(random.below(700));
  for (uint16_t& context : contexts) context = random.below(4);
  ByteWriter out;
  for (size_t lane = 0; lane < lossless::v1::kRansStates; ++lane)
    out.varint(uint64_t{1} * random.below(1 << 30) << random.below(16));
  for (size_t i = 0; i < 3 * contexts.size(); ++i) out.byte(random.below(256));

  // In two calls, so that the second starts in the middle of a turn.
  RansDecoder decoder(out.bytes());
  std::vector<uint16_t> decoded(contexts.size());
  const auto get = plain ? &RansDecoder::get_plain : &RansDecoder::get;
  const size_t first = contexts.size() / 3;
  (decoder.*get)(tables, std::span(contexts).first(first), decoded.data());
  (decoder.*get)(tables, std::span(contexts).subspan(first), decoded.data() + first);
  return std::vector<int64_t>(decoded.begin(), decoded.end());
});

struct Batch {
  BatchArray contexts{};
  BatchArray symbols{};
  int count = 0;
};

constexpr int kContexts = 4;

// In context c, one symbol in 8^c is drawn evenly, and the rest are symbol 7 - c.
std::vector<Batch> batches(Random& random, int count) {
  std::vector<Batch> all(count);
  for (Batch& batch : all) {
    batch.count = random.below(kLongestBatch + 1);
    for (int i = 0; i < batch.count; ++i) {
      const int context = batch.contexts[i] = random.below(kContexts);
      batch.symbols[i] = random.below(1 << 3 * context) ? 7 - context : random.below(Distributions::kSymbols);
    }
  }
  return all;
}

Distributions untaught() {
  Distributions distributions;
  distributions.add_contexts(kContexts, {1, 0, 1, 1, 9, 1, 1, 1});
  return distributions;
}

Bytes encode(const std::vector<Batch>& all, Kernels kernels) {
  Distributions distributions = untaught();
  VectorRansEncoder encoder(distributions, kernels);
  for (const Batch& batch : all) encoder.put(batch.contexts, batch.symbols, batch.count);
  return encoder.finish();
}

void expect_decodes(const Bytes& bytes, const std::vector<Batch>& all, Kernels kernels) {
  Distributions distributions = untaught();
  VectorRansDecoder decoder(distributions, bytes, kernels);
  for (const Batch& batch : all) {
    BatchArray symbols{};
    decoder.get(batch.contexts, symbols, batch.count);
    EXPECT_TRUE(std::equal(symbols.begin(), symbols.begin() + batch.count, batch.symbols.begin()));
  }
  decoder.finish();
}

const Kernel kVectorRans("vector rANS", [](Random& random, bool plain) {
  const Kernels kernels = plain ? Kernels::Plain : Kernels::Vector;
  const std::vector<Batch> all = batches(random, random.below(200));
  const Bytes bytes = encode(all, kernels);
  expect_decodes(bytes, all, kernels);
  return std::vector<int64_t>(bytes.begin(), bytes.end());
});

// Every frequency, with states on both sides of its multiples and up to the largest.
const Kernel kRansDivision("vector rANS division", [](Random& random, bool plain) {
  const RansKernels& kernels = rans_kernels(plain ? Kernels::Plain : Kernels::Vector);
  std::vector<int64_t> results;
  for (int first = 1; first <= Distributions::kSlots; first += kRansStates) {
    std::array<uint16_t, size_t{2} * kRansStates> entries{};
    RansStates states;
    for (size_t lane = 0; lane < states.size(); ++lane) {
      const int64_t frequency = first + static_cast<int64_t>(lane);
      const int64_t quotient = (1 << 20) - random.below(1 << random.below(21));
      entries[2 * lane + 1] = static_cast<uint16_t>(frequency << Distributions::kAgeBits);
      states[lane] = std::clamp<int64_t>(quotient * frequency - random.below(3), kLowestRansState, UINT32_MAX);
    }
    std::array<uint8_t, size_t{2} * (kRansStates + kWordSlack)> words;
    results.push_back(kernels.encode(entries.data(), kRansStates, states, words.data() + words.size()) - words.data());
    results.insert(results.end(), states.begin(), states.end());
  }
  return results;
});

TEST(VectorRans, ComesWithinThreePercentOfTheEntropy) {
  Random random(1);
  const std::vector<Batch> all = batches(random, 2000);
  double bits = 0;
  for (const Batch& batch : all) {
    for (int i = 0; i < batch.count; ++i) {
      const double drawn = 1.0 / (1 << 3 * batch.contexts[i]);
      bits -= std::log2(drawn / Distributions::kSymbols + (batch.symbols[i] == 7 - batch.contexts[i] ? 1 - drawn : 0));
    }
  }
  EXPECT_LT(8.0 * static_cast<double>(encode(all, Kernels::Vector).size()), 1.03 * bits);
}

TEST(VectorRans, RefusesTooFewWordsAndTooMany) {
  Random random(2);
  const std::vector<Batch> all = batches(random, 20);
  Bytes bytes = encode(all, Kernels::Vector);
  const auto decode = [&] {
    Distributions distributions = untaught();
    VectorRansDecoder decoder(distributions, bytes);
    BatchArray symbols{};
    for (const Batch& batch : all) decoder.get(batch.contexts, symbols, batch.count);
    decoder.finish();
  };
  bytes.resize(bytes.size() + 2);
  EXPECT_THROW(decode(), Error);
  bytes.resize(bytes.size() / 2);
  EXPECT_THROW(decode(), Error);
}

}  // namespace
}  // namespace mvd::test
