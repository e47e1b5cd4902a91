// depthedgeenc codes depth video with loss, keeping its edges and its holes, and any texture as H.264.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=10 ! depthedgeenc bitrate=2000 ! h264parse ! mp4mux
//       ! filesink location=room.mp4
#include "common/base/limits.h"
#include "common/codecs/edge/edge.h"
#include "gst/encoder.h"

namespace mvd::gst {

ElementType depthedgeenc() {
  constexpr int kHighestBitrate = 2'000'000;
  ElementType type =
      encoder_type({edge::kCodec, "Edge-preserving depth encoder",
                    "Codes depth video with loss but sharp edges, and texture as H.264", typeid(edge::Options)});
  Properties& properties = type.properties;
  properties.number({"qp", "Quantiser of the depth (lower is better)"}, &edge::Options::qp, 0, kMaxQp);
  properties.number({"bitrate", "Of texture and depth together, in kbit/s; moves qp and texture-qp alike (0 = off)"},
                    &edge::Options::bitrate, 0, kHighestBitrate);
  properties.flags({"tools", "The depth tools that blocks may use"}, &edge::Options::tools,
                   {"GstMvdEdgeTools",
                    {{0, "none", "The core alone"},
                     {hybrid::kEdgeTool, "edge", "Regions parted by a context-coded mask"},
                     {hybrid::kBitplaneTool, "bitplane", "Gray-coded bit planes"},
                     {hybrid::kWedgeletTool, "wedgelet", "Two regions parted by a straight line"},
                     {hybrid::kTextureTool, "texture", "Wedgelets and contours taken from the decoded texture"},
                     {hybrid::kInheritMotionTool, "inherit-motion", "Partitions and motion taken from the texture"}}});
  properties.choice({"tune", "What errors are measured in"}, &edge::Options::tune,
                    {"GstMvdEdgeTune",
                     {{edge::Tune::Depth, "depth", "The depth itself"},
                      {edge::Tune::Synthesis, "synthesis", "Views rendered from it"}}});
  return type;
}

}  // namespace mvd::gst
