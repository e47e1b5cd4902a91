// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/v1/rans.h"

#include <algorithm>
#include <bit>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/codecs/lossless/v1/rans.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#ifndef MVD_RANS_STEPS
#define MVD_RANS_STEPS
namespace mvd::lossless::v1 {
namespace {

// A state stays from kStateFloor up to kStateCeiling, and moves a word at a time. So what
// is above its slot fits 32 bits.
constexpr int kWordBytes = 3;
constexpr int kWordBits = 8 * kWordBytes;
constexpr uint64_t kStateCeiling = uint64_t{SymbolTable::kTotal} << 32;
constexpr uint64_t kStateFloor = kStateCeiling >> kWordBits;
constexpr uint32_t kSlotMask = SymbolTable::kTotal - 1;
constexpr uint32_t kLowHalf = 0xffff;

HWY_INLINE uint32_t slots_of(const SymbolTable& table, size_t symbol) {
  uint32_t both = 0;
  std::memcpy(&both, table.starts.data() + symbol, sizeof both);
  return both;
}

HWY_INLINE uint64_t with_next_word(uint64_t state, ByteSpan& words) {
  require(words.size() >= kWordBytes, Fault::Damaged, "the rANS symbols end early");
  state = state << kWordBits | words[0] << 16 | words[1] << 8 | words[2];
  words = words.subspan(kWordBytes);
  return state;
}

}  // namespace
}  // namespace mvd::lossless::v1
#endif

HWY_BEFORE_NAMESPACE();
namespace mvd::lossless::v1::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class Tag>
HWY_INLINE unsigned bits_of(Tag d, hn::Mask<Tag> mask) {
  std::array<uint8_t, 8> bits{};
  hn::StoreMaskBits(d, mask, bits.data());
  return bits[0];
}

HWY_INLINE size_t find_symbol(const SymbolTable& table, uint16_t slot_after) {
  const hn::CappedTag<uint16_t, SymbolTable::kSymbols + 1> d;
  size_t begun = 0;
  for (size_t i = 0; i < table.starts.size(); i += hn::Lanes(d)) {
    begun += hn::CountTrue(d, hn::Lt(hn::Load(d, &table.starts[i]), hn::Set(d, slot_after)));
  }
  return begun - 1;
}

// Decodes a symbol from each of the first `count` states. What the states become is written after them all.
HWY_INLINE void take_turn(uint64_t* HWY_RESTRICT states, size_t count, const SymbolTable* tables,
                          const uint16_t* HWY_RESTRICT contexts, uint16_t* HWY_RESTRICT symbols, ByteSpan& words) {
  std::array<uint32_t, kRansStates> slots{};
#pragma GCC unroll 16
  for (size_t lane = 0; lane < count; ++lane) {
    const SymbolTable& table = tables[contexts[lane]];
    const size_t symbol = find_symbol(table, static_cast<uint16_t>((states[lane] & kSlotMask) + 1));
    symbols[lane] = static_cast<uint16_t>(symbol);
    slots[lane] = slots_of(table, symbol);
  }
  const hn::CappedTag<uint64_t, 8> d;
  const hn::Rebind<uint32_t, decltype(d)> d32;
  unsigned low = 0;
  for (size_t lane = 0; lane < kRansStates; lane += hn::Lanes(d)) {
    const auto both = hn::PromoteTo(d, hn::LoadU(d32, &slots[lane]));
    const auto start = hn::And(both, hn::Set(d, kLowHalf));
    const auto before = hn::LoadU(d, states + lane);
    const auto frequency = hn::ShiftRight<16>(both) - start;
    const auto above = hn::ShiftRight<SymbolTable::kPrecisionBits>(before);
#if HWY_TARGET == HWY_SCALAR
    const auto product = frequency * above;
#else
    const hn::Repartition<uint32_t, decltype(d)> halves;
    const auto product = hn::MulEven(hn::BitCast(halves, frequency), hn::BitCast(halves, above));
#endif
    const auto after = product + hn::And(before, hn::Set(d, kSlotMask)) - start;
    hn::StoreU(after, d, states + kRansStates + lane);
    low |= bits_of(d, hn::Lt(after, hn::Set(d, kStateFloor))) << lane;
  }
  for (low &= (1U << count) - 1; low != 0; low &= low - 1) {
    uint64_t& state = states[kRansStates + std::countr_zero(low)];
    state = with_next_word(state, words);
  }
}

void get_symbols(RansDecoder::State& state, const SymbolTable* tables, std::span<const uint16_t> contexts,
                 uint16_t* symbols) {
  std::array<uint64_t, 2 * kRansStates> queue{};
  ByteSpan words = state.words;
  std::ranges::copy(state.lanes, queue.begin());
  size_t done = 0;
  for (; done + kRansStates <= contexts.size(); done += kRansStates) {
    take_turn(queue.data(), kRansStates, tables, &contexts[done], symbols + done, words);
    std::copy_n(&queue[kRansStates], kRansStates, queue.begin());
  }
  const size_t rest = contexts.size() - done;
  take_turn(queue.data(), rest, tables, contexts.data() + done, symbols + done, words);
  std::copy_n(&queue[rest], kRansStates, state.lanes.begin());
  state.words = words;
}

}  // namespace mvd::lossless::v1::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mvd::lossless::v1 {

HWY_EXPORT(get_symbols);

RansDecoder::RansDecoder(ByteSpan bytes) : state_{} {
  ByteReader in(bytes);
  for (uint64_t& lane : state_.lanes) {
    const uint64_t above_floor = in.varint();
    require(above_floor < kStateCeiling - kStateFloor, Fault::Damaged, "an rANS state is out of range");
    lane = kStateFloor + above_floor;
  }
  state_.words = in.rest();
}

void RansDecoder::get(std::span<const SymbolTable> tables, std::span<const uint16_t> contexts, uint16_t* symbols) {
  HWY_DYNAMIC_DISPATCH(get_symbols)(state_, tables.data(), contexts, symbols);
}

void RansDecoder::get_plain(std::span<const SymbolTable> tables, std::span<const uint16_t> contexts,
                            uint16_t* symbols) {
  auto& lanes = state_.lanes;
  for (const uint16_t context : contexts) {
    const auto& starts = tables[context].starts;
    uint64_t& state = lanes[0];
    const uint64_t slot = state & kSlotMask;
    size_t symbol = 0;
    while (starts[symbol + 1] <= slot) ++symbol;
    state = (starts[symbol + 1] - starts[symbol]) * (state / SymbolTable::kTotal) + slot - starts[symbol];
    if (state < kStateFloor) state = with_next_word(state, state_.words);
    *symbols++ = static_cast<uint16_t>(symbol);
    std::rotate(lanes.begin(), lanes.begin() + 1, lanes.end());
  }
}

void RansDecoder::finish() const {
  const bool unwound = std::ranges::all_of(state_.lanes, [](uint64_t lane) { return lane == kStateFloor; });
  require(unwound && state_.words.empty(), Fault::Damaged, "the rANS symbols do not end where they should");
}

}  // namespace mvd::lossless::v1
#endif
