// SPDX-License-Identifier: LGPL-2.1-or-later
// Rendering.
#include "common/api/boundary.h"
#include "common/geometry/distances.h"
#include "common/geometry/viewpoint_options.h"
#include "common/synth/renderer.h"

using namespace mvd;
using namespace mvd::api;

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
