// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/synth/arrangement.h"

#include "common/base/colour.h"
#include "common/base/limits.h"
#include "common/base/rgb.h"

namespace mvd {
namespace {

bool is_grid(const Arrangement& arrangement) {
  return arrangement.layout == ViewLayoutKind::Tiles || arrangement.layout == ViewLayoutKind::Quilt;
}

int view_count(const Arrangement& arrangement) {
  if (is_grid(arrangement)) return arrangement.views;
  return arrangement.layout == ViewLayoutKind::Mono || arrangement.layout == ViewLayoutKind::Rgbd ? 1 : 2;
}

PlacedCamera camera_of(int index, const std::vector<PlacedCamera>& cameras, Viewpoint viewpoint,
                       const Arrangement& arrangement) {
  const PlacedCamera first = camera_at(cameras, viewpoint);
  if (index == 0) return first;
  viewpoint.position += arrangement.spread * index / (view_count(arrangement) - 1);
  PlacedCamera camera = camera_at(cameras, viewpoint);
  if (arrangement.eye_distance > 0 && !is_grid(arrangement)) {
    camera = {first.intrinsics, composed(first.pose, {.centre = {arrangement.eye_distance, 0, 0}})};
  }
  if (arrangement.convergence > 0) {
    const double right = (first.pose.rotation * (camera.pose.centre - first.pose.centre))[0];
    camera.intrinsics.cx += camera.intrinsics.fx * right / arrangement.convergence;
  }
  return camera;
}

// A tile at an odd place has its chroma between that of the whole picture.
void place_tile(const Canvas& tile, int left, int top, const PictureView& out) {
  const Size size = tile.planes[0].size();
  copy_samples(tile.planes[0], out[0].window(left, top, size));
  for (const int plane : {1, 2}) {
    const Plane<uint8_t>& from = tile.planes[plane];
    for (int y = top % 2; y < size.height; y += 2) {
      for (int x = left % 2; x < size.width; x += 2) {
        const int sum = from.at(x / 2, y / 2) + from.clamped((x + 1) / 2, y / 2) + from.clamped(x / 2, (y + 1) / 2) +
                        from.clamped((x + 1) / 2, (y + 1) / 2);
        out[plane].at((left + x) / 2, (top + y) / 2) = static_cast<uint8_t>((sum + 2) / 4);
      }
    }
  }
}

// Gives `right` the red of `left`.
void take_red(const Canvas& left, const Colorimetry& colorimetry, const PictureView& right) {
  const auto red = static_cast<float>(luma_shares(colorimetry).red);
  const auto blue = static_cast<float>(luma_shares(colorimetry).blue);
  const float chroma_per_luma = colorimetry.full_range ? 1 : 224.F / 219;
  const auto add = [](uint8_t& sample, float change) { sample = nearest_byte(static_cast<float>(sample) + change); };
  for (int y = 0; y < right[1].height(); ++y) {
    for (int x = 0; x < right[1].width(); ++x) {
      const float from_chroma =
          2 * (1 - red) / chroma_per_luma * static_cast<float>(left.planes[2].at(x, y) - right[2].at(x, y));
      float sum = 0;
      float count = 0;
      for (int v = 2 * y; v < std::min(2 * y + 2, right[0].height()); ++v) {
        for (int u = 2 * x; u < std::min(2 * x + 2, right[0].width()); ++u) {
          const float more_red = static_cast<float>(left.planes[0].at(u, v) - right[0].at(u, v)) + from_chroma;
          add(right[0].at(u, v), red * more_red);
          sum += more_red;
          ++count;
        }
      }
      add(right[1].at(x, y), -red / (2 * (1 - blue)) * chroma_per_luma * sum / count);
      add(right[2].at(x, y), chroma_per_luma / 2 * sum / count);
    }
  }
}

uint8_t black_of(size_t plane, const Colorimetry& colorimetry) {
  return plane == 0 && colorimetry.full_range ? 0 : synth::kBlack[plane];
}

// `seen` is from Scene::render(). A chroma sample turns grey if its first pixel is unseen.
void mark_unseen(const PlaneView<const int16_t>& seen, Unseen unseen, const ArrangedPicture& tile) {
  for (int y = 0; unseen != Unseen::Fill && y < seen.height(); ++y) {
    for (int x = 0; x < seen.width(); ++x) {
      if (seen.at(x, y) != 0) continue;
      if (!tile.alpha.empty()) {
        tile.alpha.at(x, y) = 0;
        continue;
      }
      tile.planes[0].at(x, y) = black_of(0, tile.colorimetry);
      if ((x | y) % 2 == 0) tile.planes[1].at(x / 2, y / 2) = tile.planes[2].at(x / 2, y / 2) = synth::kBlack[1];
    }
  }
}

// Near is white.
void shade_depth(const View& view, Colorizer& shader, const ArrangedPicture& tile) {
  constexpr int kLimitedRange = 219;
  const auto shades = shader.colorize({{view}}, {.colormap = Colormap::Gray});
  const int range = tile.colorimetry.full_range ? UINT8_MAX : kLimitedRange;
  for (int y = 0; y < shades.height(); ++y) {
    std::transform(shades.row(y), shades.row(y) + shades.width(), tile.planes[0].row(y),
                   [&, black = black_of(0, tile.colorimetry)](const auto& pixel) {
                     return static_cast<uint8_t>(black + pixel[0] * range / UINT8_MAX);
                   });
  }
}

}  // namespace

Size Arrangement::grid() const {
  if (layout == ViewLayoutKind::SideBySide || layout == ViewLayoutKind::Rgbd) return {2, 1};
  if (layout == ViewLayoutKind::TopBottom) return {1, 2};
  if (!is_grid(*this)) return {1, 1};
  int across = std::max(std::min(columns, views), 1);
  while (columns == 0 && across * across < views) ++across;
  return {across, divide_up(views, across)};
}

Size Arrangement::picture_size(Size view) const {
  const Size size = {grid().width * view.width, grid().height * view.height};
  require(size.width <= kMaxSide && size.height <= kMaxSide, Fault::Limit, grid().width, "x", grid().height,
          " views of ", view.width, "x", view.height, " pass the limit of ", kMaxSide,
          " pixels a side. Ask for fewer views, or scale the input down.");
  return size;
}

void render_arrangement(Scene& scene, const std::vector<PlacedCamera>& cameras, const Viewpoint& viewpoint,
                        const Arrangement& arrangement, Colorizer& shader, const ArrangedPicture& out) {
  const Size size = cameras[0].intrinsics.size;
  const auto render = [&](int index, const ArrangedPicture& to) {
    const PlacedCamera camera = camera_of(index, cameras, viewpoint, arrangement);
    mark_unseen(scene.render(camera, out.colorimetry, to.planes), arrangement.unseen, to);
  };
  out.alpha.fill(UINT8_MAX);
  if (arrangement.layout == ViewLayoutKind::Anaglyph) {
    const Canvas left(size);
    render(0, {synth::view_of(left), out.colorimetry, out.alpha});
    render(1, out);
    return take_red(left, out.colorimetry, out.planes);
  }
  const Size grid = arrangement.grid();
  const bool in_place = grid.area() == 1 || (size.width % 2 == 0 && size.height % 2 == 0);
  const Canvas spare(in_place ? Size{} : size);
  for (int index = 0; index < grid.area(); ++index) {
    const int left = index % grid.width * size.width;
    const int row = index / grid.width;
    const int top = (arrangement.layout == ViewLayoutKind::Quilt ? grid.height - 1 - row : row) * size.height;
    const auto chroma = [&](int plane) { return out.planes[plane].window(left / 2, top / 2, chroma_size(size)); };
    const ArrangedPicture tile = {
        in_place ? PictureView{out.planes[0].window(left, top, size), chroma(1), chroma(2)} : synth::view_of(spare),
        out.colorimetry, out.alpha.empty() ? out.alpha : out.alpha.window(left, top, size)};
    if (index < view_count(arrangement)) {
      render(index, tile);
    } else {
      for (size_t plane = 0; plane < tile.planes.size(); ++plane)
        tile.planes[plane].fill(black_of(plane, out.colorimetry));
      if (arrangement.layout == ViewLayoutKind::Rgbd)
        shade_depth(scene.depth_seen_by(camera_at(cameras, viewpoint), arrangement.unseen == Unseen::Fill), shader,
                    tile);
    }
    if (!in_place) place_tile(spare, left, top, out.planes);
  }
}

}  // namespace mvd
