// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/warpstack/levels.h"

namespace mvd::warpstack {

Plane<Level> levels_of(const PlaneView<const uint8_t>& from, Size size) {
  auto levels = Plane<Level>::uninitialised(size);
  hybrid::read_levels(from, 0, 0, levels);
  return levels;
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
