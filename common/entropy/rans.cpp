#include "common/entropy/rans.h"

#include <algorithm>
#include <cstring>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/entropy/rans.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#ifndef MVD_RANS_STEPS
#define MVD_RANS_STEPS
namespace mvd {
namespace {

// A state stays within [kStateFloor, kStateFloor << 32), and moves 32 bits at a time.
constexpr uint64_t kStateFloor = uint64_t{1} << 31;

HWY_INLINE uint32_t slot_of(uint64_t state) {
  return state & (SymbolTable::kTotal - 1);
}

HWY_INLINE uint64_t remove_symbol(uint64_t state, const SymbolTable& table, size_t symbol, ByteReader& words) {
  const uint32_t start = table.starts[symbol];
  state = (table.starts[symbol + 1] - start) * (state >> SymbolTable::kPrecisionBits) + slot_of(state) - start;
  if (HWY_UNLIKELY(state < kStateFloor)) state = (state << 32) | words.word32();
  return state;
}

}  // namespace
}  // namespace mvd
#endif

HWY_BEFORE_NAMESPACE();
namespace mvd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

HWY_INLINE size_t find_symbol(const SymbolTable& table, uint32_t slot) {
  const hn::CappedTag<uint16_t, SymbolTable::kSymbols + 1> d;
  const auto wanted = hn::Set(d, static_cast<uint16_t>(slot));
  size_t beyond = 0;
  for (size_t i = 0; i < table.starts.size(); i += hn::Lanes(d)) {
    beyond += hn::CountTrue(d, hn::Lt(wanted, hn::Load(d, &table.starts[i])));
  }
  return SymbolTable::kSymbols - beyond;
}

void get_symbols(RansDecoder::State& state, const SymbolTable* tables, std::span<const uint16_t> contexts,
                 uint16_t* symbols) {
  // The states queue up here, each followed by what it becomes.
  constexpr size_t kBatch = 512;
  std::array<uint64_t, kBatch + kRansStates> queue;  // NOLINT(*-member-init): written before it is read
  while (!contexts.empty()) {
    const size_t count = std::min(kBatch, contexts.size());
    std::ranges::copy(state.lanes, queue.begin());
    for (size_t i = 0; i < count; ++i) {
      const SymbolTable& table = tables[contexts[i]];
      const size_t symbol = find_symbol(table, slot_of(queue[i]));
      queue[i + kRansStates] = remove_symbol(queue[i], table, symbol, state.words);
      *symbols++ = static_cast<uint16_t>(symbol);
    }
    std::copy_n(&queue[count], kRansStates, state.lanes.begin());
    contexts = contexts.subspan(count);
  }
}

}  // namespace mvd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mvd {

HWY_EXPORT(get_symbols);

namespace {

// By frequency: a product with it is the quotient or one less, far sooner than a division gives it.
const std::vector<uint64_t>& reciprocals() {
  static const std::vector<uint64_t> kTable = [] {
    std::vector<uint64_t> table(SymbolTable::kTotal);
    for (size_t frequency = 1; frequency < table.size(); ++frequency) table[frequency] = UINT64_MAX / frequency;
    return table;
  }();
  return kTable;
}

}  // namespace

void RansEncoder::put(std::span<const SymbolTable> tables, std::span<const uint16_t> contexts,
                      const uint16_t* symbols) {
  if (pending_.size() < count_ + contexts.size()) pending_.resize(count_ + contexts.size());
  Slots* slots = pending_.data() + count_;
  count_ += contexts.size();
  for (const uint16_t context : contexts) {
    const SymbolTable& table = tables[context];
    std::memcpy(slots++, &table.starts[*symbols++], sizeof(Slots));
  }
}

Bytes RansEncoder::finish() {
  std::vector<uint32_t> words;
  const uint64_t* const reciprocal = reciprocals().data();
  std::array<uint64_t, kRansStates> lanes{};
  lanes.fill(kStateFloor);
  const auto add_symbol = [&](uint64_t& state, Slots slots) {
    const uint64_t frequency = slots.end - slots.start;
    if (state >= (kStateFloor << (32 - SymbolTable::kPrecisionBits)) * frequency) [[unlikely]] {
      words.push_back(static_cast<uint32_t>(state));
      state >>= 32;
    }
    auto quotient = static_cast<uint64_t>((static_cast<__uint128_t>(state) * reciprocal[frequency]) >> 64);
    quotient += state - quotient * frequency >= frequency;
    state += slots.start + quotient * (SymbolTable::kTotal - frequency);
  };
  size_t left = std::exchange(count_, 0);
  for (; left % kRansStates != 0; --left) add_symbol(lanes[(left - 1) % kRansStates], pending_[left - 1]);
  for (const Slots* group = pending_.data() + left; group != pending_.data();) {
    group -= kRansStates;
#pragma GCC unroll 8
    for (size_t lane = kRansStates; lane-- > 0;) add_symbol(lanes[lane], group[lane]);
  }
  ByteWriter out;
  for (const uint64_t state : lanes) out.varint(state);
  std::for_each(words.rbegin(), words.rend(), [&out](uint32_t word) { out.word32(word); });
  return out.take();
}

RansDecoder::RansDecoder(ByteSpan bytes) : state_{{}, ByteReader(bytes)} {
  for (uint64_t& lane : state_.lanes) lane = state_.words.varint();
}

void RansDecoder::get(std::span<const SymbolTable> tables, std::span<const uint16_t> contexts, uint16_t* symbols) {
  HWY_DYNAMIC_DISPATCH(get_symbols)(state_, tables.data(), contexts, symbols);
}

void RansDecoder::get_plain(std::span<const SymbolTable> tables, std::span<const uint16_t> contexts,
                            uint16_t* symbols) {
  auto& lanes = state_.lanes;
  for (const uint16_t context : contexts) {
    const SymbolTable& table = tables[context];
    size_t symbol = 0;
    while (table.starts[symbol + 1] <= slot_of(lanes[0])) ++symbol;
    lanes[0] = remove_symbol(lanes[0], table, symbol, state_.words);
    *symbols++ = static_cast<uint16_t>(symbol);
    std::rotate(lanes.begin(), lanes.begin() + 1, lanes.end());
  }
}

void RansDecoder::finish() const {
  const bool unwound =
      std::all_of(state_.lanes.begin(), state_.lanes.end(), [](uint64_t lane) { return lane == kStateFloor; });
  require(unwound && state_.words.at_end(), Fault::Damaged, "the rANS symbols do not end where they should");
}

}  // namespace mvd
#endif
