// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/segment/colour_segments.h"

namespace mvd::segment {
namespace {

constexpr regions::Fineness kFineness = {.level = 4, .scale = 60, .least_size = 16};
// A stretch of strong contrast must not outweigh the rest of a border.
constexpr int kHighestContrast = 40;
// Added to a border's sum, so that a short one is not trusted.
constexpr int kDoubt = 20;

Texture resampled(const Texture& texture, Size size) {
  if (texture.size() == size) return texture;
  const Canvas canvas(size);
  for (size_t index = 0; index < canvas.planes.size(); ++index) {
    const PlaneView<const uint8_t> from = texture.planes[index];
    const PlaneView<uint8_t> to = canvas.planes[index];
    const auto nearest = [](int at, int to_count, int from_count) {
      return (2 * at + 1) * from_count / (2 * to_count);
    };
    if (from.empty()) {
      to.fill(0);
      continue;
    }
    std::vector<int> columns(to.width());
    for (int x = 0; x < to.width(); ++x) columns[x] = nearest(x, to.width(), from.width());
    for (int y = 0; y < to.height(); ++y) {
      const uint8_t* row = from.row(nearest(y, to.height(), from.height()));
      std::ranges::transform(columns, to.row(y), [row](int x) { return row[x]; });
    }
  }
  return canvas.finished(texture.colorimetry);
}

}  // namespace

ColourSegments::ColourSegments(const Texture& texture, Size size, const Workers& workers, int halvings)
    : ColourSegments(resampled(texture, {divide_up(size.width, 1 << halvings), divide_up(size.height, 1 << halvings)}),
                     workers) {
  if (halvings == 0) return;
  const auto labels = Plane<int32_t>::uninitialised(size);
  for (int y = 0; y < size.height; ++y) {
    int32_t* to = labels.row(y);
    if (y % (1 << halvings) != 0) {
      std::copy_n(labels.row(y - 1), size.width, to);
      continue;
    }
    const int32_t* from = fine_.labels.row(y >> halvings);
    for (int x = 0; x < size.width; ++x) to[x] = from[x >> halvings];
  }
  fine_.labels = labels;
}

ColourSegments::ColourSegments(Texture texture, const Workers& workers)
    : ColourSegments(texture, regions::colour_contrasts(texture, workers), workers) {}

ColourSegments::ColourSegments(Texture texture, const regions::Contrasts& contrasts, const Workers& workers)
    : texture_(std::move(texture)),
      fine_(regions::oversegment(contrasts, kFineness, workers)),
      graph_(fine_, contrasts, kHighestContrast),
      tiles_(fine_.count) {
  // A tile's labels start with that of its first sample, and run up to the next tile's.
  int end = fine_.count;
  for (int row = divide_up(fine_.labels.height(), regions::kTileSide) - 1; row >= 0; --row) {
    for (int column = divide_up(fine_.labels.width(), regions::kTileSide) - 1; column >= 0; --column) {
      const int first = fine_.labels.at(column * regions::kTileSide, row * regions::kTileSide);
      std::fill(tiles_.begin() + first, tiles_.begin() + end, std::array{column, row});
      end = first;
    }
  }
}

regions::RegionGraph ColourSegments::merged(Parameters parameters) const {
  regions::RegionGraph graph = graph_;
  const auto window_of = [&](int region) {
    const std::array<int, 2>& tile = tiles_[graph.member(region)];
    return std::array{tile[0] >> parameters.window, tile[1] >> parameters.window};
  };
  // The smaller joins the larger across a mean contrast of less than the scale over its size. All is in 256ths.
  const int64_t scale = int64_t{256 * 64} << parameters.coarseness;
  graph.merge([&](const regions::Border& border) -> int64_t {
    if (window_of(border.first) != window_of(border.second)) return 0;
    const int64_t contrast = 256 * (border.contrast + kDoubt) / border.length;
    return contrast - scale / std::min(graph.size(border.first), graph.size(border.second));
  });
  return graph;
}

}  // namespace mvd::segment
