#include "common/codecs/silhouette/residual.h"

namespace mvd::silhouette {
namespace {

// With the length of an object's bytes, as its lowest bit.
constexpr uint64_t kFromPlanes = 1;
// Planes whose mean squared error is worth more bits than this are a worse start than the blocks' own neighbours.
constexpr double kCloseFit = 0.02;

// The smallest rectangle around an object.
struct Box {
  int left = INT32_MAX;
  int top = INT32_MAX;
  int right = 0;
  int bottom = 0;
  int64_t samples = 0;

  bool empty() const { return samples == 0; }
  template <class T>
  Plane<T> of(const Plane<T>& plane) const {
    return {plane.window(left, top, {right - left, bottom - top}), plane.owner()};
  }
};

std::vector<Box> boxes_of(const Layers& layers) {
  std::vector<Box> boxes(layers.object_count());
  const MaskView objects = layers.objects();
  for (int y = 0; y < objects.height(); ++y) {
    for (int x = 0, end = 0; x < objects.width(); x = end) {
      while (end < objects.width() && objects.at(end, y) == objects.at(x, y)) ++end;
      if (objects.at(x, y) == Layers::kHole) continue;
      Box& box = boxes[objects.at(x, y)];
      box = {std::min(box.left, x), std::min(box.top, y), std::max(box.right, end), y + 1, box.samples + end - x};
    }
  }
  return boxes;
}

hybrid::DepthGuides guides_of(const DepthMap& planes, const Box& box, MaskView mask, bool from_planes) {
  hybrid::DepthGuides guides{.wanted = mask};
  if (from_planes) guides.references.push_back({{box.of(planes.samples), planes.bits}});
  return guides;
}

void copy_where(MaskView mask, const PlaneView<const uint16_t>& from, const PlaneView<uint16_t>& to) {
  for (int y = 0; y < mask.height(); ++y) {
    uint16_t* __restrict row = to.row(y);
    for (int x = 0; x < mask.width(); ++x) row[x] += static_cast<uint16_t>((from.at(x, y) - row[x]) * mask.at(x, y));
  }
}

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
