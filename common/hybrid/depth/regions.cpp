// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/depth/regions.h"

#include <cmath>
#include <cstring>

namespace mvd::hybrid {
namespace {

// In 64ths of a level, and small enough that no sum over a block overflows.
FixedRamp fixed_point(const Ramp& ramp) {
  const auto part = [](double value, double most) {
    return static_cast<int>(std::clamp(value, -most, most) * (1 << kRampBits));
  };
  return {part(ramp.level + 0.5, 1 << 22), part(ramp.across, 1 << 15), part(ramp.down, 1 << 15)};
}

}  // namespace

void Regions::add_run(int y, int first, int end, int label) {
  const auto byte = [](int value) { return static_cast<uint8_t>(value); };
  runs_[run_count_++] = {byte(y), byte(first), byte(end), byte(label)};
  Shape& shape = shapes_[label];
  const int length = end - first;
  shape.area += length;
  shape.x += length * (first + end - 1) / 2;
  shape.y += length * y;
  shape.xx += squares_below(end) - squares_below(first);
  shape.yy += length * y * y;
}

void Regions::set_whole(int side) {
  if (count_ == 1 && shapes_[0].area == side * side) return;
  count_ = 1;
  shapes_ = {};
  run_count_ = 0;
  for (int y = 0; y < side; ++y) add_run(y, 0, side, 0);
}

void Regions::set(MaskView labels, int count) {
  count_ = count;
  labels_ = labels;
  shapes_ = {};
  run_count_ = 0;
  const int side = labels.width();
  for (int y = 0; y < side; ++y) {
    const uint8_t* row = labels.row(y);
    for (int first = 0, end = 0; first < side; first = end) {
      const uint32_t four = row[first] * 0x01010101U;
      while (end + 4 <= side && std::memcmp(row + end, &four, 4) == 0) end += 4;
      while (end < side && row[end] == row[first]) ++end;
      add_run(y, first, end, row[first]);
    }
  }
}

Ramp Regions::steps(int region, int step) const {
  const Shape& shape = shapes_[region];
  const double area = std::max(shape.area, 1);
  const auto slope = [&](double sum, double squares) { return step / std::sqrt(squares - sum * sum / area + 1); };
  return {std::max(step / std::sqrt(area), 1.0), slope(shape.x, shape.xx), slope(shape.y, shape.yy)};
}

Ramp Regions::ramp_of(int region, const Correction& correction, const Ramp& unit) const {
  const Shape& shape = shapes_[region];
  const double across = correction.across * unit.across;
  const double down = correction.down * unit.down;
  return {correction.level * unit.level - (across * shape.x + down * shape.y) / std::max(shape.area, 1), across, down};
}

void Regions::paint(const std::array<Ramp, kMaxRegions>& ramps, PlaneView<Level> out) const {
  for (int region = 0; region < count_; ++region) {
    draw_ramp(fixed_point(ramps[region]), false, region == 0 ? MaskView() : labels_, region, out);
  }
}

void Regions::correct(const Corrections& corrections, int step, PlaneView<Level> out) const {
  for (int region = 0; region < count_; ++region) {
    if (corrections[region] == Correction{}) continue;
    draw_ramp(fixed_point(ramp_of(region, corrections[region], steps(region, step))), true, labels(), region, out);
  }
}

}  // namespace mvd::hybrid
