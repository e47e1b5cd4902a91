// SPDX-License-Identifier: LGPL-2.1-or-later
// Notes on a calibration file and on settings that can be applied, but are probably not what the user meant.
#include "common/geometry/plausibility.h"
#include "common/geometry/rig.h"
#include "common/geometry/rig_settings.h"

namespace mvd {
namespace {

void check_entry(const CalibratedCamera& camera, Size picture, NoteLog& notes) {
  if (!camera.assumption.empty()) notes.add({"calibration-assumed"_note, camera.assumption});
  if (camera.modes.empty() || picture.empty()) return;
  const Size taken = camera.for_picture(picture).intrinsics->size;
  if (taken == picture || !same_shape(taken, picture)) return;
  notes.add({"camera-mode-missing"_note,
             text("The camera \"", camera.name, "\" has no mode of ", size_text(picture),
                  ". The picture is taken to be scaled from ", size_text(taken), "."),
             "Scale it after the calibration."});
}

}  // namespace

void RigOverrides::check_file(const Layout& layout, const std::vector<ViewGeometry>& geometry, bool scale_is_given,
                              NoteLog& notes) const {
  for (size_t index = 0; calibration_ && index < geometry.size(); ++index) {
    const ViewLayout& shape = layout.views[index];
    const ViewGeometry& view = geometry[index];
    const Names& names = names_for(index, geometry.size());
    const CalibratedCamera& texture = calibration_->camera(names.texture);
    const CalibratedCamera& depth = calibration_->camera(names.depth);
    check_entry(texture, shape.texture, notes);
    check_entry(depth, shape.depth, notes);
    if (shape.depth.empty()) continue;
    if (&texture != &depth && !shape.texture.empty() && view.depth_camera.pose.value_or(Pose{}) == Pose{} &&
        view.texture_camera.pose.value_or(Pose{}) == Pose{} &&
        !same_field_of_view(*view.texture_camera.intrinsics, *view.depth_camera.intrinsics)) {
      notes.add({"depth-camera-unplaced"_note,
                 text(calibration_->source(),
                      " does not say where the depth camera stands, so it is taken to stand where the colour camera "
                      "does."),
                 "Give both lenses with R and T in one file."});
    }
    if (depth.depth_scale > 0 && !scale_is_given && view.depth_format.kind == DepthKind::Metric &&
        depth.depth_scale != view.depth_format.scale) {
      notes.add({"calibration-scale-unused"_note,
                 text(calibration_->source(), " gives a depth scale of ", depth.depth_scale,
                      ", which does not suit this depth. It is read as ", view.depth_format.scale, " to the metre."),
                 "Set {depth-scale} to settle it."});
    }
  }
}

std::vector<Note> RigOverrides::notes(const Layout& layout, const std::vector<ViewGeometry>& geometry) const {
  NoteLog notes;
  // A negative range has an effect on any depth: it turns the cameras round.
  for (size_t index = 0; index < geometry.size() && !looks_backward(); ++index) {
    const ViewLayout& shape = layout.views[index];
    if (!shape.depth.empty()) amended(geometry[index].depth_format, shape.depth_bits, depth_settings(), notes);
  }
  check_file(layout, geometry, settings_.depth_scale > 0, notes);
  (calibration_ || intrinsics_ ? check_cameras : check_uncalibrated)(layout, geometry, notes);
  return notes.take();
}

}  // namespace mvd
