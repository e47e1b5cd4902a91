// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/silhouette/residual.h"
#include "common/codecs/silhouette/syntax.h"

namespace mvd::silhouette {
namespace {

// Planes whose mean squared error is worth more bits than this are a worse start than the blocks' own neighbours.
constexpr double kCloseFit = 0.02;

}  // namespace

CodedResidual encode_residual(const regions::Source& source, const Layers& layers, SpeedPreset preset,
                              const Workers& workers) {
  const DepthMap planes = layers.map();
  const Plane<uint16_t> decoded = clone(planes.samples);
  const std::vector<Box> boxes = boxes_of(layers);
  hybrid::DepthMapCoder coder;
  ByteWriter out;
  double total = 0;
  for (int object = 0; object < layers.object_count(); ++object) {
    const Box& box = boxes[object];
    if (box.empty()) continue;
    const Plane<uint8_t> mask = mask_of(box.of(layers.objects()), object);
    const double before = source.error_of(box.of(layers.picture()), mask, box.left, box.top);
    const bool from_planes = before < kCloseFit * source.scale.lambda() * static_cast<double>(box.samples);
    hybrid::DepthMapCoder trial = coder;
    const hybrid::CodedDepth coded =
        trial.encode({box.of(source.map.samples), source.map.bits}, source.format,
                     regions::block_settings(source.scale, preset), guides_of(planes, box, mask, from_planes), workers);
    const double after = source.error_of(coded.decoded, mask, box.left, box.top);
    // An object whose blocks are not worth their bytes keeps its planes.
    if (after + source.price_of(coded.bytes.size()) >= before) {
      out.varint(0);
      total += before;
      continue;
    }
    out.varint(coded.bytes.size() << 1 | (from_planes ? kFromPlanes : 0));
    out.raw(coded.bytes);
    copy_where(mask, coded.decoded.map.samples, box.of(decoded));
    coder = trial;
    total += after;
  }
  return {out.take(), {decoded, planes.bits}, total};
}

}  // namespace mvd::silhouette
