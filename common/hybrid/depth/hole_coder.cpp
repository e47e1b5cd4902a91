// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/depth/hole_coder.h"

#include <functional>

namespace mvd::hybrid {
namespace {

// A plane of `size` whose sample at (x, y) is `from`'s nearest to (x, y) + shift.
Plane<uint8_t> shifted(const PlaneView<const uint8_t>& from, Vector shift, Size size) {
  auto to = Plane<uint8_t>::uninitialised(size);
  const int first = std::clamp(-shift.x, 0, size.width);
  const int end = std::clamp(from.width() - shift.x, first, size.width);
  for (int y = 0; y < size.height; ++y) {
    const uint8_t* row = &from.clamped(0, y + shift.y);
    std::fill_n(to.row(y), first, row[0]);
    if (first < end) std::copy(row + first + shift.x, row + end + shift.x, to.row(y) + first);
    std::fill(to.row(y) + end, to.row(y) + size.width, row[from.width() - 1]);
  }
  return to;
}

// The shift of `before` that agrees best with `mask`.
Vector find_shift(MaskView mask, MaskView before) {
  // As far as a hand-held camera turns in a frame. The borders are left out, since their holes stay where they are.
  constexpr int kFarthest = 16;
  constexpr int kRowStep = 8;
  // Standing still keeps the history sharp, so a shift must save an eighth of the differences.
  constexpr int kStillWeight = 7;
  constexpr int kMovedWeight = 8;
  MotionSearch search([&](Vector shift) {
    if (std::max(std::abs(shift.x), std::abs(shift.y)) > kFarthest) return INT64_MAX;
    int64_t differences = 0;
    for (int y = kFarthest; y < mask.height() - kFarthest; y += kRowStep) {
      const uint8_t* now = mask.row(y);
      const uint8_t* then = before.row(y + shift.y);
      uint16_t in_row = 0;
      for (int x = kFarthest; x < mask.width() - kFarthest; ++x) in_row += now[x] ^ then[x + shift.x];
      differences += in_row;
    }
    return differences * (shift == Vector{} ? kStillWeight : kMovedWeight);
  });
  search.consider({});
  for (const int distance : {4, 2, 1}) search.descend(distance, 3);
  return search.best();
}

Plane<uint8_t> cells_of(MaskView mask, int cell_bits) {
  if (mask.empty()) return {};
  const int side = 1 << cell_bits;
  const int width = mask.width();
  auto cells = Plane<uint8_t>::uninitialised({divide_up(width, side), divide_up(mask.height(), side)});
  std::vector<uint8_t> columns(static_cast<size_t>(cells.width()) * side);
  uint8_t* const joined = columns.data();
  for (int y = 0; y < cells.height(); ++y) {
    std::ranges::fill(columns, 1);
    for (int row = y * side; row < std::min((y + 1) * side, mask.height()); ++row) {
      std::transform(joined, joined + width, mask.row(row), joined, std::bit_and<uint8_t>());
    }
    for (ptrdiff_t count = std::ssize(columns) / 2; count >= cells.width(); count /= 2) {
      for (ptrdiff_t x = 0; x < count; ++x) joined[x] = joined[2 * x] & joined[2 * x + 1];
    }
    std::copy_n(joined, cells.width(), cells.row(y));
  }
  return cells;
}

void paint_cells(MaskView cells, int cell_bits, const PlaneView<uint8_t>& mask) {
  for (int y = 0; y < mask.height(); ++y) {
    const uint8_t* const from = cells.row(y >> cell_bits);
    uint8_t* const to = mask.row(y);
    if (y % (1 << cell_bits) != 0) {
      std::copy_n(mask.row(y - 1), mask.width(), to);
      continue;
    }
    for (int x = 0, width = mask.width(); x < width; ++x) to[x] = from[x >> cell_bits];
  }
}

}  // namespace

void grow_holes(const PlaneView<uint8_t>& mask, int cell_bits) {
  if (cell_bits > 0) paint_cells(cells_of(mask, cell_bits), cell_bits, mask);
}

// Codes the shift, brings the history up to `before`, and gives `before` moved.
template <class Coder>
Plane<uint8_t> HoleCoder::track(Coder& coder, MaskView before, Vector shift) {
  shift = code_vector(coder, shifts_, shift, {});
  const Size size = {before.width() + 1, before.height() + 1};
  const Plane<uint8_t> moved = shifted(before, shift, size);
  const bool fresh = history_.size() != size;
  const Plane<uint8_t> history = fresh ? Plane<uint8_t>::uninitialised(size) : shifted(history_, shift, size);
  for (int y = 0; y < size.height; ++y) {
    const uint8_t* readings = moved.row(y);
    uint8_t* shares = history.row(y);
    if (fresh) {
      std::transform(readings, readings + size.width, shares, [](uint8_t reading) { return reading * UINT8_MAX; });
      continue;
    }
    // A quarter of the way to the newest mask. It cannot overflow, and settles within 3 of either end.
    std::transform(readings, readings + size.width, shares, shares, [](uint8_t reading, uint8_t share) {
      return static_cast<uint8_t>(share - (share >> 2) + (-reading & (UINT8_MAX >> 2)));
    });
  }
  history_ = history;
  return moved.cropped(before.size());
}

template <class Coder>
void HoleCoder::code_cells(Coder& coder, const PlaneView<uint8_t>& cells, MaskView before, bool tracked) {
  MaskGuides guides = {before};
  Plane<uint8_t> moved;
  if (tracked && !before.empty()) {
    moved = track(coder, before, Coder::kReads ? Vector{} : find_shift(cells, before));
    guides = {moved, {}, history_};
  }
  if constexpr (Coder::kReads) {
    copy_samples(masks_.decode(coder, cells.size(), guides), cells);
  } else {
    masks_.encode(coder, cells, guides);
  }
}

template <class Coder>
void HoleCoder::code(Coder& coder, const PlaneView<uint8_t>& mask, MaskView before, HoleFormat format) {
  if (format.cell_bits == 0) return code_cells(coder, mask, before, format.tracked);
  const Plane<uint8_t> cells = cells_of(mask, format.cell_bits);
  code_cells(coder, cells, cells_of(before, format.cell_bits), format.tracked);
  if constexpr (Coder::kReads) paint_cells(cells, format.cell_bits, mask);
}

template void HoleCoder::code(BinaryEncoder&, const PlaneView<uint8_t>&, MaskView, HoleFormat);
template void HoleCoder::code(BinaryDecoder&, const PlaneView<uint8_t>&, MaskView, HoleFormat);

}  // namespace mvd::hybrid
