#include "common/synth/renderer.h"

#include <span>

#include "common/base/rgb.h"
#include "common/geometry/projection.h"

namespace mvd {
namespace {

constexpr int kBandRows = 32;
constexpr float kAtInfinity = 1e-6F;

int nearest_whole_view(const Frame& frame, double position) {
  int nearest = -1;
  for (int view = 0; view < std::ssize(frame.views); ++view) {
    if (frame.views[view].texture.empty() || frame.views[view].depth.empty()) continue;
    if (nearest < 0 || std::abs(view - position) < std::abs(nearest - position)) nearest = view;
  }
  require(nearest >= 0, Fault::Input, "No view has both texture and depth. Join the two with mvdmux.");
  return nearest;
}

// Gives each run of zeros the farther of its two ends, and notes which column that was.
void fill_from_background(std::span<float> row, int* columns) {
  const int width = static_cast<int>(row.size());
  for (int x = 0; x < width;) {
    int end = x;
    while (end < width && row[end] == 0) ++end;
    const bool from_left = x > 0 && (end == width || row[x - 1] <= row[end]);
    const int source = from_left ? x - 1 : end;
    std::fill(&row[x], row.data() + end, source < width ? row[source] : kAtInfinity);
    for (; x < end; ++x) columns[x] = source < width ? source : x;
    if (x < width) columns[x] = x;
    ++x;
  }
}

// Each sample covers the pixels under its footprint, so that stretched surfaces do not crack; the nearest wins.
Plane<float> warp_depth(const DepthMap& depth, const std::vector<float>& inverse, const PlacedCamera& from,
                        const PlacedCamera& to) {
  constexpr float kOverlap = 1.25F;
  constexpr float kWidestFootprint = 8;
  const Projection project(from, to);
  const auto zoom = static_cast<float>(std::abs(to.intrinsics.fx / from.intrinsics.fx));
  const bool moved = from.pose != to.pose;
  Plane<float> warped(to.intrinsics.size);
  const auto width = static_cast<float>(warped.width());
  const auto height = static_cast<float>(warped.height());
  std::vector<float> row(depth.size().width);
  std::vector<int> columns(row.size());
  for (int y = 0; y < depth.size().height; ++y) {
    for (size_t x = 0; x < row.size(); ++x) row[x] = inverse[depth.samples.row(y)[x]];
    fill_from_background(row, columns.data());
    for (size_t x = 0; x < row.size(); ++x) {
      const ImagePoint p = project({static_cast<float>(x), static_cast<float>(y), row[x]});
      if (!(p.inverse_distance > 0 && p.x > -1 && p.x < width && p.y > -1 && p.y < height)) continue;
      const float reach = std::min(kWidestFootprint, zoom * p.inverse_distance / row[x] * (moved ? kOverlap : 1)) / 2;
      const int right = std::min(warped.width() - 1, static_cast<int>(p.x + reach));
      const int bottom = std::min(warped.height() - 1, static_cast<int>(p.y + reach));
      for (int v = std::max(0, static_cast<int>(p.y - reach + 1)); v <= bottom; ++v) {
        for (int u = std::max(0, static_cast<int>(p.x - reach + 1)); u <= right; ++u) {
          warped.at(u, v) = std::max(warped.at(u, v), p.inverse_distance);
        }
      }
    }
  }
  return warped;
}

uint8_t sample(const PlaneView<const uint8_t>& plane, float x, float y) {
  x = x > 0 ? std::min(x, static_cast<float>(plane.width() - 1)) : 0;
  y = y > 0 ? std::min(y, static_cast<float>(plane.height() - 1)) : 0;
  const int u = static_cast<int>(x);
  const int v = static_cast<int>(y);
  const auto across = [&](int row) {
    const float first = plane.clamped(u, row);
    return first + (x - static_cast<float>(u)) * (static_cast<float>(plane.clamped(u + 1, row)) - first);
  };
  const float upper = across(v);
  return nearest_byte(upper + (y - static_cast<float>(v)) * (across(v + 1) - upper));
}

}  // namespace

Texture Renderer::render(const Frame& frame, const Viewpoint& viewpoint, const Workers& workers) {
  const Rig rig(frame, viewpoint.baseline);
  const int index = nearest_whole_view(frame, viewpoint.position);
  const View& view = frame.views[index];
  const PlacedCamera camera = camera_at(rig.texture_cameras(), viewpoint);
  const auto& inverse = inverse_distances_.of(view.geometry.depth_format, view.depth.bits, rig.focal_baseline(index));
  const Plane<float> depth = warp_depth(view.depth, inverse, rig.depth_cameras()[index], camera);

  const Projection back(camera, rig.texture_cameras()[index]);
  const Canvas canvas(depth.size());
  workers.for_bands(depth.height(), kBandRows, [&](int first, int end) {
    std::vector<int> columns(depth.width());
    for (int y = first; y < end; ++y) {
      fill_from_background({depth.row(y), columns.size()}, columns.data());
      for (int x = 0; x < depth.width(); ++x) {
        const ImagePoint p = back({static_cast<float>(columns[x]), static_cast<float>(y), depth.at(x, y)});
        canvas.planes[0].at(x, y) = sample(view.texture.luma(), p.x, p.y);
        if ((x | y) & 1) continue;
        for (const int plane : {1, 2}) {
          canvas.planes[plane].at(x / 2, y / 2) = sample(view.texture.planes[plane], p.x / 2, p.y / 2);
        }
      }
    }
  });
  return canvas.finished(view.texture.colorimetry);
}

}  // namespace mvd
