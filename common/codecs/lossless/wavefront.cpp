// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/wavefront.h"

namespace mvd::lossless {
namespace {

// Rows are too many for the processor to follow by itself, so each asks for the cache line of a later tile.
constexpr int kPrefetchedSamples = 48;

}  // namespace

Wavefront::Wavefront(Size size, SliceMode mode, const PlaneView<const uint16_t>& before, const Palette& palette)
    : size_(size), mode_(mode), before_(before), palette_(palette) {
  if (mode_.temporal != Temporal::Nothing) shear(kAhead - kTile, before_, &before_tiles_[kTile]);
}

// Also gives the columns just outside the slice, as copies of those at its sides.
void Wavefront::shear(int first, const PlaneView<const uint16_t>& samples, Diagonal* tile) const {
  const uint16_t* const rank_of = palette_.ranks().data();
  const int width = size_.width;
  const int end = std::min(size_.height, (first + kTile) / 2 + 1);
  for (int y = first_row(first - 1); y < end; ++y) {
    const uint16_t* const row = samples.row(y);
    const int x = first - 2 * y;
    if (x >= 0 && x + kTile <= width) {
      __builtin_prefetch(row + std::min(x + kPrefetchedSamples, width));
#pragma GCC unroll 16
      for (int i = 0; i < kTile; ++i) tile[i][kMargin + y] = rank_of[row[x + i]];
    } else {
      for (int i = 0; i < kTile; ++i) tile[i][kMargin + y] = rank_of[row[std::clamp(x + i, 0, width - 1)]];
    }
  }
}

void Wavefront::open_tile(int first) {
  if (mode_.temporal != Temporal::Nothing) shear(first + kAhead, before_, &before_tiles_[first % (2 * kTile)]);
}

void Wavefront::read_tile(int first, const PlaneView<const uint16_t>& samples) {
  shear(first, samples, tile_.data());
}

void Wavefront::write_tile(int first, const PlaneView<uint16_t>& samples) const {
  const uint16_t* const value_of = palette_.values().data();
  const int width = size_.width;
  const int end = std::min(size_.height, (first + kTile) / 2);
  for (int y = first_row(first); y < end; ++y) {
    uint16_t* const row = samples.row(y);
    const int x = first - 2 * y;
    if (x >= 0 && x + kTile <= width) {
      __builtin_prefetch(row + std::min(x + kPrefetchedSamples, width), 1);
#pragma GCC unroll 16
      for (int i = 0; i < kTile; ++i) row[x + i] = value_of[tile_[i][kMargin + y]];
    } else {
      for (int i = std::max(0, -x); i < std::min(kTile, width - x); ++i) row[x + i] = value_of[tile_[i][kMargin + y]];
    }
  }
}

Neighbours Wavefront::neighbours(int t) const {
  const int top = kMargin + first_row(t);
  const auto at = [&](const auto& ring, int dx, int dy, int ahead = 0) {
    return &ring[static_cast<size_t>(t + dx + 2 * dy - ahead) % ring.size()][top + dy];
  };
  const auto before = [&](int dx, int dy) { return at(before_tiles_, dx, dy, kAhead); };
  return {
      .left = at(ranks_, -1, 0),
      .up = at(ranks_, 0, -1),
      .up_left = at(ranks_, -1, -1),
      .up_right = at(ranks_, 1, -1),
      .left_left = at(ranks_, -2, 0),
      .up_up = at(ranks_, 0, -2),
      .left_holes = at(holes_, -1, 0),
      .up_right_holes = at(holes_, 1, -1),
      .before = before(0, 0),
      .before_left = before(-1, 0),
      .before_up = before(0, -1),
      .before_right = before(1, 0),
      .before_down = before(0, 1),
      .temporal = mode_.temporal,
      .calm_activity = mode_.fine ? -1 : kFlickerActivity,
  };
}

void Wavefront::extend(int t) {
  const int count = length(t);
  const CodedDiagonal diagonal = coded(t);
  for (uint16_t* first : {diagonal.ranks, diagonal.holes}) {
    first[-2] = first[-1] = count > 0 ? first[0] : 0;
    first[count] = first[count + 1] = first[count - 1];
  }
}

}  // namespace mvd::lossless
