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
  // In the order of CodecId, which starts at 1.
  constexpr auto kElements = std::to_array<CodecElements>({
      {"disparitylosslessenc", "disparitylosslessdec"},
      {"depthedgeenc", "depthedgedec"},
      {"depthsegmentenc", "depthsegmentdec"},
      {"depthsilhouetteenc", "depthsilhouettedec"},
      {"mvdwarpstack", "mvdwarpunstack"},
      {"wzdepthenc", "wzdepthdec"},
      {"wztextureenc", "wztexturedec"},
      {"mvdhevcenc", "mvdhevcdec"},
  });
  return kElements.at(static_cast<size_t>(codec.id) - 1);
}

}  // namespace mvd::gst
