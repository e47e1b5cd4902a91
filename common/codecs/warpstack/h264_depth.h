// Depth as a grey H.264 picture, as Zamarin et al. code it, behind the interface of a codec. Holes are kept by a mask.
#pragma once

#include "common/codecs/codec.h"

namespace mvd::warpstack {

/// For frames of one view. EncoderSettings::texture_qp is its qp.
extern const Codec kH264Depth;

}  // namespace mvd::warpstack
