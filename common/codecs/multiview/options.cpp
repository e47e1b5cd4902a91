// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/multiview/multiview.h"

#include "common/base/limits.h"

namespace mvd::multiview {

const OptionList& Options::declared() {
  static const OptionList kOptions = {
      number_option("qp", "Quantiser of the base view, which the others follow (lower is better)", &Options::qp, 0,
                    kMaxQp),
      flags_option("tools", "What may be predicted from what", &Options::tools,
                   {"HevcTools",
                    {{0, "none", "Each picture from its own past and future alone"},
                     {kDisparity, "disparity", "Texture from the neighbouring view"},
                     {kIllumination, "illumination", "Differences of brightness between views"},
                     {kMotion, "motion", "Motion from the neighbouring view"},
                     {kResidual, "residual", "Change over time from the neighbouring view"},
                     {kSynthesis, "synthesis", "Texture from the view rendered out of the neighbouring one"},
                     {kDepthPrediction, "depth", "Depth from the neighbouring view's depth"},
                     {kDepthFromTexture, "texture", "Depth's shapes and motion from its texture"},
                     {kOptimisation, "optimisation", "Spend bits where rendered and further views show them"}}}),
      boolean_option("independent-texture", "Predict no texture through depth, so that the depth can be dropped",
                     &Options::independent_texture),
      number_option("base-view", "The view that is plain H.265, and that the others are predicted from",
                    &Options::base_view, 0, kMaxViews - 1),
  };
  return kOptions;
}

}  // namespace mvd::multiview
