// depthsilhouetteenc codes depth as layers: the outlines of objects, finer outlines, and last what lies inside them.
// Each frame's depth is coded alone, and any texture as H.264.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=3 ! depthsilhouetteenc layers=2 ! mvdextract layers=1 ! mvddec ! fakesink
#include "common/base/limits.h"
#include "common/codecs/silhouette/silhouette.h"
#include "gst/encoder.h"

namespace mvd::gst {

ElementType depthsilhouetteenc() {
  using silhouette::Options;
  ElementType type = encoder_type(
      {silhouette::kCodec, "Silhouette depth encoder", "Codes depth as progressive silhouettes", typeid(Options)});
  type.properties.number({"qp", "Quantiser of the depth (lower is better)"}, &Options::qp, 0, kMaxQp);
  type.properties.number({"objects", "Most silhouettes that a layer splits each object into (0 = automatic)"},
                         &Options::objects, 0, silhouette::kMostSplits);
  type.properties.number({"layers", "Layers of silhouettes; the residual is one more (0 = automatic)"},
                         &Options::layers, 0, silhouette::kMostLayers);
  return type;
}

}  // namespace mvd::gst
