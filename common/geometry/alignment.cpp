// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/geometry/alignment.h"

#include "common/base/colour.h"
#include "common/geometry/distances.h"
#include "common/geometry/registration.h"
#include "common/geometry/splats.h"

namespace mvd {
namespace {

// Calls visit(x, y, u, v, 1/z there) for each sample of `depth` that falls on the pixel (u, v) of `other`.
template <class Visit>
void for_each_landing(const PlaneView<const float>& depth, const PlacedCamera& camera, const PlacedCamera& other,
                      Visit visit) {
  const Projection projection(camera, other);
  const auto width = static_cast<float>(other.intrinsics.size.width);
  const auto height = static_cast<float>(other.intrinsics.size.height);
  PointRow points(depth.width());
  for (int y = 0; y < depth.height(); ++y) {
    projection.row(y, depth.row(y), points);
    for (int x = 0; x < depth.width(); ++x) {
      const float u = points.x[x] + 0.5F;
      const float v = points.y[x] + 0.5F;
      if (points.inverse_distance[x] > 0 && u >= 0 && u < width && v >= 0 && v < height) {
        visit(x, y, static_cast<int>(u), static_cast<int>(v), points.inverse_distance[x]);
      }
    }
  }
}

// The samples of `source` at the points of `depth`, with no interpolation; `absent` where it has none.
DepthMap looked_up(const DepthMap& source, PlacedCamera source_camera, const PlaneView<const float>& depth,
                   const PlacedCamera& camera, uint16_t absent = 0) {
  source_camera.intrinsics = source_camera.intrinsics.scaled(source.size());
  const auto fetched = [&]<class T>(const Plane<const T>& from, T nothing) {
    const Plane<T> out(depth.size(), nothing);
    for_each_landing(depth, camera, source_camera,
                     [&](int x, int y, int u, int v, float /*there*/) { out.at(x, y) = from.at(u, v); });
    return out;
  };
  if (source.is_float()) return {{}, source.bits, fetched(source.floats, NAN)};
  return {fetched(source.samples, absent), source.bits};
}

// Calls visit(x, y, u, v) for each sample of `depth` that the colour camera sees, at its pixel (u, v).
template <class Visit>
void for_each_seen(const PlaneView<const float>& depth, const PlacedCamera& camera, const PlacedCamera& colour,
                   const Workers& workers, Visit visit) {
  // In depth samples. Sensors lose the rims of objects, so what lies just beside an object may be hidden too.
  constexpr int kLostRim = 2;
  const bool apart = camera.pose.centre != colour.pose.centre;
  const Plane<float> front = apart ? warp_depth(depth, camera, colour, workers) : Plane<float>();
  const double zoom = std::clamp(std::abs(colour.intrinsics.fx / camera.intrinsics.fx), 1., 16.);
  const int rim = static_cast<int>(std::lround(kLostRim * zoom));
  // A slanted surface does not hide itself.
  const float margin = apart ? static_cast<float>(2 * rim) / parallax(camera, colour) : 0;
  for_each_landing(depth, camera, colour, [&](int x, int y, int u, int v, float own) {
    float nearest = 0;
    for (int i = 0; apart && i < 9; ++i) {
      nearest = std::max(nearest, front.clamped(u + (i % 3 - 1) * rim, v + (i / 3 - 1) * rim));
    }
    if (nearest - own <= std::max(margin, Surfaces::kSurfaceStep * own)) visit(x, y, u, v);
  });
}

Plane<uint8_t> rgb_of(const View& view) {
  auto rgb = Plane<uint8_t>::uninitialised({kRgbBytes * view.texture.size().width, view.texture.size().height});
  write_rgb(view, rgb);
  return rgb;
}

bool same_rays(const PlacedCamera& a, const PlacedCamera& b) {
  return a.intrinsics.size == b.intrinsics.size && is_registered(a, b);
}

// The view with its new camera, and blank pictures of their new size.
View aligned_shape(const View& view, Role to) {
  const ViewLayout shape = layout_of({{view}}).views[0];
  View result = view;
  Camera& camera = result.geometry.texture_camera = effective_camera(shape, view.geometry, to);
  result.geometry.depth_camera = {};
  if (camera.intrinsics) {
    const Intrinsics& lens = *camera.intrinsics;
    camera.intrinsics = Intrinsics{.fx = lens.fx, .fy = lens.fy, .cx = lens.cx, .cy = lens.cy, .size = lens.size};
  }
  if (view.texture.empty() || view.depth.empty() || shape.depth == shape.texture) return result;
  if (to == Role::Texture) {
    result.depth = {Plane<uint16_t>(shape.texture)};
  } else {
    result.texture = Canvas(shape.depth).finished({});
  }
  return result;
}

void align_depth(const Frame& frame, const Rig& rig, const Rig& new_rig, int index, View& out, const Workers& workers) {
  const View& view = frame.views[index];
  const PlacedCamera& from = rig.depth_cameras()[index];
  const PlacedCamera& to = new_rig.depth_cameras()[index];
  if (same_rays(from, to)) return;
  DepthFormat& format = out.geometry.depth_format;
  const bool in_place = from.pose == to.pose && format.kind != DepthKind::Disparity;
  const Plane<float> moved = in_place ? Plane<float>(to.intrinsics.size, 1)
                                      : warp_depth(measured_inverse_depth(frame, index), from, to, workers);
  for (auto& [role, plane] : out.extras) plane = looked_up(plane, from, moved, to);
  if (in_place) {
    out.depth = looked_up(view.depth, from, moved, to, format.hole(view.depth.bits).value_or(0));
  } else if (view.depth.is_float()) {
    if (format.kind != DepthKind::Metric || format.world_z) format = DepthFormat::plain(kFloatBits);
    for (int y = 0; y < moved.height(); ++y) {
      for (float& value : std::span(moved.row(y), moved.width()))
        value = value > 0 ? to_float(format.scale / value) : NAN;
    }
    out.depth = {{}, kFloatBits, moved};
  } else {
    if (!format.hole()) fill_from_background(moved);
    // The scale takes up the change of focal length, so that no stored disparity overflows.
    const double focal_baseline = new_rig.focal_baseline(index);
    if (format.kind == DepthKind::Disparity) format.scale *= rig.focal_baseline(index) / focal_baseline;
    out.depth = stored_depth(moved, view.depth.bits, format, to, focal_baseline, new_rig.disparity_offset(index));
  }
}

// `depth` is that of `to`. It is empty if the two cameras stand in one place, and then every ray has a colour.
void align_colour(const View& view, const PlacedCamera& from, const PlacedCamera& to, Plane<float> depth, View& out,
                  const Workers& workers) {
  const Size size = to.intrinsics.size;
  if (depth.empty()) depth = Plane<float>(size, 1);
  const Plane<uint8_t> fetched = rgb_of({fetch_texture(view.texture, from, depth, to, workers)});
  const Plane<uint8_t> seen(fetched.size());
  for_each_seen(depth, to, from, workers, [&](int x, int y, int /*u*/, int /*v*/) {
    std::copy_n(&fetched.at(kRgbBytes * x, y), kRgbBytes, &seen.at(kRgbBytes * x, y));
  });
  out.exact = split_rgb(seen);
  out.texture = texture_of_rgb(out.exact);
}

}  // namespace

Frame aligned(const Frame& frame, Role to, const Workers& workers) {
  Frame result = frame;
  for (View& view : result.views) view = aligned_shape(view, to);
  const Rig rig(frame);
  const Rig new_rig(result);
  for (int index = 0; index < std::ssize(frame.views); ++index) {
    const View& view = frame.views[index];
    if (!view.depth.empty()) align_depth(frame, rig, new_rig, index, result.views[index], workers);
    const PlacedCamera& from = rig.texture_cameras()[index];
    const PlacedCamera& camera = new_rig.texture_cameras()[index];
    if (view.texture.empty() || same_rays(from, camera)) continue;
    const bool apart = !view.depth.empty() && from.pose.centre != camera.pose.centre;
    align_colour(view, from, camera, apart ? measured_inverse_depth(result, index) : Plane<float>(),
                 result.views[index], workers);
  }
  return result;
}

void write_world_points(const Frame& frame, int view, std::span<float> into) {
  write_points(frame, view, into);
  const std::optional<Pose> pose = effective_camera({}, frame.views[view].geometry, Role::Depth).pose;
  if (!pose) return;
  const Matrix3 back = transposed(pose->rotation);
  for (size_t i = 0; i + 2 < into.size(); i += 3) {
    std::ranges::transform(pose->centre + back * Vector3{into[i], into[i + 1], into[i + 2]}, &into[i], to_float);
  }
}

void write_point_colours(const Frame& frame, int view, std::span<uint8_t> into, const Workers& workers) {
  const Rig rig(frame);
  const Plane<float> depth = measured_inverse_depth(frame, view);
  const Plane<uint8_t> rgb = rgb_of(frame.views[view]);
  std::ranges::fill(into, 0);
  for_each_seen(depth, rig.depth_cameras()[view], rig.texture_cameras()[view], workers,
                [&](int x, int y, int u, int v) {
                  uint8_t* pixel = &into[kRgbaBytes * (static_cast<size_t>(y) * depth.width() + x)];
                  *std::copy_n(&rgb.at(kRgbBytes * u, v), kRgbBytes, pixel) = UINT8_MAX;
                });
}

}  // namespace mvd
