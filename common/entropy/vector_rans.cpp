// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/entropy/vector_rans.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include "common/base/plane_pool.h"
#include "common/entropy/vector_rans_kernels.h"

namespace mvd {
namespace {

// 64 KB, which the plane pool keeps for the next slice.
constexpr int kChunkSymbols = 16384;

// At least n with a chance of 2^-n.
int draw_learning_age(uint32_t& dice) {
  dice += 0x9e3779b9;  // The golden ratio, whose multiples spread evenly.
  return std::countl_zero(dice | 1);
}

}  // namespace

void Distributions::add_contexts(int count, const Row& prior) {
  Row row;
  std::partial_sum(prior.begin(), prior.end(), row.begin());
  starts.resize(sums.size());
  sums.resize(sums.size() + count, row);
  starts.resize(sums.size() + 1, starts_for(row));
}

VectorRansEncoder::VectorRansEncoder(Distributions& distributions, Kernels kernels)
    : distributions_(distributions), kernels_(rans_kernels(kernels)) {}

void VectorRansEncoder::put(const BatchArray& contexts, const BatchArray& symbols, int count) {
  if (chunks_.empty() || chunks_.back().count + kLongestBatch > kChunkSymbols) {
    chunks_.push_back({allocate_samples((2 * kChunkSymbols + kWordSlack) * sizeof(uint16_t))});
  }
  Chunk& chunk = chunks_.back();
  kernels_.look_up(distributions_, contexts.data(), symbols.data(), count, draw_learning_age(dice_),
                   chunk.entries() + ptrdiff_t{2} * chunk.count);
  chunk.count += (count + kRansLanes - 1) / kRansLanes * kRansLanes;
}

Bytes VectorRansEncoder::finish() {
  RansStates states;
  states.fill(kLowestRansState);
  // A symbol gives at most a word, so a chunk's words can take the place of the entries that are done with.
  std::vector<ByteSpan> words(chunks_.size());
  for (size_t i = chunks_.size(); i-- > 0;) {
    const Chunk& chunk = chunks_[i];
    auto* const end = reinterpret_cast<uint8_t*>(chunk.entries() + ptrdiff_t{2} * chunk.count + kWordSlack);
    words[i] = {kernels_.encode(chunk.entries(), chunk.count, states, end), end};
  }
  ByteWriter out;
  for (const uint32_t state : states) out.varint(state - kLowestRansState);
  for (const ByteSpan part : words) out.raw(part);
  chunks_.clear();
  return out.take();
}

VectorRansDecoder::VectorRansDecoder(Distributions& distributions, ByteSpan bytes, Kernels kernels)
    : distributions_(distributions), kernels_(rans_kernels(kernels)) {
  ByteReader in(bytes);
  for (int lane = 0; lane < kRansStates; ++lane) {
    const uint64_t above_lowest = in.varint();
    require(above_lowest <= UINT32_MAX - kLowestRansState, Fault::Damaged, "an rANS state is out of range");
    state_.high[lane] = static_cast<uint16_t>((above_lowest + kLowestRansState) >> 16);
    state_.low[lane] = static_cast<uint16_t>(above_lowest);
  }
  const ByteSpan words = in.rest();
  padded_.resize(words.size() + (kLongestBatch + kRansLanes) * sizeof(uint16_t));
  std::ranges::copy(words, padded_.begin());
  state_.next_word = padded_.data();
  end_ = padded_.data() + words.size();
}

void VectorRansDecoder::get(const BatchArray& contexts, BatchArray& symbols, int count) {
  kernels_.decode(distributions_, contexts.data(), symbols.data(), count, draw_learning_age(dice_), state_);
  require(state_.next_word <= end_, Fault::Damaged, "the rANS symbols end early");
}

void VectorRansDecoder::finish() const {
  bool unwound = state_.next_word == end_;
  for (int lane = 0; lane < kRansStates; ++lane) {
    unwound &= (uint32_t{state_.high[lane]} << 16 | state_.low[lane]) == kLowestRansState;
  }
  require(unwound, Fault::Damaged, "the rANS symbols do not end where they should");
}

}  // namespace mvd
