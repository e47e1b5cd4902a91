// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/settings.h"

#include <climits>

namespace mvd {

Choices speed_presets() {
  return {"SpeedPreset",
          {{SpeedPreset::Fast, "fast", "For live use"},
           {SpeedPreset::Medium, "medium", "Better, and slower"},
           {SpeedPreset::Best, "best", "For archives"}}};
}

const OptionList& EncoderSettings::declared() {
  using Self = EncoderSettings;
  static const OptionList kOptions = {
      choice_option("speed-preset", "How much time to spend on a smaller stream", &Self::preset, speed_presets()),
      number_option("key-int-max", "Most frames from one key frame to the next", &Self::key_interval, 1, INT_MAX),
      number_option("depth-key-int-max",
                    "The same for depth alone (0 = as key-int-max); at 1, a frame's depth needs no other frame",
                    &Self::depth_key_interval, 0, INT_MAX),
      number_option("threads", kThreadsHelp, &Self::threads, 0, kMaxThreads),
      number_option("texture-qp", "H.264 quantiser of the texture (lower is better)", &Self::texture_qp, 0, kMaxQp),
      boolean_option("texture-exact", "Also keep the colour bit for bit, in the format that it came in",
                     &Self::texture_exact),
      boolean_option(
          "intra-refresh",
          "For live links: renew the colour column by column over key-int-max frames, in place of key frames",
          &Self::intra_refresh),
  };
  return kOptions;
}

EncoderSettings EncoderSettings::of(const OptionValues& values) {
  auto settings = values.as<EncoderSettings>();
  settings.options = values;
  return settings;
}

const OptionList& DecoderSettings::declared() {
  using Self = DecoderSettings;
  static const OptionList kOptions = {
      number_option("threads", kThreadsHelp, &Self::threads, 0, kMaxThreads),
      number_option("max-samples", "Refuse a frame with more samples than this, over all its planes",
                    &Self::max_samples, 1, kMaxFrameSamples),
  };
  return kOptions;
}

DecoderSettings DecoderSettings::of(const OptionValues& values) {
  auto settings = values.as<DecoderSettings>();
  settings.options = values;
  return settings;
}

}  // namespace mvd
