// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/synth/arrangement.h"

#include "common/base/colour.h"
#include "common/base/limits.h"
#include "common/base/rgb.h"

namespace mvd {
namespace {

int view_count(const Arrangement& arrangement) {
  return arrangement.layout == ViewLayoutKind::Mono    ? 1
         : arrangement.layout == ViewLayoutKind::Tiles ? arrangement.views
                                                       : 2;
}

PlacedCamera camera_of(int index, const std::vector<PlacedCamera>& cameras, Viewpoint viewpoint,
                       const Arrangement& arrangement) {
  const PlacedCamera first = camera_at(cameras, viewpoint);
  if (index == 0) return first;
  viewpoint.position += arrangement.spread * index / (view_count(arrangement) - 1);
  PlacedCamera camera = camera_at(cameras, viewpoint);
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

}  // namespace

Size Arrangement::grid() const {
  if (layout == ViewLayoutKind::SideBySide) return {2, 1};
  if (layout == ViewLayoutKind::TopBottom) return {1, 2};
  if (layout != ViewLayoutKind::Tiles) return {1, 1};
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
                        const Arrangement& arrangement, const Colorimetry& colorimetry, const PictureView& out) {
  const Size size = cameras[0].intrinsics.size;
  const auto render = [&](int index, const PictureView& to) {
    scene.render(camera_of(index, cameras, viewpoint, arrangement), colorimetry, to);
  };
  if (arrangement.layout == ViewLayoutKind::Anaglyph) {
    const Canvas left(size);
    render(0, synth::view_of(left));
    render(1, out);
    return take_red(left, colorimetry, out);
  }
  const Size grid = arrangement.grid();
  const bool in_place = grid.area() == 1 || (size.width % 2 == 0 && size.height % 2 == 0);
  const Canvas spare(in_place ? Size{} : size);
  for (int index = 0; index < grid.area(); ++index) {
    const int left = index % grid.width * size.width;
    const int top = index / grid.width * size.height;
    const PictureView tile =
        in_place ? PictureView{out[0].window(left, top, size), out[1].window(left / 2, top / 2, chroma_size(size)),
                               out[2].window(left / 2, top / 2, chroma_size(size))}
                 : synth::view_of(spare);
    if (index < view_count(arrangement)) {
      render(index, tile);
    } else {
      for (size_t plane = 0; plane < tile.size(); ++plane)
        tile[plane].fill(plane == 0 && colorimetry.full_range ? 0 : synth::kBlack[plane]);
    }
    if (!in_place) place_tile(spare, left, top, out);
  }
}

}  // namespace mvd
