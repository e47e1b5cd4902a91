// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/geometry/plausibility.h"

#include <span>

#include "common/geometry/calibration/calibration.h"
#include "common/geometry/matrix.h"
#include "common/geometry/rig.h"

namespace mvd {
namespace {

// In metres: between the two sensors of one device, and between neighbouring views. Millimetres read as metres pass
// both.
constexpr double kWidestDevice = 2;
constexpr double kWidestRig = 20;

void check_floats(const PlaneView<const float>& map, const DepthFormat& format, NoteLog& notes) {
  // No depth camera sees most of its picture so far away, and few see it nearer than so many millimetres.
  constexpr double kFarthestMetres = 200;
  // Renderers give the sky a huge distance.
  constexpr double kSky = 65535;
  int64_t near = 0;
  int64_t far = 0;
  for (int y = 0; y < map.height(); ++y) {
    for (const float value : std::span(map.row(y), map.width())) {
      if (value > 0 && value < kSky) ++(value / format.scale > kFarthestMetres ? far : near);
    }
  }
  if (far > 9 * near) {
    notes.add({"depth-too-far"_note, "The float depth is taken as metres, and nearly all of it is over 200 m away.",
               "If it is in millimetres, set {depth-scale=1000}."});
  }
}

void check_integers(const DepthMap& depth, const DepthFormat& format, NoteLog& notes) {
  // Fewer levels are a test pattern or a flat wall.
  constexpr int kFewestLevels = 8;
  std::array<bool, 256> levels{};
  bool low_byte_alone = true;
  bool high_byte_alone = true;
  for (int y = 0; y < depth.samples.height(); ++y) {
    for (const uint16_t value : std::span(depth.samples.row(y), depth.samples.width())) {
      const int high = value >> 8;
      const int low = value & UINT8_MAX;
      low_byte_alone &= high == 0;
      high_byte_alone &= low == 0 || low == high;
      levels[high | low] = true;
    }
    if (!low_byte_alone && !high_byte_alone) return;
  }
  const bool varies = std::ranges::count(levels, true) >= kFewestLevels;
  if (low_byte_alone && (varies || depth.bits == 8) && format.scale >= DepthFormat{}.scale) {
    notes.add({"depth-has-8-bits"_note,
               "The depth has only 8 bits, and is taken as millimetres, so nothing is farther than 0.255 m.",
               "Set {depth-scale}, or {depth-format=inverse} with {z-near} and {z-far}."});
  } else if (high_byte_alone && varies) {
    notes.add({"depth-stretched"_note,
               "The depth has 8 bits stretched to 16, as a converter such as videoconvert leaves it, and is taken as "
               "distances.",
               "Give the camera's own 16 bits, or give 8 bits and set {depth-format}, {z-near} and {z-far}."});
  }
}

double tenths(double value) {
  return std::round(value * 10) / 10;
}

// Says whether it found a fault.
bool check_lens(const Camera& camera, Size picture, const std::string& whose, NoteLog& notes) {
  const Intrinsics& lens = *camera.intrinsics;
  // Wider than any lens: 170 degrees across a pinhole's picture.
  constexpr double kShortestFocalLength = 0.04;
  // Rectified rigs move the principal point far along one axis. Figures for another size move it along both.
  constexpr double kOffCentre = 0.12;
  const double across = std::abs((lens.cx + 0.5) / lens.size.width - 0.5);
  const double down = std::abs((lens.cy + 0.5) / lens.size.height - 0.5);
  if (!same_shape(lens.size, picture)) {
    notes.add({"lens-stretched"_note,
               text("The lens of ", whose, " was calibrated at ", size_text(lens.size), ", and the picture is ",
                    size_text(picture),
                    ", another shape. It is stretched to fit, which is wrong if the picture was cropped or comes from "
                    "another sensor."),
               "Give a calibration for this picture."});
  } else if (std::abs(lens.fx) < kShortestFocalLength * lens.size.width) {
    notes.add(
        {"focal-length-short"_note,
         text("The focal length of ", whose, " is ", tenths(lens.fx), " in a picture ", lens.size.width, " wide."),
         "Give it in pixels, not in millimetres or as a part of the width."});
  } else if (std::min(across, down) > kOffCentre || (!camera.pose && std::max(across, down) > 2 * kOffCentre)) {
    notes.add({"principal-point-off-centre"_note,
               text("The principal point of ", whose, " is (", tenths(lens.cx), ", ", tenths(lens.cy),
                    "), far from the middle of a picture of ", size_text(lens.size), "."),
               "If the figures belong to another size, state that size in a calibration file."});
  } else {
    return false;
  }
  return true;
}

void check_distance(const Camera& a, const Camera& b, double widest, const std::string& which, NoteLog& notes) {
  const double apart = a.pose && b.pose ? length(a.pose->centre - b.pose->centre) : 0;
  if (apart <= widest) return;
  notes.add({"cameras-far-apart"_note,
             text(which, " stand ", tenths(apart), " m apart, so they will hardly see the same things."),
             "If the calibration's translation is in millimetres or centimetres, write it in metres."});
}

}  // namespace

void check_depth(const DepthMap& depth, const DepthFormat& format, NoteLog& notes) {
  if (depth.empty() || format.kind != DepthKind::Metric) return;
  depth.is_float() ? check_floats(depth.floats, format, notes) : check_integers(depth, format, notes);
}

void place_colour_camera(View& view, NoteLog& notes) {
  Camera& colour = view.geometry.texture_camera;
  const Camera& depth = view.geometry.depth_camera;
  if (view.texture.empty() || !colour.intrinsics || colour.pose || !depth.intrinsics || !depth.pose) return;
  colour.pose = Pose{};
  if (depth.pose == colour.pose) return;
  notes.add({"colour-camera-unplaced"_note,
             "The depth camera has a pose and the colour camera has none, so the colour camera is put at the origin.",
             "Give it a pose too."});
}

void check_uncalibrated(const Layout& layout, const std::vector<ViewGeometry>& geometry, NoteLog& notes) {
  const char* const advice = "Make a file with mvd calibrate, and give it as {calibration}.";
  const auto pose_of = [&](size_t view) { return effective_camera({}, geometry[view], Role::Texture).pose; };
  for (size_t index = 0; index < geometry.size(); ++index) {
    const ViewLayout& shape = layout.views[index];
    const ViewGeometry& view = geometry[index];
    if (!shape.texture.empty() && !shape.depth.empty() && !view.texture_camera.intrinsics &&
        view.depth_camera.intrinsics) {
      notes.add({"colour-camera-uncalibrated"_note,
                 text("The colour camera of view ", index,
                      " has no calibration, so it is given the depth camera's lens. Unless the two are one camera, "
                      "colour and depth will not line up."),
                 advice});
    }
    if (index > 0 && pose_of(index) && pose_of(index) == pose_of(index - 1)) {
      notes.add({"views-coincide"_note,
                 text("Views ", index - 1, " and ", index,
                      " have the very same pose, as two devices do that know nothing of each other."),
                 advice});
    }
  }
}

void check_cameras(const Layout& layout, const std::vector<ViewGeometry>& geometry, NoteLog& notes) {
  check_uncalibrated(layout, geometry, notes);
  for (size_t index = 0; index < geometry.size(); ++index) {
    const ViewLayout& shape = layout.views[index];
    const ViewGeometry& view = geometry[index];
    const Camera& texture = view.texture_camera;
    const std::string name = text("view ", index);
    const bool noted = texture.intrinsics && !shape.texture.empty() && check_lens(texture, shape.texture, name, notes);
    const Camera& depth = view.depth_camera.intrinsics ? view.depth_camera : texture;
    if (depth.intrinsics && !shape.depth.empty() && (&depth != &texture || !noted)) {
      check_lens(depth, shape.depth, name + "'s depth", notes);
    }
    const DepthKind kind = view.depth_format.kind;
    if (shape.depth.empty() || (kind != DepthKind::Metric && kind != DepthKind::KinectRaw)) continue;
    check_distance(texture, view.depth_camera, kWidestDevice, "The colour and depth cameras of " + name, notes);
    if (geometry.size() > 1) {
      const size_t second = std::max<size_t>(index, 1);
      check_distance(geometry[second - 1].texture_camera, geometry[second].texture_camera, kWidestRig,
                     text("Views ", second - 1, " and ", second), notes);
    }
  }
}

}  // namespace mvd
