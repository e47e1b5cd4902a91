// Between depth or texture samples and the levels that are transformed.
#pragma once

#include <optional>

#include "common/base/frame.h"
#include "common/codecs/wynerziv/bands.h"

namespace mvd::wynerziv {

/// The samples that level 0 and up stand for, in even steps.
struct SampleRange {
  int low = 0;
  int high = UINT8_MAX;
  std::optional<uint16_t> hole;

  /// Of a 16-bit map's readings; the whole scale at 8 bits.
  static SampleRange of(const DepthMap& depth, std::optional<uint16_t> hole);
  void write(ByteWriter& out) const;
  static SampleRange read(ByteReader& in, int bits);

  float levels_per_sample() const;
};

/// Padded to whole blocks, of which only one row in `one_in` is kept. A hole takes the level before it in its row.
Levels levels_of(const PlaneView<const uint16_t>& samples, const SampleRange& range, int one_in = 1);
Levels levels_of(const PlaneView<const uint8_t>& samples, int one_in = 1);

/// By row, the columns at which holes start and end.
using HoleRuns = std::vector<std::vector<int>>;

HoleRuns hole_runs_of(const PlaneView<const uint16_t>& samples, uint16_t hole);
/// Each row is told from the one above. It takes more bytes than MaskCoder, in a small part of the time.
Bytes encode_hole_runs(const HoleRuns& runs);
HoleRuns decode_hole_runs(ByteSpan bytes, Size size);

/// Does to any picture of that size what levels_of() does to holes.
template <class T>
void fill_holes(const HoleRuns& runs, const PlaneView<T>& picture) {
  for (int y = 0; y < std::ssize(runs); ++y) {
    T* row = picture.row(y);
    for (size_t i = 0; i < runs[y].size(); i += 2) {
      const int start = runs[y][i];
      const int end = runs[y][i + 1];
      std::fill(row + start, row + end, start > 0 ? row[start - 1] : end < picture.width() ? row[end] : T{});
    }
  }
}

/// No reading becomes a hole.
Plane<uint16_t> depth_of(const PlaneView<const float>& levels, Size size, const SampleRange& range,
                         const HoleRuns& runs);
Plane<uint8_t> texture_of(const PlaneView<const float>& levels, Size size);

}  // namespace mvd::wynerziv
