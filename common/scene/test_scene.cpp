// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/scene/test_scene.h"

#include <bit>

#include "common/geometry/matrix.h"
#include "common/scene/kinect_noise.h"
#include "common/scene/ray_caster.h"
#include "common/scene/room.h"

namespace mvd {
namespace {

// Cameras on an arc look at a point this far ahead of the first.
constexpr double kArcRadius = 3;

PlacedCamera camera_of_view(const SceneSettings& settings, Size size, int view) {
  Viewpoint viewpoint = settings.viewpoint;
  viewpoint.position += view;
  const auto whole = [&](double index) {
    const double along = index * viewpoint.baseline;
    const double angle = along / kArcRadius;
    const Pose on_arc = {turned(-angle * 180 / std::numbers::pi, 0, 0),
                         {kArcRadius * std::sin(angle), 0, kArcRadius * (1 - std::cos(angle))}};
    return PlacedCamera{default_intrinsics(size), settings.rig == SceneRig::Arc ? on_arc : Pose{kIdentity, {along}}};
  };
  // Between two whole positions the camera stands where a renderer puts it.
  const double first = std::floor(viewpoint.position);
  viewpoint.position -= first;
  return camera_at({whole(first), whole(first + 1)}, viewpoint);
}

DepthFormat scene_format(DepthKind kind) {
  DepthFormat format = DepthFormat::of(kind);
  if (kind == DepthKind::Disparity) format.scale = 16;
  if (kind == DepthKind::Inverse) {
    format.z_near = 1;
    format.z_far = 7;
  }
  return format;
}

DepthMap stored(const Plane<float>& distances, const DepthFormat& format, double focal_baseline,
                const Workers& workers) {
  constexpr int kBandRows = 32;
  const int bits = scene_depth_bits(format.kind);
  const uint16_t hole = format.hole().value_or(0);
  const auto samples = Plane<uint16_t>::uninitialised(distances.size());
  workers.for_bands(samples.height(), kBandRows, [&](int first, int end) {
    for (int y = first; y < end; ++y) {
      std::transform(distances.row(y), distances.row(y) + samples.width(), samples.row(y),
                     [&](float z) { return z > 0 ? format.value_of(z, bits, focal_baseline) : hole; });
    }
  });
  return {samples, bits};
}

}  // namespace

int scene_depth_bits(DepthKind kind) {
  return kind == DepthKind::Inverse ? 8 : 16;
}

Frame TestScene::render(const SceneSettings& settings, Size size, double seconds, const Workers& workers) {
  const ViewLayout shape = {.texture = settings.texture ? size : Size{}, .depth = size};
  check_limits(Layout{std::vector(settings.views, shape)});
  if (settings.seed != seed_ || !settings.texture) materials_.clear();
  seed_ = settings.seed;
  while (settings.texture && materials_.size() < scene::kPatterns) {
    materials_.emplace_back(static_cast<scene::Pattern>(materials_.size()), seed_);
  }

  const std::vector<scene::Solid> solids = scene::solids_at(seconds, seed_);
  const Pose rig = scene::rig_pose_at(settings.moving_rig ? seconds : 0);
  const DepthFormat format = scene_format(settings.depth_kind);
  Frame frame;
  for (int view = 0; view < settings.views; ++view) {
    const PlacedCamera camera = camera_of_view(settings, size, view);
    const Pose in_world = composed(rig, camera.pose);
    auto [texture, distances] = scene::cast_rays(solids, materials_, {camera.intrinsics, in_world}, workers);
    if (settings.noise == SceneNoise::Kinect) {
      const uint64_t instant = std::bit_cast<uint64_t>(seconds) + (uint64_t{1} << 32) * view + seed_;
      distances = scene::with_kinect_noise(distances, camera.intrinsics.fx, instant);
    }
    frame.views.push_back({texture,
                           stored(distances, format, camera.intrinsics.fx * settings.viewpoint.baseline, workers),
                           {format, {camera.intrinsics, camera.pose}}});
  }
  return frame;
}

}  // namespace mvd
