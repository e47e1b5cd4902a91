// SPDX-License-Identifier: LGPL-2.1-or-later
// The texture of a view, predicted from its own past and future and from a neighbouring view.
#pragma once

#include <map>
#include <string>

#include "common/base/bytes.h"
#include "common/base/speed_preset.h"
#include "common/hybrid/texture/colour_picture.h"
#include "common/hybrid/texture/derived_motion.h"

namespace mvd::hybrid {

/// The pictures that a block may be predicted from. kFollowed is the first two, moved as the neighbouring view moves.
enum Source : uint8_t { kBefore, kAfter, kBeside, kRendered, kFollowed };
inline constexpr int kSources = 5;

/// What both ends know beforehand. Whatever is empty or false is not used; all pictures have the view's size.
struct ViewGuides {
  std::array<ColourPicture, kSources> references;
  /// The neighbouring view now; it need not be a reference itself.
  ColourPicture neighbour;
  /// For residual prediction: the neighbouring view at the times of kBefore and kAfter.
  std::array<ColourPicture, 2> neighbour_then;
  /// For motion prediction: the neighbouring view's motion toward those times.
  std::array<VectorField, 2> neighbour_motion;
  /// Where each block lies in the neighbouring view, by its depth. Without it, blocks go by their neighbours' vectors.
  VectorField disparity;
  bool illumination = false;
  /// The lumas that the decoded one is fused with; at most Fusion::kMostSources.
  std::vector<Plane<const uint8_t>> fused;
};

struct CodedView {
  Bytes bytes;
  ColourPicture decoded;
  /// Blocks by tool, under the names of the encoder's statistics.
  std::map<std::string, uint64_t> blocks;
};

/// It learns from picture to picture, so both ends must code the same ones in the same order.
class ViewCoder {
 public:
  ViewCoder();
  ViewCoder(const ViewCoder&);
  ViewCoder& operator=(const ViewCoder&);
  ~ViewCoder();

  CodedView encode(const Texture& texture, int qp, SpeedPreset preset, const ViewGuides& guides,
                   const Workers& workers);
  /// Throws Fault::Damaged for what no encoder wrote.
  ColourPicture decode(ByteSpan bytes, Size size, const ViewGuides& guides, const Workers& workers);

 private:
  struct SliceContexts;
  std::vector<SliceContexts> contexts_;
};

}  // namespace mvd::hybrid
