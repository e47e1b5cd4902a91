// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/v1/fast_slice.h"

#include <bit>
#include <cstring>

#include "common/entropy/raw_bits.h"

namespace mvd::lossless::v1 {
namespace {

// The alphabet: small residuals, folded as 0, -1, 1, -2, ...; a hole; at an edge, the rank of a neighbour on its
// other side; and large residuals by their length, with the remaining bits raw.
constexpr uint16_t kSmallResiduals = 14;
constexpr uint16_t kHole = kSmallResiduals;
constexpr uint16_t kAsUpperRight = kHole + 1;
constexpr uint16_t kAsOtherSide = kHole + 2;
constexpr uint16_t kAsBefore = kHole + 3;
constexpr uint16_t kFirstLarge = kHole + 4;
constexpr int kShortestLarge = 4;
constexpr uint32_t kLargeBias = (1 << kShortestLarge) - kSmallResiduals;

constexpr uint32_t kMapsCountedWhole = 2;
constexpr uint32_t kCountedOneIn = 3;

constexpr SymbolTable::Counts kPrior = {8, 4, 4, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 1,
                                        1, 1, 2, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0};

uint16_t fold(uint16_t residual) {
  return static_cast<uint16_t>(residual << 1) ^ static_cast<uint16_t>(static_cast<int16_t>(residual) >> 15);
}

uint16_t unfold(uint16_t folded) {
  return static_cast<uint16_t>((folded >> 1) ^ -(folded & 1));
}

// Of the left and the upper neighbour, the one that the prediction did not follow.
uint16_t other_side(const Neighbours& near, size_t i, uint16_t prediction) {
  return fold(near.left[i] - prediction) > fold(near.up[i] - prediction) ? near.left[i] : near.up[i];
}

// Calls visit(i) where symbols[i] is past kHole. Those are rare, so four are tested at a time.
template <class Visit>
void for_each_rare(const uint16_t* symbols, size_t count, Visit visit) {
  constexpr uint64_t kEachLane = 0x0001'0001'0001'0001;
  for (size_t first = 0; first < count; first += 4) {
    uint64_t four = 0;
    std::memcpy(&four, symbols + first, sizeof four);
    if (((four + kEachLane * (0x7fff - kHole)) & (kEachLane * 0x8000)) == 0) continue;
    for (size_t i = first; i < std::min(first + 4, count); ++i) {
      if (symbols[i] > kHole) visit(i);
    }
  }
}

uint16_t read_rare(uint16_t symbol, uint16_t prediction, const Neighbours& near, size_t i, RawBitReader& raw) {
  if (symbol == kAsUpperRight) return near.up_right[i];
  if (symbol == kAsOtherSide) return other_side(near, i, prediction);
  if (symbol == kAsBefore) return near.before[i];
  const int length = symbol - kFirstLarge + kShortestLarge;
  return prediction + unfold(static_cast<uint16_t>((1U << length) + raw.get(length) - kLargeBias));
}

}  // namespace

FastSlice::FastSlice(Size size) : diagonals_(size) {
  for (auto* line : {&predictions_, &contexts_, &symbols_, &ranks_}) {
    line->resize(diagonals_.longest() + Diagonals::kSlack);
  }
  restart();
}

void FastSlice::restart() {
  tables_.assign(kContexts, SymbolTable(kPrior));
  maps_ = 0;
  // What lies outside the picture is read too, and must be what a new decoder has.
  for (Map* map : {&current_, &previous_}) {
    map->ranks.assign(diagonals_.storage(), 0);
    map->holes.assign(diagonals_.storage(), 0);
  }
}

void FastSlice::begin_map(const Palette& palette) {
  ++maps_;
  std::swap(current_, previous_);
  const std::vector<uint16_t>& moved = palette.moved_ranks();
  if (maps_ == 1 || moved.empty()) return;
  // A hole's stand-in may lie outside the palette.
  const uint16_t* const now = moved.data();
  const auto last = static_cast<uint16_t>(moved.size() - 1);
#pragma GCC unroll 8
  for (uint16_t& rank : previous_.ranks) rank = now[std::min(rank, last)];
}

Neighbours FastSlice::predict_diagonal(int t) {
  const auto at = [&](const std::vector<uint16_t>& plane, int dx, int dy) {
    return plane.data() + diagonals_.offset(t, dx, dy);
  };
  const auto ranks = [&](int dx, int dy) { return at(current_.ranks, dx, dy); };
  const auto holes = [&](int dx, int dy) { return at(current_.holes, dx, dy); };
  // With no map before, the left neighbour stands in for all of it.
  const auto ranks_before = [&](int dx, int dy) { return maps_ > 1 ? at(previous_.ranks, dx, dy) : ranks(-1, 0); };
  const auto holes_before = [&](int dx, int dy) { return maps_ > 1 ? at(previous_.holes, dx, dy) : holes(-1, 0); };
  const Neighbours near = {
      .left = ranks(-1, 0),
      .up = ranks(0, -1),
      .up_left = ranks(-1, -1),
      .up_right = ranks(1, -1),
      .left_left = ranks(-2, 0),
      .up_up = ranks(0, -2),
      .before = ranks_before(0, 0),
      .before_left = ranks_before(-1, 0),
      .before_up = ranks_before(0, -1),
      .before_right = ranks_before(1, 0),
      .before_down = ranks_before(0, 1),
      .holes = {holes(-1, 0), holes(0, -1), holes(-1, -1), holes(1, -1), holes_before(0, 0), holes(-2, 0), holes(0, -2),
                holes_before(1, 0), holes_before(0, 1)},
  };
  predict(near, diagonals_.length(t), predictions_.data(), contexts_.data());
  return near;
}

void FastSlice::store_diagonal(int t) {
  const int count = diagonals_.length(t);
  uint16_t* __restrict ranks = current_.ranks.data() + diagonals_.offset(t);
  uint16_t* __restrict holes = current_.holes.data() + diagonals_.offset(t);
  const uint16_t* coded = ranks_.data();
  const uint16_t* predictions = predictions_.data();
  for (int i = 0; i < count; ++i) {
    const uint16_t rank = coded[i];
    const uint16_t prediction = predictions[i];
    holes[i] = rank == Palette::kHoleRank;
    ranks[i] = rank == Palette::kHoleRank ? prediction : rank;
  }
  diagonals_.pad(current_.ranks.data(), t);
  diagonals_.pad(current_.holes.data(), t);

  // Counting costs as much as coding, and tables that have seen a few maps lose little by seeing only a sample.
  if (maps_ > kMapsCountedWhole && (t + maps_) % kCountedOneIn != 0) return;
  for (int i = 0; i < count; ++i) tables_[contexts_[i]].count(symbols_[i]);
}

void FastSlice::decode(ByteSpan bytes, const Palette& palette, const PlaneView<uint16_t>& samples) {
  begin_map(palette);
  ByteReader in(bytes);
  RansDecoder rans(in.block());
  RawBitReader raw(in.rest());
  const uint16_t* value_of = palette.values().data();
  const uint16_t* predictions = predictions_.data();
  uint16_t* ranks = ranks_.data();
  uint16_t* symbols = symbols_.data();
  const ptrdiff_t step = samples.stride() - 2;
  for (int t = 0; t < diagonals_.count(); ++t) {
    const int count = diagonals_.length(t);
    const Neighbours near = predict_diagonal(t);
    rans.get(tables_, std::span(contexts_).first(count), symbols);
    for (int i = 0; i < count; ++i) {
      const uint16_t rank = predictions[i] + unfold(symbols[i]);
      ranks[i] = symbols[i] == kHole ? Palette::kHoleRank : rank;
    }
    for_each_rare(symbols, count, [&](size_t i) { ranks[i] = read_rare(symbols[i], predictions[i], near, i, raw); });
    store_diagonal(t);
    const ptrdiff_t first = diagonals_.first_row(t) * step + t;
#pragma GCC unroll 4
    for (int i = 0; i < count; ++i) samples.row(0)[first + i * step] = value_of[ranks[i]];
  }
  rans.finish();
}

}  // namespace mvd::lossless::v1
