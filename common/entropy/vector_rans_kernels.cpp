// SPDX-License-Identifier: LGPL-2.1-or-later
// The plain twins come first, and are the definition.
#include "common/entropy/vector_rans_kernels.h"

#include <algorithm>
#include <bit>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/entropy/vector_rans_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#ifndef MVD_VECTOR_RANS_PLAIN
#define MVD_VECTOR_RANS_PLAIN
namespace mvd {
namespace {

using Row = Distributions::Row;
constexpr int kSymbols = Distributions::kSymbols;
constexpr int kSlots = Distributions::kSlots;
constexpr int kSlotBits = Distributions::kSlotBits;
constexpr int kAgeBits = Distributions::kAgeBits;
constexpr int kAgeMask = (1 << kAgeBits) - 1;

// A context comes of age 1 after this many sightings, and one older each time that they double.
constexpr uint32_t kYouth = 8 * Distributions::kSighting;
constexpr int kOldestAge = 6;
// Counts are halved from here, so that they follow a scene that changes, and fit 16 bits.
constexpr int kLargestTotal = 512 * Distributions::kSighting;

HWY_INLINE int age_for(uint32_t total) {
  return std::min(static_cast<int>(std::bit_width(total / kYouth)), kOldestAge);
}

// With 16 bits of fraction. Each symbol has one slot whatever its count.
HWY_INLINE uint32_t slots_per_count(uint32_t total) {
  return ((kSlots - kSymbols) << 16) / total;
}

// Most learning falls in the batches from which even the oldest contexts learn. Three in four of those only count.
HWY_INLINE bool renews_starts(int learning_age) {
  return learning_age < kOldestAge || learning_age >= kOldestAge + 2;
}

template <class T>
void swap_sets(std::array<T, kRansStates>& states) {
  std::swap_ranges(states.begin(), states.begin() + kRansLanes, states.begin() + kRansLanes);
}

uint32_t frequency_of(uint16_t entry, uint16_t next) {
  return (((next >> kAgeBits) - (entry >> kAgeBits) - 1) & (kSlots - 1)) + 1;
}

void learn_plain(Distributions& distributions, const uint16_t* contexts, const uint16_t* symbols, int count,
                 int learning_age) {
  std::array<bool, kLongestBatch> learns{};
  for (int i = 0; i < count; ++i) learns[i] = (distributions.starts[contexts[i]][0] & kAgeMask) <= learning_age;
  for (int i = 0; i < count; ++i) {
    if (!learns[i]) continue;
    Row& sums = distributions.sums[contexts[i]];
    if (sums.back() >= kLargestTotal) {
      for (uint16_t& sum : sums) sum /= 2;
    }
    for (int symbol = symbols[i]; symbol < kSymbols; ++symbol) sums[symbol] += Distributions::kSighting;
    if (renews_starts(learning_age)) distributions.starts[contexts[i]] = starts_for(sums);
  }
}

void look_up_plain(Distributions& distributions, const uint16_t* contexts, const uint16_t* symbols, int count,
                   int learning_age, uint16_t* entries) {
  for (int i = 0; i < count; ++i) {
    const Row& starts = distributions.starts[contexts[i]];
    *entries++ = starts[symbols[i]];
    *entries++ = starts[(symbols[i] + 1) % kSymbols];
  }
  // The last turn is filled with a symbol that owns every slot, and so leaves its state as it is.
  std::fill_n(entries, 2 * (-count & (kRansLanes - 1)), 0);
  learn_plain(distributions, contexts, symbols, count, learning_age);
}

uint8_t* encode_plain(const uint16_t* entries, int count, RansStates& states, uint8_t* words) {
  for (ptrdiff_t i = count - 1; i >= 0; --i) {
    const uint32_t start = entries[2 * i] >> kAgeBits;
    const uint32_t frequency = frequency_of(entries[2 * i], entries[2 * i + 1]);
    if (i % kRansLanes == kRansLanes - 1) swap_sets(states);
    uint32_t& state = states[i % kRansLanes];
    if (state >> (32 - kSlotBits) >= frequency) {
      *--words = static_cast<uint8_t>(state >> 8);
      *--words = static_cast<uint8_t>(state);
      state >>= 16;
    }
    state = state / frequency * kSlots + state % frequency + start;
  }
  return words;
}

void decode_plain(Distributions& distributions, const uint16_t* contexts, uint16_t* symbols, int count,
                  int learning_age, VectorRansDecoder::State& states) {
  for (int i = 0; i < count; ++i) {
    const Row& starts = distributions.starts[contexts[i]];
    const int lane = i % kRansLanes;
    uint32_t state = uint32_t{states.high[lane]} << 16 | states.low[lane];
    const int slot = static_cast<int>(state % kSlots);
    int symbol = kSymbols - 1;
    while (starts[symbol] >> kAgeBits > slot) --symbol;
    const uint32_t frequency = frequency_of(starts[symbol], starts[(symbol + 1) % kSymbols]);
    state = frequency * (state / kSlots) + slot - (starts[symbol] >> kAgeBits);
    if (state < kLowestRansState) {
      state = state << 16 | states.next_word[1] << 8 | states.next_word[0];
      states.next_word += 2;
    }
    states.high[lane] = static_cast<uint16_t>(state >> 16);
    states.low[lane] = static_cast<uint16_t>(state);
    symbols[i] = static_cast<uint16_t>(symbol);
    if (lane == kRansLanes - 1 || i == count - 1) {
      swap_sets(states.high);
      swap_sets(states.low);
    }
  }
  learn_plain(distributions, contexts, symbols, count, learning_age);
}

constexpr RansKernels kPlainKernels = {look_up_plain, encode_plain, decode_plain};

// For each set of eight lanes, as a byte: the shuffle that deals the next words out to them, or else the one that
// collects their words at the top of a vector.
using Shuffles = std::array<std::array<uint8_t, 16>, 256>;
constexpr Shuffles word_shuffles(bool deal) {
  Shuffles shuffles{};
  for (unsigned lanes = 0; lanes < shuffles.size(); ++lanes) {
    int word = deal ? 0 : 8 - std::popcount(lanes);
    for (int lane = 0; lane < 8; ++lane) {
      if ((lanes >> lane & 1) == 0) continue;
      for (int byte = 0; byte < 2; ++byte) {
        shuffles[lanes][2 * (deal ? lane : word) + byte] = static_cast<uint8_t>(2 * (deal ? word : lane) + byte);
      }
      ++word;
    }
  }
  return shuffles;
}
[[maybe_unused]] alignas(16) constexpr Shuffles kDealWords = word_shuffles(true);
[[maybe_unused]] alignas(16) constexpr Shuffles kCollectWords = word_shuffles(false);

// By symbol, what a sighting adds to the sums.
[[maybe_unused]] alignas(16) constexpr std::array<Row, kSymbols> kSightings = [] {
  std::array<Row, kSymbols> rows{};
  for (int symbol = 0; symbol < kSymbols; ++symbol) {
    for (int later = symbol; later < kSymbols; ++later) rows[symbol][later] = Distributions::kSighting;
  }
  return rows;
}();

}  // namespace
}  // namespace mvd
#endif

