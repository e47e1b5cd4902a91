// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/silhouette/residual.h"

#include "common/codecs/silhouette/syntax.h"

namespace mvd::silhouette {

DepthMap decode_residual(ByteSpan bytes, const Layers& layers, const Workers& workers) {
  const DepthMap planes = layers.map();
  const Plane<uint16_t> decoded = clone(planes.samples);
  const std::vector<Box> boxes = boxes_of(layers);
  hybrid::DepthMapCoder coder;
  ByteReader in(bytes);
  for (int object = 0; object < layers.object_count(); ++object) {
    const Box& box = boxes[object];
    const uint64_t head = box.empty() ? 0 : in.varint();
    if (head == 0) continue;
    const Plane<uint8_t> mask = mask_of(box.of(layers.objects()), object);
    const hybrid::DepthReference inside = coder.decode(in.raw(head >> 1), mask.size(), planes.bits,
                                                       guides_of(planes, box, mask, head & kFromPlanes), workers);
    copy_where(mask, inside.map.samples, box.of(decoded));
  }
  return {decoded, planes.bits};
}

}  // namespace mvd::silhouette
