// SPDX-License-Identifier: LGPL-2.1-or-later
// Cameras that can be applied, but are probably not what the user meant.
#include <set>

#include "common/geometry/matrix.h"
#include "common/geometry/rig.h"
#include "common/geometry/rig_settings.h"

namespace mvd {
namespace {

// In metres: between the two sensors of one device, and between neighbouring views. Millimetres read as metres pass
// both.
constexpr double kWidestDevice = 2;
constexpr double kWidestRig = 20;

std::string size_text(Size size) {
  return text(size.width, "x", size.height);
}

std::string rounded(double value) {
  return text(std::round(value * 10) / 10);
}

std::string lens_doubt(const Camera& camera, Size picture, const std::string& whose) {
  const Intrinsics& lens = *camera.intrinsics;
  if (!same_shape(lens.size, picture))
    return text("The lens of ", whose, " was calibrated at ", size_text(lens.size), ", and the picture is ",
                size_text(picture),
                ", another shape. It is stretched to fit, which is wrong if the picture was cropped "
                "or comes from another sensor. Give a calibration for this picture.");
  // Wider than any lens: 170 degrees across a pinhole's picture.
  constexpr double kShortestFocalLength = 0.04;
  if (std::abs(lens.fx) < kShortestFocalLength * lens.size.width)
    return text("The focal length of ", whose, " is ", rounded(lens.fx), " in a picture ", lens.size.width,
                " wide. Give it in pixels, not in millimetres or as a part of the width.");
  // Rectified rigs move the principal point far along one axis. Figures for another size move it along both.
  const double across = std::abs((lens.cx + 0.5) / lens.size.width - 0.5);
  const double down = std::abs((lens.cy + 0.5) / lens.size.height - 0.5);
  constexpr double kOffCentre = 0.12;
  if (std::min(across, down) > kOffCentre || (!camera.pose && std::max(across, down) > 2 * kOffCentre))
    return text("The principal point of ", whose, " is (", rounded(lens.cx), ", ", rounded(lens.cy),
                "), far from the middle of a picture of ", size_text(lens.size),
                ". If the figures belong to another size, state that size in a calibration file.");
  return {};
}

std::string distance_doubt(const Camera& a, const Camera& b, double widest, const std::string& which) {
  const double apart = a.pose && b.pose ? length(a.pose->centre - b.pose->centre) : 0;
  if (apart <= widest) return {};
  return text(which, " stand ", rounded(apart),
              " m apart, so they will hardly see the same things. If the calibration's translation is in millimetres "
              "or centimetres, write it in metres.");
}

std::string mode_doubt(const CalibratedCamera& camera, Size picture) {
  if (camera.modes.empty() || picture.empty()) return {};
  const Size taken = camera.for_picture(picture).intrinsics->size;
  if (taken == picture || !same_shape(taken, picture)) return {};
  return text("The camera \"", camera.name, "\" has no mode of ", size_text(picture),
              ". The picture is taken to be scaled from ", size_text(taken), ". Scale it after the calibration.");
}

bool is_metric(const ViewLayout& shape, const ViewGeometry& view) {
  const DepthKind kind = view.depth_format.kind;
  return !shape.depth.empty() && (kind == DepthKind::Metric || kind == DepthKind::KinectRaw);
}

}  // namespace

std::vector<std::string> RigOverrides::doubts_of_file(const Names& names, const ViewLayout& shape,
                                                      const ViewGeometry& view) const {
  const CalibratedCamera& texture = calibration_->camera(names.texture);
  const CalibratedCamera& depth = calibration_->camera(names.depth);
  std::vector<std::string> found = {texture.doubt, depth.doubt, mode_doubt(texture, shape.texture),
                                    mode_doubt(depth, shape.depth)};
  if (shape.depth.empty()) return found;
  if (&texture != &depth && !shape.texture.empty() && view.depth_camera.pose.value_or(Pose{}) == Pose{} &&
      view.texture_camera.pose.value_or(Pose{}) == Pose{} &&
      !same_field_of_view(*view.texture_camera.intrinsics, *view.depth_camera.intrinsics))
    found.push_back(text(calibration_->source(),
                         " does not say where the depth camera stands, so it is taken to stand "
                         "where the colour camera does. Give both lenses with R and T in one file."));
  if (depth.depth_scale > 0 && settings_.depth_scale == 0 && view.depth_format.kind == DepthKind::Metric &&
      depth.depth_scale != view.depth_format.scale)
    found.push_back(text(calibration_->source(), " gives a depth scale of ", depth.depth_scale,
                         ", which does not suit this depth. It is read as ", view.depth_format.scale,
                         " to the metre. Give the depth scale to settle it."));
  return found;
}

std::vector<std::string> RigOverrides::doubts(const Layout& layout, const std::vector<ViewGeometry>& geometry) const {
  std::vector<std::string> found;
  for (size_t index = 0; (calibration_ || intrinsics_) && index < geometry.size(); ++index) {
    const ViewLayout& shape = layout.views[index];
    const ViewGeometry& view = geometry[index];
    const Camera& texture = view.texture_camera;
    const std::string name = text("view ", index);
    if (calibration_) {
      std::ranges::move(doubts_of_file(names_for(index, geometry.size()), shape, view), std::back_inserter(found));
    }
    const std::string of_texture =
        texture.intrinsics && !shape.texture.empty() ? lens_doubt(texture, shape.texture, name) : "";
    found.push_back(of_texture);
    const Camera& depth = view.depth_camera.intrinsics ? view.depth_camera : texture;
    if (depth.intrinsics && !shape.depth.empty() && (&depth != &texture || of_texture.empty()))
      found.push_back(lens_doubt(depth, shape.depth, name + "'s depth"));
    if (!is_metric(shape, view)) continue;
    found.push_back(
        distance_doubt(texture, view.depth_camera, kWidestDevice, "The colour and depth cameras of " + name));
    if (geometry.size() > 1) {
      const size_t second = std::max<size_t>(index, 1);
      found.push_back(distance_doubt(geometry[second - 1].texture_camera, geometry[second].texture_camera, kWidestRig,
                                     text("Views ", second - 1, " and ", second)));
    }
  }
  std::set<std::string> said = {""};
  std::erase_if(found, [&said](const std::string& sentence) { return !said.insert(sentence).second; });
  return found;
}

}  // namespace mvd
