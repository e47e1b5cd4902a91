#include "common/codecs/warpstack/levels.h"

#include "common/codecs/warpstack/kernels.h"

namespace mvd::warpstack {

void read_levels(const PlaneView<const uint8_t>& from, int x, int y, const PlaneView<Level>& to) {
  const int width = to.width();
  if (from.contains(x, y) && from.contains(x + width - 1, y + to.height() - 1) && width % kCell == 0) {
    return widen_samples(from.window(x, y, to.size()), to);
  }
  const int first = std::clamp(-x, 0, width);
  const int end = std::clamp(from.width() - x, first, width);
  for (int v = 0; v < to.height(); ++v) {
    const uint8_t* __restrict row = &from.clamped(0, y + v);
    Level* __restrict out = to.row(v);
    for (int u = 0; u < first; ++u) out[u] = static_cast<Level>(row[0] << kFractionBits);
    for (int u = first; u < end; ++u) out[u] = static_cast<Level>(row[x + u] << kFractionBits);
    for (int u = end; u < width; ++u) out[u] = static_cast<Level>(row[from.width() - 1] << kFractionBits);
  }
}

Plane<Level> levels_of(const PlaneView<const uint8_t>& from, Size size) {
  auto levels = Plane<Level>::uninitialised(size);
  read_levels(from, 0, 0, levels);
  return levels;
}

void write_samples(Levels from, const PlaneView<uint8_t>& to) {
  for (int y = 0; y < to.height(); ++y) {
    std::transform(from.row(y), from.row(y) + to.width(), to.row(y), [](Level level) {
      return static_cast<uint8_t>((std::clamp<Level>(level, 0, kTopLevel) + (1 << (kFractionBits - 1))) >>
                                  kFractionBits);
    });
  }
}

int64_t picture_error(Levels a, Levels b) {
  constexpr int kSide = hybrid::kMaxBlockSide;
  int64_t sum = 0;
  for (int y = 0; y < a.height(); y += kSide) {
    for (int x = 0; x < a.width(); x += kSide) {
      const Size part = {std::min(kSide, a.width() - x), std::min(kSide, a.height() - y)};
      sum += hybrid::squared_error(a.window(x, y, part), b.window(x, y, part));
    }
  }
  return sum;
}

hybrid::Border border_of(Levels picture, int x, int y, int side, bool below_left) {
  return hybrid::Border(picture, x, y, side, y == 0 ? 0 : std::min(2 * side, picture.width() - x),
                        x == 0 ? 0 : std::min(side << below_left, picture.height() - y), kMiddle)
      .smoothed();
}

hybrid::Quantiser quantiser_of(int step) {
  constexpr double kLambdaPerSquaredStep = 0.11;
  return {step, kLambdaPerSquaredStep * step * step};
}

}  // namespace mvd::warpstack
