// SPDX-License-Identifier: LGPL-2.1-or-later
// Binary masks of any size, coded exactly: holes, silhouettes, flags by block.
#pragma once

#include "common/entropy/mask_model.h"

namespace mvd {

/// What both ends know beforehand. Each is empty, or of the mask's size with samples of 0 or 1.
struct MaskGuides {
  /// A similar mask, such as the previous frame's.
  MaskView reference;
  /// Samples where this is 0 cost nothing, and decode to 0.
  MaskView wanted;
  /// See MaskWindow.
  PlaneView<const uint8_t> history;
};

/// It learns from mask to mask, so both ends must code the same masks in the same order. A copy (200 KB) keeps
/// what was learnt. Any bytes decode to some mask.
class MaskCoder {
 public:
  /// Any sample but 0 counts as 1.
  void encode(BinaryEncoder& coder, MaskView mask, const MaskGuides& guides = {});
  /// Adds up what encode() would write, and learns as it would.
  void encode(BinaryCounter& counter, MaskView mask, const MaskGuides& guides = {});
  Plane<uint8_t> decode(BinaryDecoder& coder, Size size, const MaskGuides& guides = {});

 private:
  MaskModel model_;
};

}  // namespace mvd
