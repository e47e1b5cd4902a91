// SPDX-License-Identifier: LGPL-2.1-or-later
// The depth tools that can be switched off.
#pragma once

namespace mvd::hybrid {

/// The numbers are part of the stream format.
enum DepthTool : unsigned {
  kEdgeTool = 1,
  kBitplaneTool = 2,
  kWedgeletTool = 4,
  kTextureTool = 8,
  kInheritMotionTool = 16,
};
inline constexpr unsigned kAllDepthTools = 31;
/// Those that need the decoded texture.
inline constexpr unsigned kTextureTools = kTextureTool | kInheritMotionTool;

/// How the mask of holes is coded; see HoleCoder.
struct HoleFormat {
  bool tracked = false;
  /// The mask has one sample for each square cell of 2^cell_bits a side, which is a hole if any of its samples is.
  int cell_bits = 0;

  bool operator==(const HoleFormat&) const = default;
};

/// Holes can be rounded up to cells of at most 8 by 8 samples.
inline constexpr int kMostHoleGrowth = 7;

}  // namespace mvd::hybrid
