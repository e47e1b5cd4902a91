// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/plain_waves.h"

namespace mvd::wynerziv {
namespace {

int sign_of(int value) {
  return (value > 0) - (value < 0);
}

}  // namespace

template <class Coder>
int PlainWaves::code_size(Coder& coder, std::array<BitModel, 4>& larger, NumberModel& rest, int size) {
  int coded = 1;
  for (BitModel& model : larger) {
    if (!code_bit(coder, model, size > coded)) return coded;
    ++coded;
  }
  return coded + static_cast<int>(code_number(coder, rest, size - coded));
}

// A flat block tends to be like a flat neighbour.
template <class Coder, class All>
void PlainWaves::code_dc(Coder& coder, All& indices) {
  struct Models {
    BitModel differs;
    BitModel negative;
    std::array<BitModel, 4> larger;
  };
  std::array<Models, 5> by_context{};
  NumberModel rest;
  const IndexRange whole = IndexRange::whole(0, step_);
  // The last DC index in each column, and its row.
  struct Seen {
    int index = 0;
    int y = -kBlockSide;
  };
  std::vector<Seen> seen(2 + (blocks_.empty() ? 0 : std::ranges::max(blocks_, {}, &CodedBlock::x).x) + 1);
  int last = 0;
  for (size_t i = 0; i < blocks_.size(); ++i) {
    const CodedBlock& block = blocks_[i];
    Seen* const column = &seen[block.x + 1];
    int expected = last;
    int context = 0;
    if (block.left >= 0 || block.above >= 0) {
      const int near = block.left >= 0 ? block.left : block.above;
      const bool flat = block.waves == 1 && blocks_[near].waves == 1;
      const bool both = block.left >= 0 && block.above >= 0;
      expected = indices[near][0];
      if (both && !flat) expected = (expected + column->index + 1) / 2;
      context = !flat ? 2 : both && column->index == expected ? 4 : 3;
    } else {
      const Seen& nearest = std::max({column[0], column[-1], column[1]}, [](Seen a, Seen b) { return a.y < b.y; });
      context = block.y - nearest.y < kBlockSide;
      if (context) expected = nearest.index;
    }
    Models& models = by_context[context];
    int difference = indices[i][0] - expected;
    if (code_bit(coder, models.differs, difference != 0)) {
      const int sign = code_bit(coder, models.negative, difference < 0) ? -1 : 1;
      difference = sign * code_size(coder, models.larger, rest, std::abs(difference));
    } else {
      difference = 0;
    }
    last = std::clamp<int>(expected + difference, whole.low, whole.high);
    if constexpr (Coder::kReads) indices[i][0] = static_cast<int16_t>(last);
    *column = {last, block.y};
  }
}

template <class Coder, class All>
void PlainWaves::code_ac(Coder& coder, int wave, All& indices) {
  static constexpr Block<int16_t> kNone{};
  static constexpr std::array<uint8_t, 16> kClassOfSum = {0, 1, 2, 2, 3, 3, 4, 4, 4, 5, 5, 5, 5, 5, 5, 6};
  const int top = IndexRange::whole(wave, step_).high;
  const auto bands = bands_of(wave);
  BitModel negative[3][3];
  for (size_t i = 0; i < blocks_.size(); ++i) {
    const CodedBlock& block = blocks_[i];
    if (block.waves <= wave) continue;
    auto& own = indices[i];
    const Block<int16_t>& left = block.left >= 0 ? indices[block.left] : kNone;
    const Block<int16_t>& above = block.above >= 0 ? indices[block.above] : kNone;
    // A block's last wave is seldom empty.
    bool owed = block.waves == wave + 1;
    for (const int band : bands) {
      const int across = band % kBlockSide;
      const int down = band / kBlockSide;
      // The bands a step lower each way. In kBandOrder they come earlier.
      const int first = across > 0 && band != 1 ? own[band - 1] : 0;
      const int second = down > 0 && band != kBlockSide ? own[band - kBlockSide] : 0;
      const int parents = (std::abs(first) + std::abs(second)) * (across && down ? 1 : 2);
      const int beside = std::abs(left[band]) + std::abs(above[band]);
      const int sum = wave == 1 ? 2 * block.waves - 2 + beside : parents + beside;
      const int size_class = kClassOfSum[std::min<size_t>(sum, kClassOfSum.size() - 1)];
      const int value = own[band];
      if (!code_bit(coder,
                    nonzero_[owed ? 1 + (band == bands.back()) : 0][owed && band == bands.back() ? 0 : size_class],
                    value != 0))
        continue;
      owed = false;
      // An edge goes on in the next block, and an edge's third harmonic has a sign that follows from its first.
      const int along = down == 0     ? above[band] + (band == 1 ? left[band] : 0)
                        : across == 0 ? left[band] + (band == kBlockSide ? above[band] : 0)
                                      : 0;
      const int related = band == 3    ? own[1]
                          : band == 12 ? own[4]
                          : band == 5  ? own[1] * own[4] * sign_of(own[2] + own[8])
                                       : 0;
      const int flip = along != 0 ? sign_of(along) : related != 0 ? sign_of(related) : 1;
      BitModel& sign_model = negative[along != 0 ? 1 : 0][1 + sign_of(related) * flip];
      const int sign = code_bit(coder, sign_model, value * flip < 0) ? -flip : flip;
      const int size = code_size(coder, larger_[size_class], rest_, std::abs(value));
      if constexpr (Coder::kReads) own[band] = static_cast<int16_t>(sign * std::min(size, top));
    }
  }
}

Bytes PlainWaves::encode(int wave, const Indices& indices) {
  BinaryEncoder coder;
  wave == 0 ? code_dc(coder, indices) : code_ac(coder, wave, indices);
  return coder.finish();
}

void PlainWaves::decode(ByteSpan bytes, int wave, Indices& indices) {
  BinaryDecoder coder(bytes);
  wave == 0 ? code_dc(coder, indices) : code_ac(coder, wave, indices);
}

}  // namespace mvd::wynerziv
