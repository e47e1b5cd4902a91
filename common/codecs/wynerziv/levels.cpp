// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/levels.h"

#include <bit>
#include <cmath>
#include <cstring>

#include "common/base/rgb.h"
#include "common/codecs/wynerziv/kernels.h"
#include "common/entropy/bit_model.h"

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

class HoleFinder {
 public:
  HoleFinder(int width, uint16_t hole) : width_(width), hole_(hole), marks_(width + 2 * sizeof(uint64_t) + 1) {}

  // The columns at which holes start and end. They are rare, so eight columns are searched at a time.
  const std::vector<int>& ends_in(const uint16_t* row) {
    kernels().mark_equal(row, width_, hole_, &marks_[1]);
    ends_.clear();
    const uint8_t* const marks = marks_.data();
    for (int x = 0, width = width_; x <= width; x += sizeof(uint64_t)) {
      uint64_t before = 0;
      uint64_t here = 0;
      std::memcpy(&before, marks + x, sizeof before);
      std::memcpy(&here, marks + x + 1, sizeof here);
      for (uint64_t changes = before ^ here; changes != 0; changes &= changes - 1) {
        ends_.push_back(x + std::countr_zero(changes) / 8);
      }
    }
    return ends_;
  }

 private:
  int width_;
  uint16_t hole_;
  Bytes marks_;
  std::vector<int> ends_;
};

template <class Coder>
void code_row(Coder& coder, std::array<NumberModel, 2>& models, const std::vector<int>& above, std::vector<int>& row,
              int width) {
  const auto code_near = [&](NumberModel& model, int expected, int value, int lowest, int highest) {
    const int step = value - expected;
    const auto folded = static_cast<int>(code_number(coder, model, step < 0 ? -2 * step - 1 : 2 * step));
    value = expected + (folded % 2 ? -(folded + 1) / 2 : folded / 2);
    require(value >= lowest && value <= highest, Fault::Damaged, "a run of holes is out of its row");
    return value;
  };
  const auto pairs = [](const std::vector<int>& ends) { return static_cast<int>(ends.size() / 2); };
  row.resize(size_t{2} * code_near(models[0], pairs(above), pairs(row), 0, (width + 1) / 2));
  size_t nearest = 0;
  for (size_t i = 0; i < row.size(); ++i) {
    // The next end of the same kind in the row above.
    const int last = i ? row[i - 1] : -1;
    while (nearest < above.size() && above[nearest] <= last) ++nearest;
    const size_t same_kind = nearest + (nearest + i) % 2;
    row[i] = code_near(models[1], same_kind < above.size() ? above[same_kind] : last + 1, row[i], last + 1, width);
  }
}

template <class Coder>
void code_rows(Coder& coder, HoleRuns& runs, int width) {
  std::array<NumberModel, 2> models{};
  const std::vector<int> none;
  for (size_t y = 0; y < runs.size(); ++y) code_row(coder, models, y ? runs[y - 1] : none, runs[y], width);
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

HoleRuns hole_runs_of(const PlaneView<const uint16_t>& samples, uint16_t hole) {
  HoleRuns runs(samples.height());
  HoleFinder finder(samples.width(), hole);
  for (int y = 0; y < samples.height(); ++y) runs[y] = finder.ends_in(samples.row(y));
  return runs;
}

Bytes encode_hole_runs(HoleRuns runs) {
  BinaryEncoder coder;
  code_rows(coder, runs, UINT16_MAX);
  return coder.finish();
}

HoleRuns decode_hole_runs(ByteSpan bytes, Size size) {
  BinaryDecoder coder(bytes);
  HoleRuns runs(size.height);
  code_rows(coder, runs, size.width);
  return runs;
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
