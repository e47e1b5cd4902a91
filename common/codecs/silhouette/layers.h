// SPDX-License-Identifier: LGPL-2.1-or-later
// A map as far as its silhouette layers have described it. docs/regions.md gives the method and the bytes.
#pragma once

#include "common/entropy/mask_coder.h"
#include "common/regions/facets.h"
#include "common/regions/planes.h"

namespace mvd::silhouette {

/// Over all layers. Each costs a pass over the map, so this bounds a decoder's work.
inline constexpr int kMostObjects = 48;

/// A part takes a decoder some 150 bytes, so a layer is padded with zeros to a byte for so many.
inline constexpr size_t kMostPartsPerByte = 16;

/// What the encoder wants one layer to say.
struct LayerPlan {
  /// By object so far, into how many it splits.
  std::vector<int> splits;
  /// By sample, which of those it goes to.
  Plane<uint8_t> choices;
  const regions::Source* source = nullptr;
};

/// 1 where a sample belongs to `object`.
Plane<uint8_t> mask_of(MaskView objects, int object);

/// Every reading belongs to an object, and each connected part of an object has a plane.
class Layers {
 public:
  Layers(Size size, int bits, regions::Scale scale);

  /// The first layer has the holes too.
  void encode_layer(const LayerPlan& plan, ByteWriter& out);
  void decode_layer(ByteSpan bytes);

  int object_count() const { return object_count_; }
  /// By sample, its object, or kHole.
  const Plane<uint8_t>& objects() const { return objects_; }
  static constexpr uint8_t kHole = regions::kNoObject;

  /// Empty before the first layer.
  const hybrid::Picture& picture() const { return picture_; }
  DepthMap map() const { return regions::reference_of(picture_, scale_.levels, bits_, readings_).map; }

  /// The last layer at `fast`. No other may follow.
  void encode_facets(BinaryEncoder& coder, const regions::Source& source) {
    regions::encode_facets(coder, source, objects_, picture_);
  }
  void decode_facets(BinaryDecoder& coder) { regions::decode_facets(coder, scale_, objects_, picture_); }

 private:
  // For BinaryEncoder, and for BinaryDecoder, which has no plan.
  template <class Coder>
  Plane<uint8_t> code_mask(Coder& coder, MaskView mask, MaskView wanted);
  template <class Coder>
  void code_holes(Coder& coder, const LayerPlan& plan);
  template <class Coder>
  void code_splits(Coder& coder, const LayerPlan& plan);
  template <class Coder>
  regions::Segments code_parts(Coder& coder, const LayerPlan& plan);
  template <class Coder>
  void code_planes(Coder& coder, const regions::Segments& parts, const LayerPlan& plan);

  int bits_;
  regions::Scale scale_;
  Plane<uint8_t> readings_;
  Plane<uint8_t> objects_;
  int object_count_ = 1;
  regions::Segments parts_;
  std::vector<regions::Ramp> planes_;
  hybrid::Picture picture_;

  MaskCoder masks_;
  regions::PlaneCoder plane_coder_;
  std::array<Context, 4> more_objects_;
};

}  // namespace mvd::silhouette
