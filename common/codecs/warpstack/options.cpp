// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/warpstack/warpstack.h"

namespace mvd::warpstack {

const OptionList& Options::declared() {
  static const OptionList kOptions = {
      number_option("qp", "Quantiser; the stack gets a finer one, and the side views a coarser", &Options::qp, 0,
                    kMaxQp),
      choice_option("coder", "What codes the stack", &Options::coder,
                    {"StackCoder",
                     {{StackCoder::H264, "h264", "libx264, with prediction over time"},
                      {StackCoder::Dct3d, "dct3d", "An 8x8xk DCT of each frame's stack"}}}),
      choice_option("depth-coder", "What codes the depth map", &Options::depth_coder,
                    {"StackDepthCoder",
                     {{DepthCoder::Edge, "edge", "The edge codec"},
                      {DepthCoder::Segment, "segment", "The segment codec"},
                      {DepthCoder::Silhouette, "silhouette", "The silhouette codec"},
                      {DepthCoder::H264, "h264", "libx264, at 8 bits"}}}),
      number_option("depth-qp", "Quantiser of the depth map (-1 = by qp and the cameras' parallax)", &Options::depth_qp,
                    Options::kAutomatic, kMaxQp),
      choice_option("side-layers", "Whether coder=h264 sends the layers beside the reference", &Options::layers,
                    {"StackLayers",
                     {{Layers::WhereTheyPay, "auto", "Where the views differ in exposure"},
                      {Layers::Always, "always", "In every frame"},
                      {Layers::Never, "never", "They are copies of the reference"}}}),
      number_option("matrix", "How the steps of coder=dct3d grow with frequency: 0 not at all, 1 as published",
                    &Options::matrix, 0, 1),
  };
  return kOptions;
}

}  // namespace mvd::warpstack
