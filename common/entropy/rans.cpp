#include "common/entropy/rans.h"

#include <algorithm>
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

HWY_INLINE uint64_t remove_symbol(uint64_t state, SymbolTable& table, int symbol, ByteReader& words) {
  const uint32_t start = table.starts[symbol];
  state = (table.starts[symbol + 1] - start) * (state >> SymbolTable::kPrecisionBits) + slot_of(state) - start;
  if (HWY_UNLIKELY(state < kStateFloor)) state = (state << 32) | words.word32();
  table.count(symbol);
  return state;
}

}  // namespace
}  // namespace mvd
#endif

HWY_BEFORE_NAMESPACE();
namespace mvd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

HWY_INLINE int find_symbol(const SymbolTable& table, uint32_t slot) {
  const hn::CappedTag<uint16_t, SymbolTable::kSymbols + 1> d;
  const auto wanted = hn::Set(d, static_cast<uint16_t>(slot));
  size_t beyond = 0;
  for (size_t i = 0; i < table.starts.size(); i += hn::Lanes(d)) {
    beyond += hn::CountTrue(d, hn::Lt(wanted, hn::Load(d, &table.starts[i])));
  }
  return SymbolTable::kSymbols - static_cast<int>(beyond);
}

void get_symbols(RansDecoder::State& state, SymbolTable* tables, std::span<const uint16_t> contexts,
                 uint16_t* symbols) {
  auto [first, second, third, fourth] = state.lanes;
  for (const uint16_t context : contexts) {
    SymbolTable& table = tables[context];
    const int symbol = find_symbol(table, slot_of(first));
    const uint64_t last = remove_symbol(first, table, symbol, state.words);
    *symbols++ = static_cast<uint16_t>(symbol);
    first = second;
    second = third;
    third = fourth;
    fourth = last;
  }
  state.lanes = {first, second, third, fourth};
}

}  // namespace mvd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mvd {

HWY_EXPORT(get_symbols);

void RansEncoder::put(std::span<SymbolTable> tables, std::span<const uint16_t> contexts, const uint16_t* symbols) {
  if (pending_.size() < count_ + contexts.size()) pending_.resize(count_ + contexts.size());
  Slots* slots = pending_.data() + count_;
  count_ += contexts.size();
  for (const uint16_t context : contexts) {
    SymbolTable& table = tables[context];
    const int symbol = *symbols++;
    *slots++ = {table.starts[symbol], table.starts[symbol + 1]};
    table.count(symbol);
  }
}

Bytes RansEncoder::finish() {
  std::vector<uint32_t> words;
  uint64_t first = kStateFloor;
  uint64_t second = kStateFloor;
  uint64_t third = kStateFloor;
  uint64_t fourth = kStateFloor;
  for (size_t i = std::exchange(count_, 0); i-- > 0;) {
    const Slots slots = pending_[i];
    const uint64_t frequency = slots.end - slots.start;
    uint64_t state = fourth;
    if (state >= (kStateFloor << (32 - SymbolTable::kPrecisionBits)) * frequency) [[unlikely]] {
      words.push_back(static_cast<uint32_t>(state));
      state >>= 32;
    }
    fourth = third;
    third = second;
    second = first;
    first = ((state / frequency) << SymbolTable::kPrecisionBits) + state % frequency + slots.start;
  }
  ByteWriter out;
  for (const uint64_t state : {first, second, third, fourth}) out.varint(state);
  std::for_each(words.rbegin(), words.rend(), [&out](uint32_t word) { out.word32(word); });
  return out.take();
}

RansDecoder::RansDecoder(ByteSpan bytes) : state_{{}, ByteReader(bytes)} {
  for (uint64_t& lane : state_.lanes) lane = state_.words.varint();
}

void RansDecoder::get(std::span<SymbolTable> tables, std::span<const uint16_t> contexts, uint16_t* symbols) {
  HWY_DYNAMIC_DISPATCH(get_symbols)(state_, tables.data(), contexts, symbols);
}

void RansDecoder::get_plain(std::span<SymbolTable> tables, std::span<const uint16_t> contexts, uint16_t* symbols) {
  auto& lanes = state_.lanes;
  for (const uint16_t context : contexts) {
    SymbolTable& table = tables[context];
    int symbol = 0;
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
