// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/warpstack/band_model.h"

#include <cmath>

namespace mvd::warpstack {
namespace {

constexpr int kBandRows = 32;

// The DCT along the view axis, scaled so that its first band is the mean; or its inverse.
constexpr int kAxisBits = 14;
Plane<int32_t> axis_matrix(int views, bool inverse) {
  const hybrid::Matrix basis = hybrid::basis_matrix(hybrid::Basis::Cosine, views);
  const double root = std::sqrt(static_cast<double>(views));
  const double scale = (1 << (kAxisBits - hybrid::kBasisBits)) * (inverse ? root : 1 / root);
  Plane<int32_t> matrix({views, views});
  for (int band = 0; band < views; ++band) {
    for (int view = 0; view < views; ++view) {
      const int mean = inverse ? 1 << kAxisBits : ((1 << kAxisBits) + view) / views;
      (inverse ? matrix.at(band, view) : matrix.at(view, band)) =
          band == 0 ? mean : static_cast<int32_t>(scale * basis.at(view, band));
    }
  }
  return matrix;
}

}  // namespace

Bands transform_along_views(const Bands& planes, int count, bool inverse, const Workers& workers) {
  const int given = static_cast<int>(planes.size());
  const int width = planes[0].width();
  const Plane<int32_t> matrix = axis_matrix(inverse ? count : given, inverse);
  Bands results(count);
  for (Plane<Level>& result : results) result = Plane<Level>::uninitialised(planes[0].size());
  workers.for_bands(planes[0].height(), kBandRows, [&](int first, int end) {
    const Plane<int32_t> from({width, given});
    const Plane<int32_t> to({width, count});
    for (int y = first; y < end; ++y) {
      for (int i = 0; i < given; ++i) {
        std::transform(planes[i].row(y), planes[i].row(y) + width, from.row(i),
                       [](Level level) { return level - kMiddle; });
      }
      hybrid::multiply(matrix.window(0, 0, {given, count}), from, kAxisBits, to);
      for (int i = 0; i < count; ++i) {
        std::transform(to.row(i), to.row(i) + width, results[i].row(y),
                       [](int32_t value) { return static_cast<Level>(std::clamp(value + kMiddle, 0, kTopLevel)); });
      }
    }
  });
  return results;
}

Stack stack_of(const std::vector<Canvas>& layers) {
  Stack stack;
  for (const Canvas& layer : layers) stack.push_back(layer.finished({}));
  return stack;
}

std::vector<Canvas> blank_layers(Size size, int views) {
  std::vector<Canvas> layers;
  while (std::ssize(layers) < views) layers.emplace_back(size);
  return layers;
}

}  // namespace mvd::warpstack
