// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/geometry/distances.h"

#include <cmath>

#include "common/base/advice.h"
#include "common/geometry/warp.h"

namespace mvd {
namespace {

bool is_reading(float value) {
  return value > 0 && std::isfinite(value);
}

template <class T, class Convert>
void convert_samples(const PlaneView<const T>& from, const PlaneView<float>& into, Convert convert) {
  for (int y = 0; y < from.height(); ++y) std::transform(from.row(y), from.row(y) + from.width(), into.row(y), convert);
}

// A power of two as the scale changes seldom from frame to frame. The sky of a rendered scene may be kilometres away,
// and must not cost the near things their precision, so distances stop at a limit.
void round_floats(View& view) {
  constexpr double kFarthestMetres = 250;
  constexpr int kHighest = kFullScaleMark - 1;
  DepthFormat& format = view.geometry.depth_format;
  const Plane<const float> floats = view.depth.floats;
  float largest = 0;
  for (int y = 0; y < floats.height(); ++y) {
    for (const float value : std::span(floats.row(y), floats.width()))
      largest = is_reading(value) ? std::max(largest, value) : largest;
  }
  const double top =
      format.kind == DepthKind::Metric ? std::min<double>(largest, kFarthestMetres * format.scale) : largest;
  const double gain = top > 0 ? std::exp2(std::floor(std::log2(kHighest / top))) : 1;
  const auto samples = Plane<uint16_t>::uninitialised(floats.size());
  for (int y = 0; y < floats.height(); ++y) {
    std::transform(floats.row(y), floats.row(y) + floats.width(), samples.row(y), [gain](float value) -> uint16_t {
      return is_reading(value) ? static_cast<uint16_t>(std::lrint(std::clamp<double>(value * gain, 1, kHighest))) : 0;
    });
  }
  view.depth = {samples, 16};
  format.scale *= gain;
}

}  // namespace

void write_metres(const Frame& frame, int view, const PlaneView<float>& into) {
  const DepthMap& depth = frame.views[view].depth;
  const DepthFormat& format = frame.views[view].geometry.depth_format;
  // Going through 1/z would round twice.
  if (format.kind == DepthKind::Metric && !format.world_z) {
    const auto metres = [scale = format.scale](double value) { return static_cast<float>(value / scale); };
    if (depth.is_float()) {
      return convert_samples(depth.floats, into, [&](float value) { return is_reading(value) ? metres(value) : NAN; });
    }
    return convert_samples(depth.samples, into,
                           [&](uint16_t value) { return value != 0 && value != kFullScaleMark ? metres(value) : NAN; });
  }
  const Rig rig(frame);
  if (depth.is_float() && format.kind == DepthKind::Disparity) {
    return convert_samples(
        depth.floats, into,
        [&, gain = 1 / format.scale / rig.focal_baseline(view), offset = rig.disparity_offset(view)](float value) {
          return is_reading(value) && value * gain + offset > 0 ? static_cast<float>(1 / (value * gain + offset)) : NAN;
        });
  }
  convert_samples<float>(inverse_depth(for_rendering(frame), rig, view), into,
                         [](float inverse) { return inverse > 0 ? 1 / inverse : NAN; });
}

Plane<float> measured_inverse_depth(const Frame& frame, int view) {
  auto depth = Plane<float>::uninitialised(frame.views[view].depth.size());
  write_metres(frame, view, depth);
  for (int y = 0; y < depth.height(); ++y) {
    for (float& value : std::span(depth.row(y), depth.width())) value = value > 0 ? 1 / value : 0;
  }
  return depth;
}

void write_points(const Frame& frame, int view, std::span<float> into) {
  const ViewGeometry& geometry = frame.views[view].geometry;
  require(geometry.depth_camera.intrinsics || geometry.texture_camera.intrinsics,
          {Fault::Input, Advice::GiveIntrinsics},
          "The view has no intrinsics, so its points cannot be placed. Record it with intrinsics or a calibration.");
  const auto metres = Plane<float>::uninitialised(frame.views[view].depth.size());
  write_metres(frame, view, metres);
  const PlacedCamera camera = Rig(frame).depth_cameras()[view];
  const Projection to_rays(camera, {{.fx = 1, .fy = 1}, camera.pose});
  const std::vector<float> infinitely_far(metres.width());
  PointRow rays(metres.width());
  float* next = into.data();
  for (int y = 0; y < metres.height(); ++y) {
    to_rays.row(y, infinitely_far.data(), rays);
    for (int x = 0; x < metres.width(); ++x) {
      for (const float part : {rays.x[x], rays.y[x], 1.F}) *next++ = part * metres.at(x, y);
    }
  }
}

bool clear_full_scale_marks(View& view) {
  if (view.depth.bits != 16 || view.geometry.depth_format.kind != DepthKind::Metric) return false;
  const Plane<const uint16_t> marked = view.depth.samples;
  uint16_t highest = 0;
  for (int y = 0; y < marked.height(); ++y) {
    for (const uint16_t value : std::span(marked.row(y), marked.width())) highest = std::max(highest, value);
  }
  if (highest != kFullScaleMark) return false;
  const auto samples = Plane<uint16_t>::uninitialised(marked.size());
  for (int y = 0; y < marked.height(); ++y) {
    std::replace_copy(marked.row(y), marked.row(y) + marked.width(), samples.row(y), kFullScaleMark, uint16_t{0});
  }
  view.depth.samples = samples;
  return true;
}

Frame for_rendering(Frame frame) {
  for (View& view : frame.views) {
    if (view.depth.is_float()) {
      round_floats(view);
    } else {
      clear_full_scale_marks(view);
    }
  }
  return frame;
}

}  // namespace mvd
