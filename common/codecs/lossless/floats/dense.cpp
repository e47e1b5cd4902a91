// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/floats/dense.h"

#include <cstring>

#include "common/codecs/lossless/floats/bits.h"

namespace mvd::lossless::floats {
namespace {

// Slices are coded side by side. Each learns its models afresh, which is little beside its raw bits.
constexpr int kSliceSamples = 1 << 17;
constexpr uint32_t kSign = 1U << 31;

int slice_rows(Size size) {
  return divide_up(size.height, static_cast<int>((size.area() + kSliceSamples - 1) / kSliceSamples));
}

// Zeros, infinities and NaNs stand for no measurement, and say nothing of their neighbours. Negative numbers may.
bool is_mark(uint32_t bits) {
  return !is_reading(bits & ~kSign);
}

// Floats in the order of their values. Within a power of two this is linear in the value, and it bends only gently
// between them, so that predicting on it serves.
uint32_t ordered(uint32_t bits) {
  return bits & kSign ? ~bits : bits | kSign;
}
uint32_t unordered(uint32_t key) {
  return key & kSign ? key & ~kSign : ~key;
}

class SliceCoder {
 public:
  /// The lowest `shift` bits of every number are 0.
  SliceCoder(int width, int shift) : shift_(shift), above_(width + 2), own_(width + 2) {}

  /// `row` is read by a Writer, and filled by a Reader.
  template <class Coder>
  void code_row(Coder& coder, std::span<uint32_t> row) {
    above_.front() = own_.front() = above_[1];
    above_.back() = above_[row.size()];
    for (size_t x = 0; x < row.size(); ++x) row[x] = code_sample(coder, row[x], own_[x], &above_[x + 1], own_[x + 1]);
    above_.swap(own_);
  }

 private:
  static constexpr int kGuesses = 4;
  // Two to each doubling of the expected residual.
  static constexpr int kContexts = 66;

  struct Cell {
    int64_t key = 0;
    std::array<uint32_t, kGuesses> misses{};
    uint32_t residual = 0;
    bool mark = true;
    bool copy = false;
  };

  // Each guess counts by the inverse of how far it missed at the neighbours: flat noise wants a mean, and a slope the
  // plane through three.
  static int64_t blend(const std::array<int64_t, kGuesses>& guesses, const Cell& left, const Cell* up) {
    constexpr int kWeightBits = 7;
    std::array<uint64_t, kGuesses> misses{};
    for (int i = 0; i < kGuesses; ++i)
      misses[i] = uint64_t{1} + left.misses[i] + up[-1].misses[i] + up[0].misses[i] + up[1].misses[i];
    const uint64_t least = *std::ranges::min_element(misses);
    int64_t sum = 0;
    int64_t weights = 0;
    for (int i = 0; i < kGuesses; ++i) {
      const auto share = static_cast<int64_t>((least << kWeightBits) / misses[i]);
      sum += share * share * guesses[i];
      weights += share * share;
    }
    return sum / weights;
  }

  static int context_of(const Cell& left, const Cell* up) {
    const uint64_t near = 2 * (uint64_t{left.residual} + up[0].residual) + up[-1].residual + up[1].residual;
    const uint64_t expected = near / 6 + 2;
    const int width = static_cast<int>(std::bit_width(expected));
    return 2 * (width - 2) + static_cast<int>(expected >> (width - 2) & 1);
  }

