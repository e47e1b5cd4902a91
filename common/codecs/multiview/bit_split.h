// SPDX-License-Identifier: LGPL-2.1-or-later
// How bits are shared among the base view, the further views and depth.
#pragma once

#include "common/codecs/multiview/multiview.h"
#include "common/hybrid/depth/map_coder.h"

namespace mvd::multiview {

/// Of the further views, when the base picture is of that tier.
int view_qp(int qp, int tier);

/// Codes one view's depth maps. With `optimisation` a bit of depth has the price of a bit of texture, and must earn it
/// in rendered views; above `fast`, each key frame searches for the quantiser that does that best.
class DepthSpender {
 public:
  DepthSpender(const Options& options, SpeedPreset preset, int view)
      : options_(options), preset_(preset), view_(view) {}

  /// `luma` is the view's decoded texture, if it has any.
  hybrid::CodedDepth encode(const Frame& source, PlaneView<const uint8_t> luma, int tier, hybrid::DepthMapCoder& coder,
                            const hybrid::DepthGuides& guides, const Workers& workers);

 private:
  Options options_;
  SpeedPreset preset_;
  int view_;
  // To the qp: what the last key frame found.
  int offset_ = 0;
};

}  // namespace mvd::multiview
