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

}  // namespace mvd::hybrid
