// SPDX-License-Identifier: LGPL-2.1-or-later
// Rendering and calibration.
#include "common/api/boundary.h"
#include "common/geometry/distances.h"
#include "common/geometry/rig_settings.h"
#include "common/geometry/viewpoint_options.h"
#include "common/synth/renderer.h"

using namespace mvd;
using namespace mvd::api;

struct mvd_calibration {
  RigOverrides overrides;
};

namespace {

struct RenderOptions {
  SpeedPreset preset = SpeedPreset::Fast;
  int threads = 0;

  static const OptionList& declared() {
    static const OptionList kOptions = {
        choice_option("speed-preset", "How much time to spend on a better picture", &RenderOptions::preset,
                      speed_presets()),
        number_option("threads", kThreadsHelp, &RenderOptions::threads, 0, kMaxThreads),
    };
    return kOptions;
  }
};

}  // namespace

mvd_status mvd_frame_render(const mvd_frame* frame, mvd_options options, mvd_frame** view, mvd_error* error) {
  return create(view, error, [&] {
    OptionList known = viewpoint_options();
    std::ranges::copy(RenderOptions::declared(), std::back_inserter(known));
    const OptionValues values = GivenOptions(options).rest(known);
    Viewpoint viewpoint;
    for (const Option& option : viewpoint_options()) option.store(&viewpoint, values.get(option));
    const auto own = values.as<RenderOptions>();
    const Frame source = for_rendering(given(frame, "frame").frame);
    const Texture texture = render_view(source, viewpoint, own.preset, {own.threads, backends().thread_pool});
    return new mvd_frame{{{View{texture}}, 0, source.timing}, frame->timed};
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
    const Layout layout = layout_of(given(frame, "frame").frame);
    std::vector<ViewGeometry> geometry = geometry_of(frame->frame);
    overrides.apply(layout, geometry);
    for (const std::string& doubt : overrides.doubts(layout, geometry)) each(user, doubt.c_str());
  });
}
