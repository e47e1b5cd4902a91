// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/stream/geometry_unit.h"

#include <bit>

#include "common/base/limits.h"

namespace mvd {
namespace {

enum Flag : unsigned {
  kKindMask = 3,
  kWorldZ = 1 << 2,
  kTextureCameraShift = 3,
  kDepthCameraShift = 5,
  kTextureFisheye = 1 << 7,
  kDepthFisheye = 1 << 8,
  kKnownFlags = (1 << 9) - 1,
};
constexpr unsigned kHasIntrinsics = 1;
constexpr unsigned kHasPose = 2;

// Figures are sent only where they differ from the last of their kind.
struct LastGroups {
  DepthFormat format;
  Intrinsics intrinsics;
  Pose pose;
};

std::vector<double*> figures(DepthFormat& format) {
  return {&format.scale, &format.z_near, &format.z_far};
}

std::vector<double*> figures(Intrinsics& lens) {
  std::vector<double*> all = {&lens.fx, &lens.fy, &lens.cx, &lens.cy, &lens.skew};
  for (double& term : lens.distortion) all.push_back(&term);
  return all;
}

std::vector<double*> figures(Pose& pose) {
  std::vector<double*> all;
  for (double& term : pose.centre) all.push_back(&term);
  for (double& term : pose.rotation) all.push_back(&term);
  return all;
}

template <class Group>
void write_changes(ByteWriter& out, Group group, Group& previous) {
  const std::vector<double*> now = figures(group);
  const std::vector<double*> before = figures(previous);
  uint64_t changed = 0;
  ByteWriter values;
  for (size_t i = 0; i < now.size(); ++i) {
    if (std::bit_cast<uint64_t>(*now[i]) == std::bit_cast<uint64_t>(*before[i])) continue;
    changed |= uint64_t{1} << i;
    values.real(*now[i]);
  }
  out.varint(changed);
  out.raw(values.bytes());
  previous = group;
}

template <class Group>
Group read_changes(ByteReader& in, Group& previous) {
  uint64_t changed = in.varint();
  for (double* figure : figures(previous)) {
    if (changed & 1) *figure = in.real();
    changed >>= 1;
  }
  require(changed == 0, Fault::Damaged, "a camera has too many figures");
  return previous;
}

unsigned flags_of(const Camera& camera) {
  return (camera.intrinsics ? kHasIntrinsics : 0) | (camera.pose ? kHasPose : 0);
}

bool is_fisheye(const Camera& camera) {
  return camera.intrinsics && camera.intrinsics->model == LensModel::Fisheye;
}

void write_camera(ByteWriter& out, const Camera& camera, LastGroups& previous) {
  if (camera.intrinsics) {
    write_changes(out, *camera.intrinsics, previous.intrinsics);
    out.varint(camera.intrinsics->size.width);
    out.varint(camera.intrinsics->size.height);
  }
  if (camera.pose) write_changes(out, *camera.pose, previous.pose);
}

Camera read_camera(ByteReader& in, unsigned flags, bool fisheye, LastGroups& previous) {
  Camera camera;
  if (flags & kHasIntrinsics) {
    camera.intrinsics = read_changes(in, previous.intrinsics);
    camera.intrinsics->size = {in.ranged(1, kMaxSide, "a camera's width"), in.ranged(1, kMaxSide, "a camera's height")};
    camera.intrinsics->model = fisheye ? LensModel::Fisheye : LensModel::Perspective;
  }
  if (flags & kHasPose) camera.pose = read_changes(in, previous.pose);
  validate(camera, Fault::Damaged);
  return camera;
}

}  // namespace

std::vector<ViewGeometry> plain_geometry(const Layout& layout) {
  std::vector<ViewGeometry> geometry;
  geometry.reserve(layout.views.size());
  for (const ViewLayout& view : layout.views) geometry.push_back({DepthFormat::plain(view.depth_bits)});
  return geometry;
}

Unit write_geometry(const std::vector<ViewGeometry>& geometry) {
  ByteWriter out;
  LastGroups previous;
  for (const ViewGeometry& view : geometry) {
    out.varint(static_cast<unsigned>(view.depth_format.kind) | (view.depth_format.world_z ? kWorldZ : 0U) |
               flags_of(view.texture_camera) << kTextureCameraShift | flags_of(view.depth_camera) << kDepthCameraShift |
               (is_fisheye(view.texture_camera) ? kTextureFisheye : 0U) |
               (is_fisheye(view.depth_camera) ? kDepthFisheye : 0U));
    write_changes(out, view.depth_format, previous.format);
    write_camera(out, view.texture_camera, previous);
    write_camera(out, view.depth_camera, previous);
  }
  return {UnitType::Geometry, 0, 0, out.take()};
}

std::vector<ViewGeometry> read_geometry(ByteSpan payload, size_t views) {
  ByteReader in(payload);
  LastGroups previous;
  std::vector<ViewGeometry> geometry(views);
  for (ViewGeometry& view : geometry) {
    const uint64_t flags = in.varint();
    require(flags <= kKnownFlags, Fault::Unsupported,
            "The stream's cameras use a flag that this release does not know. Update gst-mvd.");
    view.depth_format = read_changes(in, previous.format);
    view.depth_format.kind = static_cast<DepthKind>(flags & kKindMask);
    view.depth_format.world_z = flags & kWorldZ;
    validate(view.depth_format, Fault::Damaged);
    view.texture_camera = read_camera(in, flags >> kTextureCameraShift, flags & kTextureFisheye, previous);
    view.depth_camera = read_camera(in, flags >> kDepthCameraShift, flags & kDepthFisheye, previous);
  }
  return geometry;
}

}  // namespace mvd