HWY_BEFORE_NAMESPACE();
namespace mvd::HWY_NAMESPACE {

// 32-bit ARM has no exact division of floats.
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128 || HWY_HAVE_SCALABLE || HWY_ARCH_ARM_V7
const RansKernels* choose_rans_kernels() {
  return &kPlainKernels;
}
#else
namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<uint16_t, kRansLanes>;
using Vector = hn::Vec<Tag>;
constexpr Tag kTag;
constexpr hn::RebindToSigned<Tag> kSigned;
constexpr hn::Full128<uint16_t> kRowTag;
constexpr hn::Full128<uint8_t> kByteTag;
constexpr int kLanes = static_cast<int>(hn::MaxLanes(kTag));
constexpr int kParts = kRansLanes / kLanes;
// The encoder has two entries for each symbol, so a turn fills a vector twice as wide.
constexpr hn::CappedTag<uint16_t, 2 * kRansLanes> kEntryTag;
constexpr ptrdiff_t kPairs = static_cast<ptrdiff_t>(hn::MaxLanes(kEntryTag)) / 2;

HWY_INLINE Vector all(int value) {
  return hn::Set(kTag, static_cast<uint16_t>(value));
}

template <class D>
HWY_INLINE unsigned bits_of(D d, hn::Mask<D> mask) {
  uint64_t bits = 0;
  hn::StoreMaskBits(d, mask, reinterpret_cast<uint8_t*>(&bits));
  return static_cast<unsigned>(bits);
}

HWY_INLINE void learn(Distributions& distributions, const uint16_t* contexts, const uint16_t* symbols, int count,
                      int learning_age, const BatchBits& learns) {
  const bool renews = renews_starts(learning_age);
  Row* const all_sums = distributions.sums.data();
  Row* const all_starts = distributions.starts.data();
  const auto own_slots = hn::ShiftLeft<kAgeBits>(hn::Iota(kRowTag, 0));
  for (int first = 0; first < count; first += 64) {
    for (uint64_t left = learns.word(first, count); left != 0; left &= left - 1) {
      const int i = first + std::countr_zero(left);
      const size_t context = contexts[i];
      auto sums = hn::LoadU(kRowTag, all_sums[context].data());
      uint32_t total = all_sums[context].back();
      if (HWY_UNLIKELY(total >= kLargestTotal)) {
        sums = hn::ShiftRight<1>(sums);
        total /= 2;
      }
      sums = sums + hn::Load(kRowTag, kSightings[symbols[i]].data());
      total += Distributions::kSighting;
      hn::StoreU(sums, kRowTag, all_sums[context].data());
      if (!renews) continue;
      const uint32_t scale = slots_per_count(total);
      const auto below = hn::ShiftLeftLanes<1>(kRowTag, sums);
      const auto slots = below * hn::Set(kRowTag, static_cast<uint16_t>(scale >> 16)) +
                         hn::MulHigh(below, hn::Set(kRowTag, static_cast<uint16_t>(scale)));
      hn::StoreU(hn::ShiftLeft<kAgeBits>(slots) + own_slots + hn::Set(kRowTag, static_cast<uint16_t>(age_for(total))),
                 kRowTag, all_starts[context].data());
    }
  }
}

void look_up(Distributions& distributions, const uint16_t* contexts, const uint16_t* symbols, int count,
             int learning_age, uint16_t* HWY_RESTRICT entries) {
  const int whole = (count + kRansLanes - 1) & -kRansLanes;
  HWY_ALIGN BatchArray places;
  for (int i = 0; i < whole; i += kLanes) {
    const Vector symbol = hn::And(hn::LoadU(kTag, symbols + i), all(kSymbols - 1));
    hn::Store(hn::ShiftLeft<3>(hn::LoadU(kTag, contexts + i)) + symbol, kTag, &places[i]);
  }
  const auto* const starts = reinterpret_cast<const uint8_t*>(distributions.starts.data());
  for (ptrdiff_t first = 0; first < whole; first += kRansLanes) {
#pragma GCC unroll 16
    for (ptrdiff_t i = first; i < first + kRansLanes; ++i) {
      // Volatile, or compilers would build vectors of these lane by lane, which takes twice as long.
      const size_t place = static_cast<volatile uint16_t&>(places[i]);
      std::memcpy(entries + 2 * i, starts + place * sizeof(uint16_t), 2 * sizeof(uint16_t));
    }
  }
  const hn::Repartition<int32_t, decltype(kEntryTag)> pairs;
  BatchBits learns;
  for (ptrdiff_t first = 0; first < whole; first += kRansLanes) {
    uint16_t young = 0;
    for (ptrdiff_t i = 0; i < kRansLanes; i += kPairs) {
      uint16_t* const place = entries + 2 * (first + i);
      const auto both = hn::BitCast(pairs, hn::LoadU(kEntryTag, place));
      young |= bits_of(pairs, hn::And(both, hn::Set(pairs, kAgeMask)) < hn::Set(pairs, learning_age + 1)) << i;
      if (first + kRansLanes <= count) continue;
      const auto used = hn::Iota(pairs, 0) < hn::Set(pairs, static_cast<int>(count - first - i));
      hn::StoreU(hn::BitCast(kEntryTag, hn::IfThenElseZero(used, both)), kEntryTag, place);
    }
    learns.append(static_cast<int>(first), young);
  }
  learn(distributions, contexts, symbols, count, learning_age, learns);
}

// No vector unit divides integers, so the quotient is estimated in floats. It is below 2^20, and 2^20 is added to it,
// so that it can be read from the float's bits with no conversion. Four roundings move it by less than a quarter. The
// bias takes that off, and leaves an estimate that is right or one too low, which the remainder shows. Only half the
// state fits a signed lane; the bias spares a frequency of 1, where that costs a whole one. A turn waits for the one
// before the last, so all that can be is worked out beside that chain.
uint8_t* encode(const uint16_t* entries, int count, RansStates& lanes, uint8_t* words) {
  const hn::Repartition<uint32_t, decltype(kEntryTag)> d;
  const hn::Repartition<int32_t, decltype(kEntryTag)> ints;
  const hn::Repartition<float, decltype(kEntryTag)> floats;
  const hn::Rebind<uint16_t, decltype(ints)> halves;
  constexpr int kVectors = kRansLanes / kPairs;
  constexpr float kOffset = 1 << 20;
  constexpr int kFractionBits = 3;
  // What the float's exponent leaves above the quotient. A shift by kSlotBits drops it.
  constexpr uint32_t kExponent = std::bit_cast<uint32_t>(kOffset) >> kFractionBits;
  hn::Vec<decltype(d)> states[2 * kVectors];
  for (int part = 0; part < 2 * kVectors; ++part) states[part] = hn::LoadU(d, &lanes[part * kPairs]);
  for (ptrdiff_t first = count - kRansLanes; first >= 0; first -= kRansLanes) {
    HWY_ALIGN std::array<uint16_t, kRansLanes> low_words;
    unsigned full_lanes = 0;
#pragma GCC unroll 4
    for (int part = 0; part < kVectors; ++part) {
      const auto both =
          hn::BitCast(d, hn::ShiftRight<kAgeBits>(hn::LoadU(kEntryTag, entries + 2 * (first + part * kPairs))));
      const auto start = hn::And(both, hn::Set(d, UINT16_MAX));
      const auto one_less = hn::And(hn::ShiftRight<16>(both) - start - hn::Set(d, 1), hn::Set(d, kSlots - 1));
      const auto frequency = one_less + hn::Set(d, 1);
      const auto twice_inverse = hn::Set(floats, 2) / hn::ConvertTo(floats, hn::BitCast(ints, frequency));
      const auto offset = hn::MulAdd(twice_inverse, hn::Set(floats, 0.125F), hn::Set(floats, kOffset - 0.25F));

      auto state = states[kVectors + part];
      states[kVectors + part] = states[part];
      const auto full = state > hn::ShiftLeft<32 - kSlotBits>(frequency) - hn::Set(d, 1);
      full_lanes |= bits_of(d, full) << (part * kPairs);
      hn::Store(hn::DemoteTo(halves, hn::BitCast(ints, hn::And(state, hn::Set(d, UINT16_MAX)))), halves,
                &low_words[part * kPairs]);
      const auto half = hn::IfThenElse(full, hn::ShiftRight<17>(state), hn::ShiftRight<1>(state));
      state = hn::IfThenElse(full, hn::ShiftRight<16>(state), state);

      const auto estimate = hn::MulAdd(hn::ConvertTo(floats, hn::BitCast(ints, half)), twice_inverse, offset);
      const auto quotient = hn::ShiftRight<kFractionBits>(hn::BitCast(d, estimate));
      const auto product = quotient * frequency;
      const auto dividend = state + hn::Set(d, kExponent) * frequency;
      const auto too_low = hn::BitCast(ints, dividend - product) > hn::BitCast(ints, one_less);
      const auto next = hn::ShiftLeft<kSlotBits>(quotient) + start + dividend - product;
      states[part] = hn::IfThenElse(hn::RebindMask(d, too_low), next + (hn::Set(d, kSlots) - frequency), next);
    }
    for (const int lane : {8, 0}) {
      const unsigned eight = full_lanes >> lane & 0xff;
      const auto collected = hn::TableLookupBytes(hn::BitCast(kByteTag, hn::Load(kRowTag, &low_words[lane])),
                                                  hn::Load(kByteTag, kCollectWords[eight].data()));
      hn::StoreU(collected, kByteTag, words - 16);
      words -= 2 * hwy::PopCount(eight);
    }
  }
  for (int part = 0; part < 2 * kVectors; ++part) hn::StoreU(states[part], d, &lanes[part * kPairs]);
  return words;
}

// A vector of blocks of eight lanes, each from block(its first lane).
template <class Block>
HWY_INLINE Vector from_blocks(Block block) {
#if HWY_MAX_BYTES > 16
  const auto lower = block(0);
  return hn::Combine(kTag, block(8), lower);
#else
  return block(0);
#endif
}

template <class Lane>
HWY_INLINE void interleave(Vector& a, Vector& b) {
  const hn::Repartition<Lane, Tag> d;
  const Vector lower = hn::BitCast(kTag, hn::InterleaveLower(d, hn::BitCast(d, a), hn::BitCast(d, b)));
  b = hn::BitCast(kTag, hn::InterleaveUpper(d, hn::BitCast(d, a), hn::BitCast(d, b)));
  a = lower;
}

// Each lane's row of `starts` is loaded whole, and the rows are transposed, which is far quicker than eight gathers.
// The slot is then compared with every start at once. Differences wrap, so the least of them is from the symbol's own
// start and the greatest from the next one's, and the two differ by its frequency. The state stays in halves of 16
// bits, so that a vector holds twice as many.
void decode(Distributions& distributions, const uint16_t* contexts, uint16_t* symbols, int count, int learning_age,
            VectorRansDecoder::State& state) {
  const auto* const starts = reinterpret_cast<const uint16_t*>(distributions.starts.data());
  const uint8_t* next_word = state.next_word;
  Vector highs[2 * kParts];
  Vector lows[2 * kParts];
  for (ptrdiff_t part = 0; part < 2 * kParts; ++part) {
    highs[part] = hn::LoadU(kTag, &state.high[part * kLanes]);
    lows[part] = hn::LoadU(kTag, &state.low[part * kLanes]);
  }
  HWY_ALIGN BatchArray places;
  for (int i = 0; i < ((count + kRansLanes - 1) & -kRansLanes); i += kLanes) {
    hn::Store(hn::ShiftLeft<3>(hn::LoadU(kTag, contexts + i)), kTag, &places[i]);
  }
  BatchBits learns;
  for (int first = 0; first < count; first += kRansLanes) {
#pragma GCC unroll 2
    for (int part = 0; part < kParts; ++part) {
      const int i = first + part * kLanes;
      Vector rows[kSymbols];
#pragma GCC unroll 8
      for (int row = 0; row < kSymbols; ++row) {
        rows[row] = from_blocks([&](int lane) HWY_ATTR { return hn::LoadU(kRowTag, starts + places[i + lane + row]); });
      }
      for (const int row : {0, 2, 4, 6}) interleave<uint16_t>(rows[row], rows[row + 1]);
      for (const int row : {0, 1, 4, 5}) interleave<uint32_t>(rows[row], rows[row + 2]);
      for (const int row : {0, 1, 2, 3}) interleave<uint64_t>(rows[row], rows[row + 4]);

      // rows[0] now has symbol 0's entries, which are just the ages. The order of the others does not matter.
      const Vector high = highs[part];
      const Vector low = lows[part];
      const Vector slot = hn::Or(hn::ShiftLeft<kAgeBits>(low), all(kAgeMask));
      const Vector from_zero = slot - rows[0];
      Vector least = from_zero;
      Vector greatest = from_zero;
      Vector symbol = all(0);
#pragma GCC unroll 8
      for (int row = 1; row < kSymbols; ++row) {
        const Vector difference = slot - rows[row];
        least = hn::Min(least, difference);
        greatest = hn::Max(greatest, difference);
        symbol = symbol - hn::VecFromMask(kTag, hn::SaturatedSub(rows[row], slot) == all(0));
      }
      hn::StoreU(symbol, kTag, symbols + i);
      const auto young = hn::BitCast(kSigned, rows[0]) < hn::BitCast(kSigned, all(learning_age + 1));
      learns.append(i, bits_of(kSigned, young));

      const Vector scaled_frequency = least - greatest;
      const Vector rest =
          hn::ShiftRight<kAgeBits>(scaled_frequency) * hn::ShiftRight<kSlotBits>(low) + hn::ShiftRight<kAgeBits>(least);
      Vector new_low = scaled_frequency * high + rest;
      const Vector no_carry = hn::VecFromMask(kTag, hn::Max(new_low, rest) == new_low);
      Vector new_high = hn::MulHigh(scaled_frequency, high) + all(1) + no_carry;
      if (i + kLanes > count) {
        const auto used = hn::RebindMask(kTag, hn::Iota(kSigned, 0) < hn::BitCast(kSigned, all(count - i)));
        new_low = hn::IfThenElse(used, new_low, low);
        new_high = hn::IfThenElse(used, new_high, high);
      }

      const auto empty = new_high == all(0);
      const unsigned empty_lanes = bits_of(kTag, empty);
      const Vector words = from_blocks([&](int lane) HWY_ATTR {
        const unsigned eight = empty_lanes >> lane & 0xff;
        const auto dealt =
            hn::TableLookupBytes(hn::LoadU(kByteTag, next_word), hn::Load(kByteTag, kDealWords[eight].data()));
        next_word += 2 * hwy::PopCount(eight);
        return hn::BitCast(kRowTag, dealt);
      });
      highs[part] = highs[kParts + part];
      lows[part] = lows[kParts + part];
      highs[kParts + part] = hn::IfThenElse(empty, new_low, new_high);
      lows[kParts + part] = hn::IfThenElse(empty, words, new_low);
    }
  }
  for (ptrdiff_t part = 0; part < 2 * kParts; ++part) {
    hn::StoreU(highs[part], kTag, &state.high[part * kLanes]);
    hn::StoreU(lows[part], kTag, &state.low[part * kLanes]);
  }
  state.next_word = next_word;
  learn(distributions, contexts, symbols, count, learning_age, learns);
}

const RansKernels* choose_rans_kernels() {
  static constexpr RansKernels kKernels = {look_up, encode, decode};
  return &kKernels;
}
#endif

}  // namespace mvd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mvd {

HWY_EXPORT(choose_rans_kernels);

const RansKernels& rans_kernels(Kernels kernels) {
  return kernels == Kernels::Plain ? kPlainKernels : *HWY_DYNAMIC_DISPATCH(choose_rans_kernels)();
}

Distributions::Row starts_for(const Distributions::Row& sums) {
  const uint32_t scale = slots_per_count(sums.back());
  Row starts;
  for (uint32_t symbol = 0; symbol < kSymbols; ++symbol) {
    const uint32_t below = symbol == 0 ? 0 : sums[symbol - 1];
    starts[symbol] = static_cast<uint16_t>(((below * scale >> 16) + symbol) << kAgeBits | age_for(sums.back()));
  }
  return starts;
}

}  // namespace mvd
#endif
