// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/levels.h"

#include <cmath>

#include "common/base/rgb.h"
#include "common/codecs/wynerziv/kernels.h"

namespace mvd::wynerziv {
namespace {

constexpr int kLevelsPerByteSample = (kTopLevel + 1) / (UINT8_MAX + 1);

// Calls convert(from, to) for each row, and repeats the last column and row.
template <class T, class Convert>
LevelRows converted_rows(const PlaneView<const T>& samples, Convert convert) {
  return [samples, convert](int top, const PlaneView<int16_t>& rows) mutable {
    for (int y = 0; y < rows.height(); ++y) {
      int16_t* row = rows.row(y);
      convert(samples.row(std::min(top + y, samples.height() - 1)), row);
      std::fill(row + samples.width(), row + rows.width(), row[samples.width() - 1]);
    }
  };
}

}  // namespace

SampleRange SampleRange::of(const DepthMap& depth, std::optional<uint16_t> hole) {
  if (depth.bits == 8) return {.hole = hole};
  std::array<uint16_t, 2> range = {UINT16_MAX, 0};
  for (int y = 0; y < depth.samples.height(); ++y) {
    kernels().widen_range(depth.samples.row(y), depth.samples.width(), hole ? *hole : -1, range);
  }
  return {std::min(range[0], range[1]), range[1], hole};
}

void SampleRange::write(ByteWriter& out) const {
  out.varint(low);
  out.varint(high - low);
  out.varint(hole ? *hole + 1 : 0);
}

SampleRange SampleRange::read(ByteReader& in, int bits) {
  const int top = (1 << bits) - 1;
  SampleRange range = {in.ranged(0, top, "the lowest sample")};
  range.high = range.low + in.ranged(0, top - range.low, "the range of the samples");
  if (const int hole = in.ranged(0, top + 1, "the value of a hole")) range.hole = hole - 1;
  return range;
}

// A narrow range is not stretched: that would spend bits on less than a sample's step.
float SampleRange::levels_per_sample() const {
  return std::min<float>(kLevelsPerByteSample, kTopLevel / static_cast<float>(std::max(1, high - low)));
}

LevelRows level_rows(const PlaneView<const uint16_t>& samples, const SampleRange& range) {
  const LevelScale scale = {static_cast<uint16_t>(range.low), static_cast<uint16_t>(range.high - range.low),
                            static_cast<uint32_t>(range.levels_per_sample() * (1 << 16))};
  const int width = samples.width();
  auto finder = range.hole ? std::make_optional<HoleFinder>(width, *range.hole) : std::nullopt;
  return converted_rows(samples, [=](const uint16_t* from, int16_t* to) mutable {
    kernels().to_levels(from, width, scale, to);
    if (finder) fill_holes(finder->ends_in(from), std::span(to, width));
  });
}

LevelRows level_rows(const PlaneView<const uint8_t>& samples) {
  return converted_rows(samples, [width = samples.width()](const uint8_t* from, int16_t* to) {
    std::transform(from, from + width, to, [](uint8_t sample) { return sample * kLevelsPerByteSample; });
  });
}

Levels levels_of(const LevelRows& rows, Size size) {
  auto levels = Levels::uninitialised(padded(size));
  rows(0, levels);
  return levels;
}

Plane<uint16_t> depth_of(const PlaneView<const float>& levels, Size size, const SampleRange& range,
                         const HoleRuns& runs) {
  const float scale = 1 / range.levels_per_sample();
  // Levels were rounded down, unless the scale is whole.
  const float lost = range.levels_per_sample() < kLevelsPerByteSample ? 0.5F : 0;
  const auto samples = Plane<uint16_t>::uninitialised(size);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const float above = std::clamp((levels.at(x, y) + lost) * scale, 0.F, static_cast<float>(range.high - range.low));
      const int value = range.low + static_cast<int>(std::lround(above));
      samples.at(x, y) = static_cast<uint16_t>(value != range.hole ? value : value > 0 ? value - 1 : 1);
    }
    for (size_t i = 0; range.hole && i < runs[y].size(); i += 2) {
      std::fill(samples.row(y) + runs[y][i], samples.row(y) + runs[y][i + 1], *range.hole);
    }
  }
  return samples;
}

Plane<uint8_t> texture_of(const PlaneView<const float>& levels, Size size) {
  const auto samples = Plane<uint8_t>::uninitialised(size);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) samples.at(x, y) = nearest_byte(levels.at(x, y) / kLevelsPerByteSample);
  }
  return samples;
}

}  // namespace mvd::wynerziv
