// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/synth/calming.h"

#include "common/synth/row_kernels.h"

namespace mvd::synth {
namespace {

constexpr int kCalmedCell = 8;
constexpr int kCalmedBandRows = 4 * kCalmedCell;

void mark_outlines(const PlaneView<const int16_t>& nearness, int y, uint8_t* __restrict out) {
  const int16_t* const above = &nearness.clamped(0, y - 1);
  const int16_t* const row = nearness.row(y);
  const int16_t* const below = &nearness.clamped(0, y + 1);
  const int last = nearness.width() - 1;
  for (int x = 1; x < last; ++x) {
    const int16_t least = std::min(std::min(std::min(row[x - 1], row[x + 1]), std::min(above[x], below[x])), row[x]);
    const int16_t most = std::max(std::max(std::max(row[x - 1], row[x + 1]), std::max(above[x], below[x])), row[x]);
    out[x] = (least == 0) | (static_cast<int16_t>(most - least) > kSameSurface);
  }
  for (const int x : {0, last}) out[x] = row[x] == 0;
}

void add_changes(const uint8_t* now, const uint8_t* before, int width, int* cells) {
  for (int x = 0; x + kCalmedCell <= width; x += kCalmedCell) {
    int sum = 0;
#pragma GCC unroll 1
    for (int i = 0; i < kCalmedCell; ++i) sum += std::abs(now[x + i] - before[x + i]);
    cells[x / kCalmedCell] += sum;
  }
}

}  // namespace

void OutlineCalmer::calm(const PlaneView<uint8_t>& luma, const PlaneView<const int16_t>& nearness,
                         const Workers& workers) {
  // In grey levels, as a mean over 16 by 16 pixels. Up to half of it, the two frames count alike.
  constexpr int kRealChange = 20;
  constexpr int kWindow = 4 * kCalmedCell * kCalmedCell;
  constexpr int kHalf = kWholeWeight / 2;
  const int width = luma.width();
  const int height = luma.height();
  if (luma_.size() != luma.size()) {
    luma_ = clone(luma);
    outlines_ = Plane<uint8_t>(luma.size());
  }
  const Plane<int> changes({std::max(width / kCalmedCell, 1), divide_up(height, kCalmedCell)});
  workers.for_bands(height, kCalmedBandRows, [&](int first, int end) {
    for (int y = first; y < end; ++y) add_changes(luma.row(y), luma_.row(y), width, changes.row(y / kCalmedCell));
  });
  workers.for_bands(height, kCalmedBandRows, [&](int first, int end) {
    std::vector<uint8_t> outlines(width);
    std::vector<uint8_t> shares(width);
    for (int y = first; y < end; ++y) {
      if (y == first || y % kCalmedCell == kCalmedCell / 2) {
        // The four cells that meet nearest to a pixel.
        const int v = (y + kCalmedCell / 2) / kCalmedCell;
        for (int u = 0, x = 0; x < width; ++u) {
          const int change = changes.clamped(u - 1, v - 1) + changes.clamped(u, v - 1) + changes.clamped(u - 1, v) +
                             changes.clamped(u, v);
          const int share = std::clamp(2 * kHalf - 2 * kHalf * change / (kRealChange * kWindow), 0, kHalf);
          for (; x < std::min(u * kCalmedCell + kCalmedCell / 2, width); ++x) shares[x] = static_cast<uint8_t>(share);
        }
      }
      mark_outlines(nearness, y, outlines.data());
      uint8_t* __restrict now = luma.row(y);
      uint8_t* __restrict before = luma_.row(y);
      uint8_t* __restrict was_outline = outlines_.row(y);
      const uint8_t* const is_outline = outlines.data();
      const uint8_t* const share = shares.data();
      for (int x = 0, count = luma.width(); x < count; ++x) {
        const auto weight = static_cast<int16_t>(share[x] * (is_outline[x] | was_outline[x]));
        // Halves round towards the new picture, so that the old one dies away.
        const auto step = static_cast<int16_t>(static_cast<int16_t>((before[x] - now[x]) * weight) / kWholeWeight);
        before[x] = now[x] = static_cast<uint8_t>(now[x] + step);
        was_outline[x] = is_outline[x];
      }
    }
  });
}

}  // namespace mvd::synth
