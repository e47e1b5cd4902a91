// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/geometry/rig_settings.h"

#include <charconv>

#include "common/base/advice.h"
#include "common/geometry/calibration/text.h"
#include "common/geometry/matrix.h"
#include "common/geometry/rig.h"

namespace mvd {
namespace {

Intrinsics parse_intrinsics(const std::string& list) {
  Intrinsics lens;
  const char* next = list.c_str();
  const char* const end = next + list.size();
  const auto skip_spaces = [&next] {
    while (*next == ' ') ++next;
  };
  for (double* figure : {&lens.fx, &lens.fy, &lens.cx, &lens.cy}) {
    skip_spaces();
    const auto [after, error] = std::from_chars(next, end, *figure);
    next = after;
    skip_spaces();
    require(error == std::errc() && *next++ == (figure == &lens.cy ? '\0' : ','),
            {Fault::Settings, Advice::GiveIntrinsics}, "The intrinsics are \"", list,
            "\". Give four numbers, \"fx,fy,cx,cy\".");
  }
  return lens;
}

// The raw cameras that film that.
std::vector<std::string> names_with(const Calibration& calibration, CameraRole role) {
  std::vector<std::string> names = calibration.names();
  std::erase_if(names, [&](const std::string& name) {
    return calibration.camera(name).role != role || name.find("-rectified") != name.npos;
  });
  return names;
}

// A file's scale is that of 16-bit pictures. A small one is meant for floats, or counts millimetres to the unit.
bool has_scale_for(const CalibratedCamera& camera, const ViewLayout& shape) {
  constexpr double kSmallestScale = 50;
  return shape.depth_bits == 16 && camera.depth_scale >= kSmallestScale;
}

}  // namespace

Pose mirrored(const Pose& pose) {
  return {pose.rotation, Vector3{} - pose.centre};
}

bool stands_mirrored(const Frame& frame, const Calibration& calibration) {
  const Size size = {1, 1};
  const auto all_in_file = [&](bool mirror) {
    return std::ranges::all_of(frame.views, [&](const View& view) {
      const std::optional<Pose>& pose = view.geometry.texture_camera.pose;
      return pose && std::ranges::any_of(calibration.entries(), [&](const CalibratedCamera& camera) {
               return camera.for_picture(size).pose == (mirror ? mirrored(*pose) : *pose);
             });
    });
  };
  return !all_in_file(false) && all_in_file(true);
}

RigOverrides::RigOverrides(RigSettings settings, const Backends& backends) : settings_(std::move(settings)) {
  if (!settings_.intrinsics.empty()) intrinsics_ = parse_intrinsics(settings_.intrinsics);
  require(settings_.cameras.empty() || !settings_.calibration.empty(), {Fault::Settings, Advice::GiveCalibration},
          "Cameras are named, but there is no file to find them in.");
  if (settings_.calibration.empty()) return;
  calibration_ = Calibration::load(settings_.calibration, backends);
  choose_cameras();
}

void RigOverrides::choose_cameras() {
  const std::vector<std::string>& all = calibration_->names();
  for (const std::string_view entry : calibration::split(settings_.cameras, ",")) {
    const size_t plus = std::ranges::count(all, entry) > 0 ? entry.npos : entry.find('+');
    const auto known = [&](std::string_view name) {
      return calibration_->camera(std::string(calibration::trimmed(name))).name;
    };
    cameras_.push_back({known(entry.substr(0, plus)), known(plus == entry.npos ? entry : entry.substr(plus + 1))});
  }
  if (!cameras_.empty()) return;
  std::vector<std::string> colour = names_with(*calibration_, CameraRole::Colour);
  if (colour.empty()) colour = names_with(*calibration_, CameraRole::Unknown);
  const std::vector<std::string> depth = names_with(*calibration_, CameraRole::Depth);
  const std::vector<std::string> infrared = names_with(*calibration_, CameraRole::Infrared);
  if (!depth.empty() && depth.size() == colour.size()) {
    for (size_t view = 0; view < depth.size(); ++view) cameras_.push_back({colour[view], depth[view]});
    return;
  }
  // Depth is measured from the first infrared camera, unless that is a view of its own.
  if (colour.size() == 1 && !infrared.empty()) pair_ = {colour[0], infrared[0]};
  for (const std::string& name : all) cameras_.push_back({name, name});
}

const RigOverrides::Names& RigOverrides::names_for(size_t index, size_t views) const {
  if (pair_ && views == 1) return *pair_;
  // The one lens of a file that places nothing serves every view.
  const bool shared = cameras_.size() == 1 && !calibration_->camera(cameras_[0].texture).pose;
  require(shared || index < cameras_.size(), Fault::Settings, "View ", index,
          " has no camera: ", settings_.cameras.empty() ? calibration_->source() : "the list of cameras",
          " gives only ", cameras_.size(), ". Give one for each view.");
  return cameras_[shared ? 0 : index];
}

// What the file does not say stays as the view had it: one lens does not undo a rig.
void RigOverrides::place_cameras(const Names& names, const ViewLayout& shape, ViewGeometry& view, int64_t frame) const {
  const Size size = shape.texture.empty() ? shape.depth : shape.texture;
  const CalibratedCamera& depth = calibration_->camera(names.depth, frame);
  const bool one = names.depth == names.texture;
  if (one && depth.role == CameraRole::Depth && !shape.texture.empty() && !shape.depth.empty()) {
    const Camera own = depth.for_picture(shape.depth);
    view.depth_camera.intrinsics = own.intrinsics;
    if (view.texture_camera.intrinsics) return;
  }
  Camera placed = calibration_->camera(names.texture, frame).for_picture(size);
  if (looks_backward() && placed.pose && !depth.z_range) placed.pose = mirrored(*placed.pose);
  if (placed.pose) move_view(view, *placed.pose);
  view.texture_camera.intrinsics = placed.intrinsics;
  const std::optional<Pose> depth_pose = view.depth_camera.pose;
  if (one) {
    if (shape.texture.empty()) view.depth_camera = {{}, placed.pose ? std::nullopt : depth_pose};
    return;
  }
  const Camera own = depth.for_picture(shape.depth.empty() ? size : shape.depth);
  // ROS puts every camera that is not one of a pair at the origin.
  const bool unplaced = !own.pose || (depth_pose && own.pose == placed.pose);
  view.depth_camera = {own.intrinsics, unplaced ? depth_pose : own.pose};
}

void RigOverrides::calibrate(const Names& names, const ViewLayout& shape, ViewGeometry& view, int64_t frame) const {
  if (shape.texture.empty() && shape.depth.empty()) return;
  place_cameras(names, shape, view, frame);
  if (shape.depth.empty()) return;
  const CalibratedCamera& depth = calibration_->camera(names.depth, frame);
  DepthFormat& format = view.depth_format;
  if (depth.z_range || depth.msr_axes) format = DepthFormat::of(DepthKind::Inverse);
  if (depth.z_range) std::tie(format.z_near, format.z_far) = *depth.z_range;
  format.world_z = depth.msr_axes;
  if (format.kind == DepthKind::Metric && has_scale_for(depth, shape)) format.scale = depth.depth_scale;
}

bool RigOverrides::states_depth_format(const Layout& layout, size_t view) const {
  if (!calibration_ || layout.views[view].depth.empty()) return false;
  const CalibratedCamera& depth = calibration_->camera(names_for(view, layout.views.size()).depth);
  return depth.z_range || depth.msr_axes || has_scale_for(depth, layout.views[view]);
}

DepthSettings RigOverrides::depth_settings() const {
  const auto unless_zero = [](double figure) { return figure != 0 ? std::optional(figure) : std::nullopt; };
  const double sign = looks_backward() ? -1 : 1;
  DepthSettings given = {DepthSettings::Unsuited::Ignored, std::nullopt, unless_zero(settings_.depth_scale),
                         unless_zero(sign * settings_.z_near), unless_zero(sign * settings_.z_far)};
  if (settings_.depth_kind != RigSettings::kAsInput) given.kind = static_cast<DepthKind>(settings_.depth_kind);
  return given;
}

void RigOverrides::apply(const Layout& layout, std::vector<ViewGeometry>& geometry, int64_t frame) const {
  for (size_t index = 0; index < geometry.size(); ++index) {
    const ViewLayout& shape = layout.views[index];
    ViewGeometry& view = geometry[index];
    if (calibration_) calibrate(names_for(index, geometry.size()), shape, view, frame);
    NoteLog said_by_notes;
    if (!shape.depth.empty()) {
      view.depth_format = amended(view.depth_format, shape.depth_bits, depth_settings(), said_by_notes);
    }
    const Size size = shape.texture.empty() ? shape.depth : shape.texture;
    if (!intrinsics_ || size.empty()) continue;
    view.texture_camera.intrinsics = intrinsics_;
    view.texture_camera.intrinsics->size = size;
    if (shape.texture.empty()) view.depth_camera.intrinsics.reset();
    validate(view.texture_camera, Fault::Settings);
  }
}

void RigOverrides::apply(Frame& frame, int64_t number) const {
  std::vector<ViewGeometry> geometry = geometry_of(frame);
  apply(layout_of(frame), geometry, number);
  for (size_t view = 0; view < geometry.size(); ++view) frame.views[view].geometry = geometry[view];
}

}  // namespace mvd
