// SPDX-License-Identifier: LGPL-2.1-or-later
// Whole depth maps through the block coder. docs/edge.md gives the method and the bytes.
#pragma once

#include <map>
#include <string>

#include "common/base/motion_field.h"
#include "common/base/speed_preset.h"
#include "common/base/workers.h"
#include "common/hybrid/depth/level_map.h"
#include "common/hybrid/depth/target.h"
#include "common/hybrid/depth/tools.h"

namespace mvd::hybrid {

/// The squared error that a bit is worth, in squared steps.
inline constexpr double kDepthLambda = 0.085;

/// A decoded map, or any other that both ends have, to predict from.
struct DepthReference {
  DepthMap map;
  /// What `map` was rounded from; may be empty.
  Picture levels;
  LevelMap level_map;
};

/// What both ends know beforehand. Each may be empty; pictures have the map's size.
struct DepthGuides {
  /// At most three. Holes and inherited motion follow the first.
  std::vector<DepthReference> references;
  PlaneView<const uint8_t> luma;
  MotionField motion;
  /// The samples to code, in place of a coded mask of holes. The others come back as the first reference's, or as 0.
  MaskView wanted;
};

struct DepthSettings {
  int qp = 30;
  SpeedPreset preset = SpeedPreset::Fast;
  unsigned tools = kAllDepthTools;
  /// Multiplies the lambda that the qp gives: above 1, bits weigh more against errors.
  double lambda_scale = 1;
  Rendering rendering;
  /// For video, from version 2 of the edge codec: holes are tracked (see HoleCoder), and `fast` searches less.
  bool video = false;
  /// A reading so many samples from a hole, along both axes, may come back as one.
  int hole_growth = 0;
};

struct CodedDepth {
  Bytes bytes;
  DepthReference decoded;
  /// Blocks by tool, under the names of the encoders' statistics.
  std::map<std::string, uint64_t> blocks;
  /// With rendered views: the distortion that coding adds, plus the price of the bytes, in squared levels.
  double cost = 0;
};

/// It learns from map to map, so both ends must code the same maps in the same order, each from a new coder at a key
/// frame. A copy keeps what was learnt.
class DepthMapCoder {
 public:
  DepthMapCoder();
  DepthMapCoder(const DepthMapCoder&);
  DepthMapCoder& operator=(const DepthMapCoder&);
  ~DepthMapCoder();

  CodedDepth encode(const DepthMap& map, const DepthFormat& format, const DepthSettings& settings,
                    const DepthGuides& guides, const Workers& workers);
  /// Throws Fault::Damaged for what no encoder wrote.
  DepthReference decode(ByteSpan bytes, Size size, int bits, const DepthGuides& guides, const Workers& workers);

 private:
  /// What a map repeats from the one before, unless it says otherwise.
  struct Format {
    LevelMap levels;
    unsigned tools = 0;
    bool sliced = false;
    HoleFormat holes;

    bool operator==(const Format&) const = default;
  };
  struct SliceModels;
  class Pass;

  std::optional<Format> format_;
  std::vector<SliceModels> models_;
};

}  // namespace mvd::hybrid
