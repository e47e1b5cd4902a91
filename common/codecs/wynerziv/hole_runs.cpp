// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/hole_runs.h"

#include <bit>
#include <cstring>

#include "common/codecs/wynerziv/kernels.h"
#include "common/entropy/bit_model.h"

namespace mvd::wynerziv {
namespace {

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

// Holes are rare, so eight columns are searched at a time.
const std::vector<int>& HoleFinder::ends_in(const uint16_t* row) {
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

}  // namespace mvd::wynerziv
