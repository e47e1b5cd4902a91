// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/geometry/rig_settings.h"

#include <charconv>

#include "common/base/advice.h"
#include "common/geometry/calibration/text.h"
#include "common/geometry/matrix.h"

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

RigOverrides::RigOverrides(RigSettings settings) : settings_(std::move(settings)) {
  if (!settings_.intrinsics.empty()) intrinsics_ = parse_intrinsics(settings_.intrinsics);
  require(settings_.cameras.empty() || !settings_.calibration.empty(), {Fault::Settings, Advice::GiveCalibration},
          "Cameras are named, but there is no file to find them in.");
  if (settings_.calibration.empty()) return;
  calibration_ = Calibration::load(settings_.calibration);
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
  if (all.size() == 2 && std::ranges::count(all, "depth") == 1) {
    cameras_ = {{all[all[0] == "depth"], "depth"}};
  } else {
    for (const std::string& name : all) cameras_.push_back({name, name});
  }
}

void RigOverrides::calibrate(size_t index, const ViewLayout& shape, ViewGeometry& view, int64_t frame) const {
  // The one lens of a file that places nothing serves every view.
  const bool shared = cameras_.size() == 1 && !calibration_->camera(cameras_[0].texture).pose;
  require(shared || index < cameras_.size(), Fault::Settings, "View ", index,
          " has no camera: ", settings_.cameras.empty() ? calibration_->source() : "the list of cameras",
          " gives only ", cameras_.size(), ". Give one for each view.");
  const Names& names = cameras_[shared ? 0 : index];
  const Size size = shape.texture.empty() ? shape.depth : shape.texture;
  if (size.empty()) return;
  const CalibratedCamera& depth = calibration_->camera(names.depth, frame);
  Camera placed = calibration_->camera(names.texture, frame).for_picture(size);
  if (looks_backward() && placed.pose && !depth.z_range) placed.pose = mirrored(*placed.pose);
  view.texture_camera = {placed.intrinsics, placed.pose ? placed.pose : view.texture_camera.pose};
  view.depth_camera =
      names.depth == names.texture ? Camera{} : depth.for_picture(shape.depth.empty() ? size : shape.depth);
  if (shape.depth.empty()) return;
  if (depth.z_range || depth.msr_axes) view.depth_format = DepthFormat::of(DepthKind::Inverse);
  if (depth.z_range) std::tie(view.depth_format.z_near, view.depth_format.z_far) = *depth.z_range;
  view.depth_format.world_z = depth.msr_axes;
}

DepthFormat RigOverrides::overridden(DepthFormat format) const {
  if (settings_.depth_kind != RigSettings::kAsInput && settings_.depth_kind != static_cast<int>(format.kind)) {
    format = DepthFormat::of(static_cast<DepthKind>(settings_.depth_kind));
  }
  if (settings_.depth_scale > 0) format.scale = settings_.depth_scale;
  const double sign = looks_backward() ? -1 : 1;
  if (settings_.z_near != 0) format.z_near = sign * settings_.z_near;
  if (settings_.z_far != 0) format.z_far = sign * settings_.z_far;
  validate(format, Fault::Settings);
  return format;
}

std::vector<std::string> RigOverrides::doubts(const Layout& /*layout*/,
                                              const std::vector<ViewGeometry>& /*geometry*/) const {
  return {};
}

void RigOverrides::apply(const Layout& layout, std::vector<ViewGeometry>& geometry, int64_t frame) const {
  for (size_t index = 0; index < geometry.size(); ++index) {
    const ViewLayout& shape = layout.views[index];
    ViewGeometry& view = geometry[index];
    if (calibration_) calibrate(index, shape, view, frame);
    if (!shape.depth.empty()) view.depth_format = overridden(view.depth_format);
    const Size size = shape.texture.empty() ? shape.depth : shape.texture;
    if (!intrinsics_ || size.empty()) continue;
    view.texture_camera.intrinsics = intrinsics_;
    view.texture_camera.intrinsics->size = size;
    if (shape.texture.empty()) view.depth_camera.intrinsics.reset();
    validate(view.texture_camera, Fault::Settings);
  }
}

}  // namespace mvd
