// disparitylosslessenc codes depth or disparity exactly, or within a stated error, and any texture as H.264.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=10 ! disparitylosslessenc ! h264parse ! mp4mux ! filesink location=room.mp4
#include "common/codecs/lossless/lossless.h"
#include "gst/encoder.h"

namespace mvd::gst {

ElementType disparitylosslessenc() {
  using lossless::Options;
  ElementType type =
      encoder_type({lossless::kCodec, "Lossless depth encoder",
                    "Codes depth exactly or within a stated error, and texture as H.264", typeid(Options)});
  type.properties.number({"max-error", "Most that a sample may change, in stored units"}, &Options::max_error, 0,
                         UINT16_MAX);
  type.properties.number({"max-relative-error", "The same, as a fraction of the sample; the larger of the two applies"},
                         &Options::max_relative_error, 0, 1);
  type.properties.boolean({"progressive", "Code each bit plane as a layer that mvdextract can drop"},
                          &Options::progressive);
  return type;
}

}  // namespace mvd::gst
