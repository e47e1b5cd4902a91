// Each element's file defines one of these.
#pragma once

#include "gst/element.h"

namespace mvd::gst {

ElementType mvdtestsrc();
ElementType mvdmux();
ElementType mvddemux();
ElementType mvdparse();
ElementType mvdextract();
ElementType mvddec();
ElementType mvdnativedec();

ElementType depthcolorize();
ElementType vsrssynth();

ElementType disparitylosslessenc();
ElementType disparitylosslessdec();

}  // namespace mvd::gst
