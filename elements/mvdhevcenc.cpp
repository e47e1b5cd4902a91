// mvdhevcenc codes several views and their depth. View 0 is plain H.265, and the others are predicted from it.
//
//   gst-launch-1.0 mvdtestsrc views=2 num-buffers=10 ! mvdhevcenc ! h265parse ! mp4mux ! filesink location=stereo.mp4
#include "common/base/limits.h"
#include "common/codecs/multiview/multiview.h"
#include "gst/encoder.h"

namespace mvd::gst {

ElementType mvdhevcenc() {
  using multiview::Options;
  ElementType type = encoder_type({.codec = multiview::kCodec,
                                   .long_name = "Multi-view video plus depth encoder",
                                   .description = "Codes views and their depth on an H.265 base view",
                                   .options = typeid(Options),
                                   .carrier = PictureCodec::H265,
                                   .has_texture_qp = false,
                                   .may_reorder = true});
  Properties& properties = type.properties;
  properties.number({"qp", "Quantiser of the base view, which the others follow (lower is better)"}, &Options::qp, 0,
                    kMaxQp);
  properties.flags({"tools", "What may be predicted from what"}, &Options::tools,
                   {"GstMvdHevcTools",
                    {{0, "none", "Each picture from its own past and future alone"},
                     {multiview::kDisparity, "disparity", "Texture from the neighbouring view"},
                     {multiview::kIllumination, "illumination", "Differences of brightness between views"},
                     {multiview::kMotion, "motion", "Motion from the neighbouring view"},
                     {multiview::kResidual, "residual", "Change over time from the neighbouring view"},
                     {multiview::kSynthesis, "synthesis", "Texture from the view rendered out of the neighbouring one"},
                     {multiview::kDepthPrediction, "depth", "Depth from the neighbouring view's depth"},
                     {multiview::kDepthFromTexture, "texture", "Depth's shapes and motion from its texture"},
                     {multiview::kOptimisation, "optimisation", "Spend depth's bits where rendered views show them"}}});
  properties.boolean({"independent-texture", "Predict no texture through depth, so that mvdextract can drop the depth"},
                     &Options::independent_texture);
  return type;
}

}  // namespace mvd::gst
