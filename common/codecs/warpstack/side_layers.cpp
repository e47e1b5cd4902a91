// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/warpstack/side_layers.h"

#include "common/codecs/warpstack/parameters.h"

namespace mvd::warpstack {
namespace {

constexpr int kMidGrey = 128;

// a + sign * (b - mid-grey)
Texture combined(const Texture& a, const Texture& b, int sign) {
  const Canvas out(a.size());
  for (size_t plane = 0; plane < out.planes.size(); ++plane) {
    const PlaneView<uint8_t>& to = out.planes[plane];
    for (int y = 0; y < to.height(); ++y) {
      std::transform(a.planes[plane].row(y), a.planes[plane].row(y) + to.width(), b.planes[plane].row(y), to.row(y),
                     [sign](int first, int second) {
                       return static_cast<uint8_t>(std::clamp(first + sign * (second - kMidGrey), 0, UINT8_MAX));
                     });
    }
  }
  return out.finished(a.colorimetry);
}

}  // namespace

std::vector<int> layer_order(int views) {
  std::vector<int> order;
  const int reference = reference_of(views);
  for (int view = reference - 1; view >= 0; --view) order.push_back(view);
  for (int view = reference + 1; view < views; ++view) order.push_back(view);
  return order;
}

Texture difference(const Texture& layer, const Texture& base) {
  return combined(layer, base, -1);
}

Texture sum(const Texture& base, const Texture& difference) {
  return combined(base, difference, 1);
}

}  // namespace mvd::warpstack
