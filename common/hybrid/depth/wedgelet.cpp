// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/depth/wedgelet.h"

namespace mvd::hybrid {
namespace {

Vector point_on_rim(int side, int place) {
  const int along = place & (side - 1);
  switch ((place & (4 * side - 1)) / side) {
    case 0:
      return Vector::of(along, 0);
    case 1:
      return Vector::of(side, along);
    case 2:
      return Vector::of(side - along, side);
    default:
      return Vector::of(0, side - along);
  }
}

// Calls row(y, end) for each row; its columns before `end` are labelled 1.
template <class Row>
void for_rows(const Wedgelet& wedgelet, int side, Row row) {
  constexpr int kPoint = 12;
  const Vector a = point_on_rim(side, wedgelet.start);
  const Vector b = point_on_rim(side, wedgelet.end);
  if (a.y == b.y) {
    for (int y = 0; y < side; ++y) row(y, y < a.y ? side : 0);
    return;
  }
  const int slope = (b.x - a.x) * (1 << kPoint) / (b.y - a.y);
  int crossing = a.x * (1 << kPoint) - a.y * slope + slope / 2 + (1 << (kPoint - 1));
  for (int y = 0; y < side; ++y, crossing += slope) row(y, std::clamp(crossing >> kPoint, 0, side));
}

}  // namespace

void Wedgelet::draw(PlaneView<uint8_t> labels) const {
  labels.fill(0);
  for_rows(*this, labels.width(), [&](int y, int count) { std::fill_n(labels.row(y), count, 1); });
}

Wedgelet continue_line(int side, int start, Vector heading) {
  const Vector from = point_on_rim(side, start);
  Wedgelet line{start, start + 2 * side};
  double straightest = 0;
  for (int end = 0; end < 4 * side; ++end) {
    const Vector to = point_on_rim(side, end);
    const int dx = to.x - from.x;
    const int dy = to.y - from.y;
    const double along = dx * heading.x + dy * heading.y;
    if (along > 0 && along * along > straightest * (dx * dx + dy * dy)) {
      straightest = along * along / (dx * dx + dy * dy);
      line.end = end;
    }
  }
  return line;
}

Wedgelet fit_wedgelet(const RowSums& sums, std::optional<Wedgelet> from) {
  const int side = sums.weights.height();
  const int rim = 4 * side;
  const int pitch = Wedgelet::pitch(side);
  const auto total = [&](const Wedgelet* part) {
    std::array<int64_t, 2> sum{};
    const auto add = [&](int y, int end) {
      sum[0] += sums.weights.at(end, y) - sums.weights.at(0, y);
      sum[1] += sums.weighted_samples.at(end, y) - sums.weighted_samples.at(0, y);
    };
    for (int y = 0; !part && y < side; ++y) add(y, side);
    if (part) for_rows(*part, side, add);
    return std::array{static_cast<double>(sum[0]), static_cast<double>(sum[1])};
  };
  const auto all = total(nullptr);
  Wedgelet best = from.value_or(Wedgelet{0, 2 * side});
  double most = 0;
  const auto consider = [&](const Wedgelet& wedgelet) {
    const auto part = total(&wedgelet);
    if (part[0] == 0 || part[0] == all[0]) return false;
    const double contrast = part[1] * all[0] - all[1] * part[0];
    const double explained = contrast * contrast / (part[0] * (all[0] - part[0]));
    if (explained <= most) return false;
    most = explained;
    best = wedgelet;
    return true;
  };
  const int coarse = side / 4;
  if (from) {
    for (int turn = 0; turn <= 2 * side; turn += coarse) {
      consider({from->start, from->end + turn});
      consider({from->start, from->end - turn});
    }
  } else {
    for (int start = 0; start < rim; start += 2 * coarse) {
      for (int end = (start / side + 1) * side + coarse; end < rim; end += 2 * coarse) consider({start, end});
    }
  }
  for (int reach = coarse; reach >= pitch; reach /= 2) {
    for (int round = 0, moved = 1; round < 4 && moved; ++round) {
      moved = consider({best.start, best.end + reach}) || consider({best.start, best.end - reach});
      if (!from) moved |= consider({best.start + reach, best.end}) || consider({best.start - reach, best.end});
    }
  }
  return from ? best : Wedgelet{best.start & (rim - 1), best.end & (rim - 1)};
}

Wedgelet fit_wedgelet(PlaneView<const uint8_t> luma) {
  constexpr int kStride = kMaxBlockSide + 1;
  const int side = luma.width();
  std::array<int32_t, kStride> counts;
  std::array<int32_t, size_t{kStride} * kMaxBlockSide> sums;
  for (int x = 0; x <= side; ++x) counts[x] = x;
  for (int y = 0; y < side; ++y) {
    sums[y * kStride] = 0;
    for (int x = 0; x < side; ++x) sums[y * kStride + x + 1] = sums[y * kStride + x] + luma.at(x, y);
  }
  return fit_wedgelet({{counts.data(), {side + 1, side}, 0}, {sums.data(), {side + 1, side}, kStride}});
}

}  // namespace mvd::hybrid