  template <class Coder>
  uint32_t code_sample(Coder& coder, uint32_t bits, const Cell& left, const Cell* up, Cell& own) {
    const int marks = left.mark | up[-1].mark << 1 | up[0].mark << 2 | up[1].mark << 3;
    if (code_bit(coder, mark_[marks], is_mark(bits))) {
      if (code_bit(coder, new_mark_, bits != last_mark_)) last_mark_ = coder.raw(bits, 32);
      // It passes on what its neighbours knew.
      own = up[0].mark ? left : up[0];
      own.mark = true;
      return last_mark_;
    }
    const int64_t west = left.mark && !up[0].mark ? up[0].key : left.key;
    const int64_t north = up[0].mark ? west : up[0].key;
    const int64_t north_west = up[-1].mark ? north : up[-1].key;
    const int64_t north_east = up[1].mark ? north : up[1].key;
    const std::array<int64_t, kGuesses> guesses = {west + north - north_west, west + (north_east - north_west) / 2,
                                                   west, north};
    const int64_t guess = blend(guesses, left, up);

    // Filters and upscalers copy values, and a copy would cost all its noise again.
    uint32_t key = ordered(bits) >> shift_;
    const int copies = left.copy | up[0].copy << 1 | (north == north_west) << 2 | (west == north_west) << 3;
    own.copy = true;
    if (code_bit(coder, as_west_[copies], key == west)) {
      key = static_cast<uint32_t>(west);
    } else if (north != west && code_bit(coder, as_north_[copies], key == north)) {
      key = static_cast<uint32_t>(north);
    } else {
      own.copy = false;
      const auto base = static_cast<uint32_t>(guess);
      key = base + unfolded(code_wide(coder, residuals_[marks != 0][context_of(left, up)], folded(key - base)));
    }
    const auto distance = [key](int64_t from) {
      return static_cast<uint32_t>(std::min<int64_t>(std::abs(key - from), UINT32_MAX));
    };
    own.key = key;
    own.mark = false;
    own.residual = own.copy ? left.residual / 2 + up[0].residual / 2 : distance(guess);
    for (int i = 0; i < kGuesses; ++i) own.misses[i] = distance(guesses[i]);
    return unordered(key << shift_) >> shift_ << shift_;
  }

  int shift_;
  std::vector<Cell> above_;
  std::vector<Cell> own_;
  uint32_t last_mark_ = 0;
  std::array<BitModel, 16> mark_;
  BitModel new_mark_;
  std::array<BitModel, 16> as_west_;
  std::array<BitModel, 16> as_north_;
  std::array<std::array<WidthModel, kContexts>, 2> residuals_;
};

int unused_low_bits(const PlaneView<const float>& map) {
  uint32_t used = 1U << kMantissaBits;
  for (int y = 0; y < map.height(); ++y) {
    for (const float& value : std::span(map.row(y), map.width())) used |= is_mark(bits_of(value)) ? 0 : bits_of(value);
  }
  return std::countr_zero(used);
}

}  // namespace

void encode_dense(ByteWriter& out, const PlaneView<const float>& map, const Workers& workers) {
  const int shift = unused_low_bits(map);
  const int rows = slice_rows(map.size());
  std::vector<Writer> coders(divide_up(map.height(), rows));
  workers.for_bands(map.height(), rows, [&](int first, int end) {
    const auto slice = std::make_unique<SliceCoder>(map.width(), shift);
    std::vector<uint32_t> row(map.width());
    // Side by side in memory, the coders' states would share cache lines.
    Writer coder;
    for (int y = first; y < end; ++y) {
      std::memcpy(row.data(), map.row(y), row.size() * sizeof(float));
      slice->code_row(coder, row);
    }
    coders[first / rows] = std::move(coder);
  });
  out.byte(shift);
  for (Writer& coder : coders) coder.finish(out);
}

Plane<float> decode_dense(ByteReader& in, Size size, const Workers& workers) {
  const int shift = in.ranged(0, kMantissaBits, "the floats' unused bits");
  const int rows = slice_rows(size);
  std::vector<Reader> coders;
  for (int first = 0; first < size.height; first += rows) coders.emplace_back(in);
  const auto map = Plane<float>::uninitialised(size);
  workers.for_bands(size.height, rows, [&](int first, int end) {
    const auto slice = std::make_unique<SliceCoder>(size.width, shift);
    std::vector<uint32_t> row(size.width);
    Reader coder = coders[first / rows];
    for (int y = first; y < end; ++y) {
      slice->code_row(coder, row);
      std::memcpy(map.row(y), row.data(), row.size() * sizeof(float));
    }
  });
  return map;
}

}  // namespace mvd::lossless::floats
