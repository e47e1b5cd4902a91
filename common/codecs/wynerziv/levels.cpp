#include "common/codecs/wynerziv/levels.h"

#include <bit>
#include <cmath>
#include <cstring>

#include "common/base/rgb.h"
#include "common/entropy/bit_model.h"

namespace mvd::wynerziv {
namespace {

constexpr int kLevelsPerByteSample = (kTopLevel + 1) / (UINT8_MAX + 1);

// Calls convert(from, to) for each row that is kept, and repeats the last column and row.
template <class T, class Convert>
Levels convert_rows(const PlaneView<const T>& samples, int one_in, Convert convert) {
  const Size whole = padded(samples.size());
  const auto levels = Levels::uninitialised({whole.width, divide_up(whole.height, kBlockSide * one_in) * kBlockSide});
  for (int y = 0; y < levels.height(); ++y) {
    const int source = y / kBlockSide * kBlockSide * one_in + y % kBlockSide;
    int16_t* row = levels.row(y);
    convert(samples.window(0, std::min(source, samples.height() - 1), {samples.width(), 1}), row);
    std::fill(row + samples.width(), row + whole.width, row[samples.width() - 1]);
  }
  return levels;
}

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
  // In signed 16 bits, which every vector unit compares.
  constexpr int kBias = 1 << 15;
  int16_t low = INT16_MAX;
  int16_t high = INT16_MIN;
  const auto skipped = static_cast<int16_t>(hole.value_or(0) - kBias);
  const int16_t skips = hole ? -1 : 0;
  for (int y = 0; y < depth.samples.height(); ++y) {
    const uint16_t* row = depth.samples.row(y);
    for (int x = 0; x < depth.samples.width(); ++x) {
      const auto value = static_cast<int16_t>(row[x] - kBias);
      const auto out = static_cast<int16_t>(-(value == skipped) & skips);
      low = std::min(low, static_cast<int16_t>((value & ~out) | (INT16_MAX & out)));
      high = std::max(high, static_cast<int16_t>((value & ~out) | (INT16_MIN & out)));
    }
  }
  return {std::min(low, high) + kBias, high + kBias, hole};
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
  if (const int hole = in.ranged(0, UINT16_MAX + 1, "the value of a hole")) range.hole = hole - 1;
  return range;
}

// A narrow range is not stretched: that would spend bits on less than a sample's step.
float SampleRange::levels_per_sample() const {
  return std::min<float>(kLevelsPerByteSample, kTopLevel / static_cast<float>(std::max(1, high - low)));
}

HoleRuns hole_runs_of(const PlaneView<const uint16_t>& samples, uint16_t hole) {
  HoleRuns runs(samples.height());
  const int width = samples.width();
  // Ends are rare, so eight columns are searched at a time.
  Bytes holes(width + 2 * sizeof(uint64_t) + 1);
  std::vector<int> ends;
  for (int y = 0; y < samples.height(); ++y) {
    std::transform(samples.row(y), samples.row(y) + width, &holes[1], [hole](uint16_t value) { return value == hole; });
    ends.clear();
    for (int x = 0; x <= width; x += sizeof(uint64_t)) {
      uint64_t before = 0;
      uint64_t here = 0;
      std::memcpy(&before, &holes[x], sizeof before);
      std::memcpy(&here, &holes[x + 1], sizeof here);
      for (uint64_t changes = before ^ here; changes != 0; changes &= changes - 1) {
        ends.push_back(x + std::countr_zero(changes) / 8);
      }
    }
    runs[y] = ends;
  }
  return runs;
}

Bytes encode_hole_runs(const HoleRuns& runs) {
  BinaryEncoder coder;
  HoleRuns copy = runs;
  code_rows(coder, copy, UINT16_MAX);
  return coder.finish();
}

HoleRuns decode_hole_runs(ByteSpan bytes, Size size) {
  BinaryDecoder coder(bytes);
  HoleRuns runs(size.height);
  code_rows(coder, runs, size.width);
  return runs;
}

Levels levels_of(const PlaneView<const uint16_t>& samples, const SampleRange& range, int one_in) {
  // The scale in 65536ths is split in two, so that the products fit 16 bits.
  const auto scale = static_cast<uint32_t>(range.levels_per_sample() * (1 << 16));
  const auto whole = static_cast<uint16_t>(scale >> 16);
  const auto fraction = static_cast<uint16_t>(scale);
  const auto low = static_cast<uint16_t>(range.low);
  const auto span = static_cast<uint16_t>(range.high - range.low);
  return convert_rows(samples, one_in, [&](const PlaneView<const uint16_t>& row, int16_t* __restrict to) {
    const uint16_t* from = row.row(0);
    for (int x = 0; x < row.width(); ++x) {
      const auto above = std::min(static_cast<uint16_t>(std::max(from[x], low) - low), span);
      to[x] = static_cast<int16_t>(above * whole + static_cast<uint16_t>(uint32_t{above} * fraction >> 16));
    }
    if (range.hole) fill_holes(hole_runs_of(row, *range.hole), PlaneView(to, row.size(), 0));
  });
}

Levels levels_of(const PlaneView<const uint8_t>& samples, int one_in) {
  return convert_rows(samples, one_in, [](const PlaneView<const uint8_t>& row, int16_t* to) {
    std::transform(row.row(0), row.row(0) + row.width(), to,
                   [](uint8_t sample) { return sample * kLevelsPerByteSample; });
  });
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
