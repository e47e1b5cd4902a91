// mvdwarpstack codes the views of a camera array as one stack, warped to the central view through a single depth map.
// It is made for low rates. In the H.264 carriage, stock players show the central view.
//
//   gst-launch-1.0 mvdtestsrc views=5 num-buffers=3 ! mvdwarpstack qp=35 ! h264parse ! mp4mux
//       ! filesink location=array.mp4
#include "common/base/limits.h"
#include "common/codecs/warpstack/warpstack.h"
#include "gst/encoder.h"

namespace mvd::gst {

ElementType mvdwarpstack() {
  using namespace warpstack;
  ElementType type = encoder_type({.codec = kCodec,
                                   .long_name = "Warp stack encoder",
                                   .description = "Codes many views and one depth map as a warped stack",
                                   .options = typeid(Options),
                                   .has_texture_qp = false});
  Properties& properties = type.properties;
  properties.number({"qp", "Quantiser; the stack gets a finer one, and the side views a coarser"}, &Options::qp, 0,
                    kMaxQp);
  properties.choice({"coder", "What codes the stack"}, &Options::coder,
                    {"GstMvdStackCoder",
                     {{StackCoder::H264, "h264", "libx264, with prediction over time"},
                      {StackCoder::Dct3d, "dct3d", "An 8x8xk DCT of each frame's stack"}}});
  properties.choice({"depth-coder", "What codes the depth map"}, &Options::depth_coder,
                    {"GstMvdStackDepthCoder",
                     {{DepthCoder::Edge, "edge", "As depthedgeenc"},
                      {DepthCoder::Segment, "segment", "As depthsegmentenc"},
                      {DepthCoder::Silhouette, "silhouette", "As depthsilhouetteenc"},
                      {DepthCoder::H264, "h264", "libx264, at 8 bits"}}});
  properties.number({"depth-qp", "Quantiser of the depth map (-1 = by qp and the cameras' parallax)"},
                    &Options::depth_qp, Options::kAutomatic, kMaxQp);
  properties.choice({"side-layers", "Whether coder=h264 sends the layers beside the reference"}, &Options::layers,
                    {"GstMvdStackLayers",
                     {{Layers::WhereTheyPay, "auto", "Where the views differ in exposure"},
                      {Layers::Always, "always", "In every frame"},
                      {Layers::Never, "never", "They are copies of the reference"}}});
  properties.number({"matrix", "How the steps of coder=dct3d grow with frequency: 0 not at all, 1 as published"},
                    &Options::matrix, 0, 1);
  return type;
}

}  // namespace mvd::gst
