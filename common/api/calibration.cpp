// SPDX-License-Identifier: LGPL-2.1-or-later
// Calibration files, and a user's settings on what depth values mean.
#include "common/api/boundary.h"
#include "common/base/advice.h"
#include "common/base/c_geometry.h"
#include "common/geometry/rig_settings.h"

using namespace mvd;
using namespace mvd::api;

struct mvd_calibration {
  RigOverrides overrides;
};

namespace {

DepthSettings depth_settings_in(mvd_options options) {
  GivenOptions wanted(options);
  DepthSettings settings;
  if (std::optional<std::string> nick = wanted.take("depth-format")) {
    std::ranges::replace(*nick, '_', '-');
    const Option kinds = {.name = "depth-format", .type = OptionType::Choice, .choices = depth_kinds()};
    settings.kind = static_cast<DepthKind>(kinds.parse(*nick));
  }
  OptionList known = {{.name = "depth-format"}};
  for (const auto& [name, figure] : {std::pair("depth-scale", &settings.scale), std::pair("z-near", &settings.z_near),
                                     std::pair("z-far", &settings.z_far)}) {
    known.push_back({.name = name});
    const std::optional<std::string> written = wanted.take(name);
    if (!written) continue;
    *figure = number_in(*written);
    require(figure->has_value(), {Fault::Settings, Advice::CorrectOption}, name, " cannot be \"", *written,
            "\". It takes a number.");
  }
  wanted.rest(known);
  return settings;
}

int bits_of(mvd_format samples) {
  require(samples == MVD_U8 || samples == MVD_U16 || samples == MVD_F32, Fault::Settings,
          "Depth is MVD_U8, MVD_U16 or MVD_F32.");
  return samples == MVD_U8 ? 8 : samples == MVD_U16 ? 16 : kFloatBits;
}

Size size_in(const mvd_picture* picture) {
  if (!picture || picture->format == MVD_ABSENT) return {};
  require(picture->width > 0 && picture->height > 0, Fault::Settings, "A picture of ", picture->width, "x",
          picture->height, " is empty.");
  return {picture->width, picture->height};
}

std::vector<ViewGeometry> calibrated(const RigOverrides& overrides, const Frame& frame) {
  std::vector<ViewGeometry> geometry = geometry_of(frame);
  overrides.apply(layout_of(frame), geometry);
  return geometry;
}

}  // namespace

mvd_status mvd_depth_format_amend(mvd_depth_format* format, mvd_format samples, mvd_options options,
                                  mvd_note_callback callback, void* user, mvd_error* error) {
  return guarded(error, [&] {
    const DepthFormat before = depth_format_from_c(given(format, "format"));
    validate(before, Fault::Settings);
    NoteLog notes;
    *format = depth_format_to_c<mvd_depth_format>(amended(before, bits_of(samples), depth_settings_in(options), notes));
    report(notes.take(), callback, user);
  });
}

mvd_status mvd_calibration_open(const char* paths, const char* cameras, mvd_calibration** calibration,
                                mvd_error* error) {
  return create(calibration, error, [&] {
    require(given(paths, "paths") != '\0', Fault::Settings, "The calibration's path is empty.");
    return new mvd_calibration{RigOverrides({.calibration = paths, .cameras = cameras ? cameras : ""}, backends())};
  });
}

void mvd_calibration_free(mvd_calibration* calibration) {
  delete calibration;
}

mvd_status mvd_calibration_apply(const mvd_calibration* calibration, mvd_frame* frame, int64_t number,
                                 mvd_error* error) {
  return guarded(error, [&] {
    Frame& own = given(frame, "frame").frame;
    given(calibration, "calibration").overrides.apply(own, number);
  });
}

mvd_status mvd_calibration_check(const mvd_calibration* calibration, const mvd_frame* frame,
                                 void (*each)(void* user, const char* doubt), void* user, mvd_error* error) {
  return guarded(error, [&] {
    require(each != nullptr, Fault::Settings, "The callback is NULL.");
    const RigOverrides& overrides = given(calibration, "calibration").overrides;
    const Frame& own = given(frame, "frame").frame;
    for (const Note& note : overrides.notes(layout_of(own), calibrated(overrides, own)))
      each(user, worded(note).c_str());
  });
}

mvd_status mvd_calibration_notes(const mvd_calibration* calibration, const mvd_frame* frame, mvd_options options,
                                 mvd_note_callback callback, void* user, mvd_error* error) {
  return guarded(error, [&] {
    const RigOverrides& overrides = given(calibration, "calibration").overrides;
    const Frame& own = given(frame, "frame").frame;
    NoteLog notes;
    overrides.check_file(layout_of(own), calibrated(overrides, own), depth_settings_in(options).scale.has_value(),
                         notes);
    report(notes.take(), callback, user);
  });
}

const char* mvd_calibration_camera_name(const mvd_calibration* calibration, int index) {
  if (!calibration) return nullptr;
  const std::vector<std::string>& names = calibration->overrides.calibration()->names();
  return index >= 0 && index < std::ssize(names) ? names[index].c_str() : nullptr;
}

mvd_status mvd_calibration_read(const mvd_calibration* calibration, int view, int views, const mvd_picture* texture,
                                const mvd_picture* depth, mvd_view_geometry* geometry, mvd_error* error) {
  return guarded(error, [&] {
    const RigOverrides& overrides = given(calibration, "calibration").overrides;
    require(view >= 0 && view < views && views <= kMaxViews, Fault::Settings, "There is no view ", view, " of ", views,
            ".");
    ViewLayout shape = {.texture = size_in(texture), .depth = size_in(depth)};
    if (!shape.depth.empty()) shape.depth_bits = bits_of(depth->format);
    const Layout layout = {std::vector(views, shape)};
    std::vector<ViewGeometry> all(views, {DepthFormat::plain(shape.depth_bits)});
    overrides.apply(layout, all);
    given(geometry, "geometry") = {to_api(all[view].texture_camera), to_api(all[view].depth_camera),
                                   overrides.states_depth_format(layout, view),
                                   depth_format_to_c<mvd_depth_format>(all[view].depth_format)};
  });
}
