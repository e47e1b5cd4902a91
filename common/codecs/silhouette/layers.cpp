// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/silhouette/layers.h"

namespace mvd::silhouette {
namespace {

using regions::Ramp;
using regions::Sums;

// out = combine(a, b), sample by sample. `out` may be either of them.
template <class Combine>
void combine_masks(MaskView a, MaskView b, const PlaneView<uint8_t>& out, Combine combine) {
  for (int y = 0; y < a.height(); ++y) std::transform(a.row(y), a.row(y) + a.width(), b.row(y), out.row(y), combine);
}

}  // namespace

Plane<uint8_t> mask_of(MaskView objects, int object) {
  const auto mask = Plane<uint8_t>::uninitialised(objects.size());
  combine_masks(objects, objects, mask,
                [wanted = static_cast<uint8_t>(object)](uint8_t own, uint8_t /*same*/) { return own == wanted; });
  return mask;
}

Layers::Layers(Size size, int bits, regions::Scale scale)
    : bits_(bits), scale_(scale), readings_(size, 1), objects_(size), plane_coder_(scale.plane_step()) {}

template <class Coder>
Plane<uint8_t> Layers::code_mask(Coder& coder, MaskView mask, MaskView wanted) {
  if constexpr (Coder::kReads) {
    return masks_.decode(coder, objects_.size(), {.wanted = wanted});
  } else {
    masks_.encode(coder, mask, {.wanted = wanted});
    auto copy = Plane<uint8_t>::uninitialised(mask.size());
    copy_samples(mask, copy);
    return copy;
  }
}

template <class Coder>
void Layers::code_holes(Coder& coder, const LayerPlan& plan) {
  if (!scale_.levels.hole) return;
  const MaskView readings = Coder::kReads ? MaskView() : plan.source->readings;
  if (!coder.code(!Coder::kReads && plan.source->has_holes, kEvenChance)) return;
  readings_ = code_mask(coder, readings, {});
  objects_ = regions::as_one_object(readings_);
  // Outlines are not like the edges of holes.
  masks_ = {};
}

// Each new object is a mask over what is left of the old one, so no outline is coded twice.
template <class Coder>
void Layers::code_splits(Coder& coder, const LayerPlan& plan) {
  for (int object = 0, count = object_count_; object < count; ++object) {
    for (int choice = 1; object_count_ < kMostObjects; ++choice) {
      Context& context = more_objects_[std::min<size_t>(choice, more_objects_.size()) - 1];
      if (!code_bit(coder, context, !Coder::kReads && choice < plan.splits[object])) break;
      const Plane<uint8_t> left = mask_of(objects_, object);
      Plane<uint8_t> mask;
      if constexpr (!Coder::kReads) {
        mask = Plane<uint8_t>(left.size());
        combine_masks(plan.choices, left, mask,
                      [choice](uint8_t own, uint8_t wanted) { return (own == choice) & wanted; });
      }
      const auto added = static_cast<uint8_t>(object_count_++);
      combine_masks(code_mask(coder, mask, left), objects_, objects_,
                    [added](uint8_t in, uint8_t own) { return in ? added : own; });
    }
  }
}

template <class Coder>
regions::Segments Layers::code_parts(Coder& coder, const LayerPlan& plan) {
  if (parts_.labels.empty()) code_holes(coder, plan);
  code_splits(coder, plan);
  return regions::connected_parts(objects_, kHole);
}

template <class Coder>
void Layers::code_planes(Coder& coder, const regions::Segments& parts, const LayerPlan& plan) {
  const std::vector<Sums> sums = Coder::kReads ? regions::sums_of(parts) : regions::sums_of(parts, plan.source->levels);
  std::vector<Ramp> planes;
  // A part starts from the plane that it had, or in the first layer from the level of its object's last part.
  std::array<double, kMostObjects> levels;
  levels.fill(regions::kFirstGuess);
  for (int y = 0; y < objects_.height() && std::ssize(planes) < parts.count; ++y) {
    for (int x = 0; x < objects_.width(); ++x) {
      if (parts.labels.at(x, y) != std::ssize(planes)) continue;
      const Sums& part = sums[planes.size()];
      double& level = levels[objects_.at(x, y)];
      const Ramp guess = parts_.labels.empty() ? Ramp{level} : planes_[parts_.labels.at(x, y)];
      regions::PlaneCoder::Correction correction;
      if constexpr (!Coder::kReads) correction = plane_coder_.choose(part, part, guess, scale_.lambda());
      level = part.centre_of(planes.emplace_back(plane_coder_.code(coder, part, guess, correction)));
    }
  }
  parts_ = parts;
  planes_ = std::move(planes);
  picture_ = regions::paint(parts_, planes_);
}

void Layers::encode_layer(const LayerPlan& plan, ByteWriter& out) {
  BinaryEncoder coder;
  code_planes(coder, code_parts(coder, plan), plan);
  Bytes bytes = coder.finish();
  bytes.resize(std::max(bytes.size(), parts_.count / kMostPartsPerByte));
  out.raw(bytes);
}

void Layers::decode_layer(ByteSpan bytes) {
  BinaryDecoder coder(bytes);
  const regions::Segments parts = code_parts(coder, {});
  require(bytes.size() >= parts.count / kMostPartsPerByte, Fault::Damaged, "a layer is too short for its parts");
  code_planes(coder, parts, {});
}

}  // namespace mvd::silhouette
