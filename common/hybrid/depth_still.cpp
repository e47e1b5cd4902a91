#include "common/hybrid/depth_still.h"

#include "common/hybrid/depth/map_coder.h"

namespace mvd::hybrid {
namespace {

DepthGuides guides_of(const StillGuides& still, int bits) {
  DepthGuides guides{.luma = still.texture, .wanted = still.wanted};
  if (!still.prediction.empty()) guides.references.push_back({{{still.prediction, nullptr}, bits}});
  return guides;
}

}  // namespace

CodedStill encode_still(const DepthMap& map, const DepthFormat& format, int qp, SpeedPreset preset,
                        const Workers& workers, const StillGuides& guides) {
  CodedDepth coded = DepthMapCoder().encode(map, format, {qp, preset}, guides_of(guides, map.bits), workers);
  return {std::move(coded.bytes), coded.decoded.map};
}

DepthMap decode_still(ByteSpan bytes, Size size, int bits, const Workers& workers, const StillGuides& guides) {
  return DepthMapCoder().decode(bytes, size, bits, guides_of(guides, bits), workers).map;
}

}  // namespace mvd::hybrid
