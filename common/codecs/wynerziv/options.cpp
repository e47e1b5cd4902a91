// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/bands.h"
#include "common/codecs/wynerziv/wynerziv.h"

namespace mvd::wynerziv {

const OptionList& Options::declared() {
  static const OptionList kOptions = {
      number_option("quality", "How finely frames are quantised (higher is better)", &Options::quality, 1,
                    kBestQuality),
      number_option("gop", "Frames from one intra frame to the next: 2, 4 or 8", &Options::gop, 2, kLongestGroup),
      number_option("depth-qp", "Quantiser of the depth (lower is better)", &Options::depth_qp, 0, kMaxQp),
  };
  return kOptions;
}

const OptionList& depth_options() {
  static const OptionList kOptions(Options::declared().begin(), Options::declared().end() - 1);
  return kOptions;
}

const OptionList& DecoderOptions::declared() {
  static const OptionList kOptions = {
      choice_option(
          "side-info", "How frames are guessed; the guide is texture for depth, and depth for texture",
          &DecoderOptions::side_info,
          {"SideInfo",
           {{SideInfo::Obmc, "obmc", "Block motion between the frames around"},
            {SideInfo::Block, "block", "Block motion of the guide"},
            {SideInfo::Flow, "flow", "Optical flow of the guide"},
            {SideInfo::KeyFlow, "key-flow", "Optical flow between the frames around"},
            {SideInfo::Joint, "joint", "One optical flow for both"},
            {SideInfo::Fused, "fused", "As many as speed-preset affords, each where it is best, and refined"}}}),
      choice_option("speed-preset", "How much time to spend on better guesses and fewer requests",
                    &DecoderOptions::preset, speed_presets()),
  };
  return kOptions;
}

}  // namespace mvd::wynerziv
