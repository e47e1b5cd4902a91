// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/synth/renderer.h"

#include "common/base/advice.h"
#include "common/geometry/inverse_depth.h"
#include "common/geometry/registration.h"
#include "common/synth/fine_blend.h"

namespace mvd {
namespace {

double distance(const PlacedCamera& a, const PlacedCamera& b) {
  return length(a.pose.centre - b.pose.centre);
}

// The views for which `has` holds, nearest first.
template <class Has>
std::vector<int> by_distance(const std::vector<PlacedCamera>& cameras, const PlacedCamera& camera, Has has) {
  std::vector<int> views;
  for (int view = 0; view < std::ssize(cameras); ++view) {
    if (has(view)) views.push_back(view);
  }
  std::ranges::stable_sort(views, {}, [&](int view) { return std::fmin(distance(cameras[view], camera), HUGE_VAL); });
  return views;
}

bool shows_the_same(const PlacedCamera& a, const PlacedCamera& b) {
  // Interpolating between cameras leaves rounding errors.
  constexpr float kNoShift = 1e-6F;
  const auto shift = row_shift(a, b);
  return distance(a, b) < kNoShift &&
         (shift ? std::abs(shift->offset) + std::abs(shift->gain) < kNoShift
                : a.pose == b.pose && a.intrinsics.size == b.intrinsics.size && is_registered(a, b));
}

void show_unmoved(const Texture& texture, const PlacedCamera& camera, const PictureView& out, const Workers& workers) {
  const PlacedCamera own = {camera.intrinsics.scaled(texture.size()), camera.pose};
  const Texture fitted = texture.size() == out[0].size()
                             ? texture
                             : fetch_texture(texture, own, Plane<float>(out[0].size()), camera, workers);
  for (size_t plane = 0; plane < out.size(); ++plane) copy_samples(fitted.planes[plane], out[plane]);
}

}  // namespace

Scene::Scene(const Frame& frame, double baseline, SpeedPreset preset, std::vector<synth::DepthSteadier>& steadiers,
             const Workers& workers)
    : frame_(frame),
      rig_(frame, baseline),
      preset_(preset),
      steadiers_(steadiers),
      workers_(workers),
      references_(frame.views.size()) {
  require(layout_of(frame).has_texture(), {Fault::Input, Advice::GiveTextureToRender},
          "No view has texture to render.");
  steadiers.resize(frame.views.size());
}

Plane<const float> Scene::own_depth(int view) {
  const View& source = frame_.views[view];
  const PlacedCamera& from = rig_.depth_cameras()[view];
  const Size size = source.texture.size();
  // Depth is repaired at its own size where that is the smaller.
  PlacedCamera to = rig_.texture_cameras()[view];
  to.intrinsics = to.intrinsics.scaled(
      {std::min(size.width, source.depth.size().width), std::min(size.height, source.depth.size().height)});
  const auto steadied = [&](const synth::DepthSteadier::ReadRow& read_row) {
    return steadiers_[view].steady(to.intrinsics.size, read_row, source.texture.luma(), workers_);
  };
  const DepthFormat& format = source.geometry.depth_format;
  const bool in_place = source.depth.size() == to.intrinsics.size && is_registered(from, to);
  Plane<const float> depth;
  if (in_place && !format.world_z) {
    const InverseDepthRows rows(source.depth, format, rig_.focal_baseline(view), rig_.disparity_offset(view));
    depth = steadied([&](int y, float* out) { rows.read(y, out); });
  } else {
    Plane<float> whole = inverse_depth(frame_, rig_, view);
    if (!in_place) whole = warp_depth(whole, from, to, workers_);
    depth = steadied([&](int y, float* out) { std::copy_n(whole.row(y), whole.width(), out); });
  }
  if (depth.size() == size) return depth;
  return synth::enlarged(depth, source.texture.luma(), workers_);
}

// From the two nearest views that have some.
Plane<float> Scene::borrowed_depth(int view) const {
  const PlacedCamera& camera = rig_.texture_cameras()[view];
  const std::vector<int> lenders =
      by_distance(rig_.depth_cameras(), camera, [&](int other) { return !frame_.views[other].depth.empty(); });
  const auto lent = [&](int lender) {
    return warp_depth(inverse_depth(frame_, rig_, lender), rig_.depth_cameras()[lender], camera, workers_);
  };
  Plane<float> depth = lent(lenders[0]);
  if (lenders.size() > 1) {
    const Plane<float> more = lent(lenders[1]);
    for (int y = 0; y < depth.height(); ++y) {
      std::transform(depth.row(y), depth.row(y) + depth.width(), more.row(y), depth.row(y),
                     [](float first, float second) { return first > 0 ? first : second; });
    }
  }
  synth::close_holes(depth, workers_);
  return depth;
}

const synth::Reference& Scene::reference(int view) {
  if (references_[view]) return *references_[view];
  const View& source = frame_.views[view];
  const DepthFormat& format = source.geometry.depth_format;
  synth::Reference made = {source.texture, rig_.texture_cameras()[view]};
  const bool linear = format.kind == DepthKind::Inverse
                          ? !format.world_z
                          : format.kind == DepthKind::Disparity && !format.world_z && rig_.disparity_offset(view) == 0;
  if (source.depth.empty()) {
    made.depth = borrowed_depth(view);
  } else if (preset_ == SpeedPreset::Fast && linear && source.depth.size() == source.texture.size() &&
             is_registered(rig_.depth_cameras()[view], made.camera)) {
    const auto inverse = [&](int value) {
      return format.inverse_distance(value, source.depth.bits, rig_.focal_baseline(view));
    };
    made.samples = source.depth.samples;
    made.base = to_float(inverse(0));
    made.step = to_float(inverse(1) - inverse(0));
  } else {
    made.depth = own_depth(view);
  }
  return references_[view].emplace(std::move(made));
}

// The nearest view comes first, and then the nearest on the camera's other side, which sees what the first cannot.
std::vector<int> Scene::textures_by_distance(const PlacedCamera& camera) const {
  const std::vector<PlacedCamera>& cameras = rig_.texture_cameras();
  std::vector<int> views = by_distance(cameras, camera, [&](int view) { return !frame_.views[view].texture.empty(); });
  const auto way_to = [&](int view) { return cameras[view].pose.centre - camera.pose.centre; };
  const auto opposite = std::ranges::find_if(views, [&](int view) { return dot(way_to(view), way_to(views[0])) < 0; });
  if (opposite != views.end()) std::rotate(views.begin() + 1, opposite, opposite + 1);
  return views;
}

void Scene::render(const PlacedCamera& camera, const Colorimetry& colorimetry, const PictureView& out) {
  constexpr std::array<size_t, 3> kMostSources = {2, 3, 4};
  // Sources after the second are there for what those two do not see.
  constexpr double kSpareWeight = 1.0 / 16;
  constexpr double kLeastWeight = 1e-6;
  // Keeps depth in order where the camera only turns.
  constexpr float kLeastParallax = 1e-3F;

  std::vector<int> views = textures_by_distance(camera);
  const std::vector<PlacedCamera>& cameras = rig_.texture_cameras();
  if (!layout_of(frame_).has_depth() || shows_the_same(cameras[views[0]], camera)) {
    return show_unmoved(frame_.views[views[0]].texture, camera, out, workers_);
  }
  views.resize(std::min(views.size(), kMostSources[static_cast<size_t>(preset_)]));
  workers_.for_each(static_cast<int>(views.size()), [&](int i) { reference(views[i]); });
  std::vector<synth::Source> sources;
  float most_parallax = kLeastParallax;
  for (const int view : views) {
    // NaN, of two cameras in the very place, is 1.
    double weight = std::fmin(distance(cameras[views[0]], camera) / distance(cameras[view], camera), 1);
    if (sources.size() >= 2) weight *= kSpareWeight;
    sources.push_back({reference(view), static_cast<float>(std::max(weight, kLeastWeight))});
    most_parallax = std::max(most_parallax, parallax(cameras[view], camera));
  }
  const synth::Target target = {camera, colorimetry, kSubpixels * most_parallax};
  if (preset_ == SpeedPreset::Fast) {
    synth::blend_live(sources, target, {}, out, workers_);
  } else {
    synth::blend_finely(sources, target, preset_ == SpeedPreset::Best, out, workers_);
  }
}

Texture render_view(const Frame& frame, const Viewpoint& viewpoint, SpeedPreset preset, const Workers& workers) {
  std::vector<synth::DepthSteadier> steadiers;
  Scene scene(frame, viewpoint.baseline, preset, steadiers, workers);
  const PlacedCamera camera = camera_at(scene.rig().texture_cameras(), viewpoint);
  const Colorimetry& colorimetry = frame.views[0].texture.colorimetry;
  const Canvas canvas(camera.intrinsics.size);
  scene.render(camera, colorimetry, synth::view_of(canvas));
  return canvas.finished(colorimetry);
}

}  // namespace mvd
