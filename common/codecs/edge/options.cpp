// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/edge/edge.h"

namespace mvd::edge {

const OptionList& Options::declared() {
  static const OptionList kOptions = {
      number_option("qp", "Quantiser of the depth (lower is better)", &Options::qp, 0, kMaxQp),
      number_option("bitrate", "Of texture and depth together, in kbit/s; moves qp and texture-qp alike (0 = off)",
                    &Options::bitrate, 0, kHighestBitrate),
      flags_option("tools", "The depth tools that blocks may use", &Options::tools,
                   {"EdgeTools",
                    {{0, "none", "The core alone"},
                     {hybrid::kEdgeTool, "edge", "Regions parted by a context-coded mask"},
                     {hybrid::kBitplaneTool, "bitplane", "Gray-coded bit planes"},
                     {hybrid::kWedgeletTool, "wedgelet", "Two regions parted by a straight line"},
                     {hybrid::kTextureTool, "texture", "Wedgelets and contours taken from the decoded texture"},
                     {hybrid::kInheritMotionTool, "inherit-motion", "Partitions and motion taken from the texture"}}}),
      choice_option(
          "tune", "What errors are measured in", &Options::tune,
          {"EdgeTune",
           {{Tune::Depth, "depth", "The depth itself"}, {Tune::Synthesis, "synthesis", "Views rendered from it"}}}),
      boolean_option("independent-depth", "Use no tool that draws on the texture, so that the depth decodes without it",
                     &Options::independent_depth),
      number_option(
          "max-hole-growth",
          "Readings this many pixels from a hole may become holes, to save bits; never the reverse (0 = exact)",
          &Options::max_hole_growth, 0, hybrid::kMostHoleGrowth),
  };
  return kOptions;
}

}  // namespace mvd::edge
