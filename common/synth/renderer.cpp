// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/synth/renderer.h"

#include "common/base/advice.h"
#include "common/geometry/registration.h"
#include "common/synth/blend.h"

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

// Completed depth has a hole only if it has no reading at all.
Plane<const float> without_void(const Plane<const float>& completed) {
  if (completed.at(0, 0) > 0) return completed;
  return Plane<float>(completed.size(), kInfinitelyFar);
}

// Metric depth keeps its unit. Any other is in millimetres, unless its range is too long for them.
DepthFormat rendered_format(const Frame& frame) {
  const auto view = std::ranges::find_if(frame.views, [](const View& one) { return !one.depth.empty(); });
  const DepthFormat own = view == frame.views.end() ? DepthFormat{} : view->geometry.depth_format;
  DepthFormat format;
  if (own.kind == DepthKind::Metric && view != frame.views.end() && view->depth.bits == 16) format.scale = own.scale;
  if (own.kind == DepthKind::Inverse) format.scale = std::min(format.scale, kFullScaleMark / (2 * own.z_far));
  return format;
}

}  // namespace

Scene::Scene(const Frame& frame, double baseline, SpeedPreset preset, std::vector<ViewMemory>& memories,
             const Workers& workers)
    : frame_(frame),
      rig_(frame, baseline),
      preset_(preset),
      memories_(memories),
      workers_(workers),
      references_(frame.views.size()),
      calmers_used_(frame.views.size()) {
  require(layout_of(frame).has_texture(), {Fault::Input, Advice::GiveTextureToRender},
          "No view has texture to render.");
  memories.resize(frame.views.size());
}

void Scene::repair_depth(int view, synth::Reference& reference) {
  ViewMemory& memory = memories_[view];
  const synth::RepairedDepth repaired = memory.repair.repair_for_texture(
      frame_, rig_, view, {.edges = synth::Edges::WidenedByBlur, .preset = preset_}, workers_);
  reference.depth = without_void(repaired.depth);
  reference.rough = repaired.rough;
  reference.widened = repaired.widened;
  // Several views show what lies behind objects better than earlier frames do.
  if (frame_.views.size() > 1) return;
  memory.background.update(reference.texture, reference.depth, reference.camera, repaired.before, workers_);
  reference.background = &memory.background;
}

// From the two nearest views that have some.
Plane<const float> Scene::borrowed_depth(int view) const {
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
  return without_void(synth::completed(depth, frame_.views[view].texture, synth::Edges::Kept, preset_, workers_));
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
  } else if (preset_ == SpeedPreset::Fast && frame_.views.size() > 1 && linear &&
             source.depth.size() == source.texture.size() && is_registered(rig_.depth_cameras()[view], made.camera)) {
    const auto inverse = [&](int value) {
      return format.inverse_distance(value, source.depth.bits, rig_.focal_baseline(view));
    };
    made.samples = source.depth.samples;
    made.base = to_float(inverse(0));
    made.step = to_float(inverse(1) - inverse(0));
  } else {
    repair_depth(view, made);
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
  constexpr std::array<size_t, 3> kMostSources = {2, 3, 4};
  views.resize(std::min(views.size(), kMostSources[static_cast<size_t>(preset_)]));
  return views;
}

Plane<int16_t> Scene::render(const PlacedCamera& camera, const Colorimetry& colorimetry, const PictureView& out) {
  // Sources after the second are there for what those two do not see.
  constexpr double kSpareWeight = 1.0 / 16;
  constexpr double kLeastWeight = 1e-6;
  // Keeps depth in order where the camera only turns.
  constexpr float kLeastParallax = 1e-3F;

  const std::vector<int> views = textures_by_distance(camera);
  const std::vector<PlacedCamera>& cameras = rig_.texture_cameras();
  if (!layout_of(frame_).has_depth() || shows_the_same(cameras[views[0]], camera)) {
    show_unmoved(frame_.views[views[0]].texture, camera, out, workers_);
    return {};
  }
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
  const synth::Target target = {camera, colorimetry, kSubpixels * most_parallax, preset_ == SpeedPreset::Fast};
  Plane<int16_t> nearness = synth::blend(sources, target, preset_, out, workers_);
  if (sources[0].reference.rough) {
    std::vector<synth::OutlineCalmer>& calmers = memories_[views[0]].calmers;
    const size_t index = calmers_used_[views[0]]++;
    if (index == calmers.size()) calmers.emplace_back();
    calmers[index].calm(out[0], nearness, workers_);
  }
  return nearness;
}

View Scene::depth_seen_by(const PlacedCamera& camera, bool filled) {
  const Plane<float> nearest(camera.intrinsics.size);
  const bool has_depth = layout_of(frame_).has_depth();
  for (const int view : has_depth ? textures_by_distance(camera) : std::vector<int>()) {
    const synth::Reference& source = reference(view);
    const auto own = Plane<float>::uninitialised(source.texture.size());
    for (int y = 0; y < own.height(); ++y) source.depth_row(y, own.row(y));
    const Plane<float> warped = warp_depth(own, source.camera, camera, workers_);
    for (int y = 0; y < nearest.height(); ++y) {
      std::transform(warped.row(y), warped.row(y) + warped.width(), nearest.row(y), nearest.row(y),
                     [](float a, float b) { return std::max(a, b); });
    }
    if (shows_the_same(source.camera, camera)) break;
  }
  if (filled && has_depth) fill_from_background(nearest);
  const DepthFormat format = rendered_format(frame_);
  return {.depth = stored_depth(nearest, 16, format, camera, 0),
          .geometry = {format, {camera.intrinsics, camera.pose}}};
}

Texture render_view(const Frame& frame, const Viewpoint& viewpoint, SpeedPreset preset, const Workers& workers) {
  std::vector<ViewMemory> memories;
  Scene scene(frame, viewpoint.baseline, preset, memories, workers);
  const PlacedCamera camera = camera_at(scene.rig().texture_cameras(), viewpoint);
  const Colorimetry& colorimetry = frame.views[0].texture.colorimetry;
  const Canvas canvas(camera.intrinsics.size);
  scene.render(camera, colorimetry, synth::view_of(canvas));
  return canvas.finished(colorimetry);
}

}  // namespace mvd
