// SPDX-License-Identifier: LGPL-2.1-or-later
// The names of each codec's two elements.
#pragma once

#include "common/codecs/codec.h"

namespace mvd::gst {

struct CodecElements {
  const char* encoder;
  const char* decoder;
};

inline CodecElements elements_of(const Codec& codec) {
  switch (codec.id) {
    case CodecId::Lossless:
      break;
    case CodecId::Edge:
      return {"depthedgeenc", "depthedgedec"};
    case CodecId::Segment:
      return {"depthsegmentenc", "depthsegmentdec"};
    case CodecId::Silhouette:
      return {"depthsilhouetteenc", "depthsilhouettedec"};
    case CodecId::WarpStack:
      return {"mvdwarpstack", "mvdwarpunstack"};
    case CodecId::WynerZivDepth:
      return {"wzdepthenc", "wzdepthdec"};
    case CodecId::WynerZivTexture:
      return {"wztextureenc", "wztexturedec"};
    case CodecId::Multiview:
      return {"mvdhevcenc", "mvdhevcdec"};
  }
  return {"disparitylosslessenc", "disparitylosslessdec"};
}

}  // namespace mvd::gst
