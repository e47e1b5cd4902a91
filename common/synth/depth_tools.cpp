// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/synth/depth_tools.h"

#include "common/geometry/distances.h"
#include "common/geometry/registration.h"
#include "common/synth/steady_row.h"

namespace mvd {
namespace {

// Tells whether 1/z lies in the range. A reading that is just at a limit does, in spite of rounding.
auto range_test(DistanceRange range) {
  require(range.far == 0 || range.near < range.far, Fault::Settings, "The near limit is at ", range.near,
          " and the far one at ", range.far, ". Make the first the smaller, or 0 for no limit.");
  constexpr double kRounding = 1e-6;
  return [least = range.far > 0 ? to_float((1 - kRounding) / range.far) : 0,
          most = range.near > 0 ? to_float((1 + kRounding) / range.near) : HUGE_VALF](float value) {
    return value >= least && value <= most;
  };
}

// Where a pixel sees two surfaces, many sensors report a distance between them.
Plane<float> without_flying_pixels(const PlaneView<const float>& depth) {
  Plane<float> out = clone(depth);
  for (int y = 0; y < depth.height(); ++y) {
    for (int x = 0; x < depth.width(); ++x) {
      const float own = depth.at(x, y);
      const float step = synth::kSameSurfaceShare * own;
      const auto hangs = [&](float a, float b) {
        return std::min(a, b) > 0 && own - std::min(a, b) > step && std::max(a, b) - own > step;
      };
      if (hangs(depth.clamped(x - 1, y), depth.clamped(x + 1, y)) ||
          hangs(depth.clamped(x, y - 1), depth.clamped(x, y + 1))) {
        out.at(x, y) = 0;
      }
    }
  }
  return out;
}

// The view's colour as its depth camera would see it.
Texture guide_for(const View& view, const PlacedCamera& colour, const PlacedCamera& sensor,
                  const PlaneView<const float>& depth, const Workers& workers) {
  if (view.texture.empty() || is_registered(sensor, colour)) return view.texture;
  const Plane<float> whole = clone(depth);
  fill_from_background(whole);
  return fetch_texture(view.texture, colour, whole, sensor, workers);
}

// Readings that have not changed keep their very bits.
DepthMap stored_floats(const View& view, const Rig& rig, int index, const PlaneView<const float>& was,
                       const Plane<float>& depth) {
  const DepthFormat& format = view.geometry.depth_format;
  const bool is_disparity = format.kind == DepthKind::Disparity;
  require((is_disparity || format.kind == DepthKind::Metric) && !format.world_z, Fault::Input,
          "Float depth is filtered only if it is a distance from its camera, or a disparity.");
  const double gain = format.scale * rig.focal_baseline(index);
  const double offset = rig.disparity_offset(index);
  for (int y = 0; y < depth.height(); ++y) {
    for (int x = 0; x < depth.width(); ++x) {
      float& value = depth.at(x, y);
      value = value == was.at(x, y) ? view.depth.floats.at(x, y)
              : value > 0           ? to_float(is_disparity ? (value - offset) * gain : format.scale / value)
                                    : NAN;
    }
  }
  return {{}, kFloatBits, depth};
}

// The mean of 2 * radius + 1 pixels of each row. It comes out transposed, so that a second call does the columns.
Plane<uint8_t> blurred_and_turned(const PlaneView<const uint8_t>& from, int radius) {
  auto to = Plane<uint8_t>::uninitialised({from.height(), from.width()});
  const float share = 1 / static_cast<float>(2 * radius + 1);
  for (int y = 0; y < from.height(); ++y) {
    int sum = radius;
    for (int x = -radius; x < radius; ++x) sum += from.clamped(x, y);
    for (int x = 0; x < from.width(); ++x) {
      sum += from.clamped(x + radius, y);
      to.at(y, x) = static_cast<uint8_t>((static_cast<float>(sum) + 0.5F) * share);
      sum -= from.clamped(x - radius, y);
    }
  }
  return to;
}

}  // namespace

DepthMap filtered_depth(const Frame& frame, int view, const DepthFilterSettings& settings, DistanceRange range,
                        synth::DepthRepair& repair, const Workers& workers) {
  using Steady = synth::RepairSteps::Steady;
  const auto in_range = range_test(range);
  const View& source = frame.views[view];
  const DepthFormat& format = source.geometry.depth_format;
  const Rig rig(frame);
  const PlacedCamera& camera = rig.depth_cameras()[view];
  const Plane<const float> measured = measured_inverse_depth(frame, view);
  Plane<const float> depth = measured;
  if (settings.flying_pixels) depth = without_flying_pixels(depth);
  if (settings.steady || settings.complete) {
    const synth::RepairSteps steps = {settings.steady ? Steady::Always : Steady::Never,
                                      settings.complete ? std::optional(synth::Edges::Moved) : std::nullopt};
    const Texture guide = guide_for(source, rig.texture_cameras()[view], camera, depth, workers);
    depth = repair.repair(depth, guide, camera, steps, workers).depth;
  }
  const Plane<float> out = clone(depth);
  if (!source.depth.is_float() && !format.hole()) fill_from_background(out);
  for (int y = 0; y < out.height(); ++y)
    std::replace_if(out.row(y), out.row(y) + out.width(), std::not_fn(in_range), 0);
  if (source.depth.is_float()) return stored_floats(source, rig, view, measured, out);
  return stored_depth(out, source.depth.bits, format, camera, rig.focal_baseline(view), rig.disparity_offset(view));
}

void write_key(const Frame& frame, DistanceRange range, int feather, synth::DepthRepair& repair,
               const PlaneView<uint8_t>& alpha, const Workers& workers) {
  const auto in_range = range_test(range);
  const Plane<const float> depth = repair.repair_for_texture(frame, Rig(frame), 0, {}, workers).depth;
  for (int y = 0; y < depth.height(); ++y) {
    std::transform(depth.row(y), depth.row(y) + depth.width(), alpha.row(y),
                   [&](float value) -> uint8_t { return value > 0 && in_range(value) ? UINT8_MAX : 0; });
  }
  if (feather > 0) copy_samples(blurred_and_turned(blurred_and_turned(alpha, feather), feather), alpha);
}

}  // namespace mvd
