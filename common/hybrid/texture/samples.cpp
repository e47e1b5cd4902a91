// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/texture/samples.h"

namespace mvd::hybrid {
namespace {

// By eighths of a sample: H.265's luma filters at the quarters, and windowed sincs between them.
constexpr std::array<FilterTaps, 8> kPhases = {{{0, 0, 0, 64, 0, 0, 0, 0},
                                                {-1, 2, -5, 62, 8, -3, 1, 0},
                                                {-1, 4, -10, 58, 17, -5, 1, 0},
                                                {-1, 4, -11, 50, 29, -9, 3, -1},
                                                {-1, 4, -11, 40, 40, -11, 4, -1},
                                                {-1, 3, -9, 29, 50, -11, 4, -1},
                                                {0, 1, -5, 17, 58, -10, 4, -1},
                                                {0, 1, -3, 8, 62, -5, 2, -1}}};

}  // namespace

void read_levels(const PlaneView<const uint8_t>& from, int x, int y, const PlaneView<Level>& to) {
  const int width = to.width();
  if (from.contains(x, y) && from.contains(x + width - 1, y + to.height() - 1) && width % 8 == 0) {
    return widen_samples(from.window(x, y, to.size()), kTextureShift, to);
  }
  const int first = std::clamp(-x, 0, width);
  const int end = std::clamp(from.width() - x, first, width);
  for (int v = 0; v < to.height(); ++v) {
    const uint8_t* __restrict row = &from.clamped(0, y + v);
    Level* __restrict out = to.row(v);
    for (int u = 0; u < first; ++u) out[u] = static_cast<Level>(row[0] << kTextureShift);
    for (int u = first; u < end; ++u) out[u] = static_cast<Level>(row[x + u] << kTextureShift);
    for (int u = end; u < width; ++u) out[u] = static_cast<Level>(row[from.width() - 1] << kTextureShift);
  }
}

void write_samples(Levels from, const PlaneView<uint8_t>& to) {
  for (int y = 0; y < to.height(); ++y) {
    std::transform(from.row(y), from.row(y) + to.width(), to.row(y), [](Level level) {
      return static_cast<uint8_t>((std::clamp<Level>(level, 0, kWhitest) + (1 << (kTextureShift - 1))) >>
                                  kTextureShift);
    });
  }
}

void shift_by_eighths(Levels from, int right, int down, const PlaneView<Level>& out) {
  if (down == 0) return interpolate(from, 1, kPhases[right], out);
  if (right == 0) return interpolate(from, from.stride(), kPhases[down], out);
  std::array<Level, size_t{kMaxBlockSide} * (kMaxBlockSide + kFilterTaps)> buffer;
  const PlaneView<Level> rows(buffer.data(), {out.width(), out.height() + kFilterTaps - 1}, out.width());
  interpolate(from.window(0, -kTapsBefore, rows.size()), 1, kPhases[right], rows);
  interpolate(rows.window(0, kTapsBefore, out.size()), rows.stride(), kPhases[down], out);
}

}  // namespace mvd::hybrid
