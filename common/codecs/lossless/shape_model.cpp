// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/shape_model.h"

namespace mvd::lossless {
namespace {

constexpr Templates kShapeTemplates({{{nearest(3)},
                                      {nearest(4)},
                                      {nearest(4, 1, 1)},
                                      {nearest(10)},
                                      {nearest(6, 5)},
                                      {nearest(16, 1)},
                                      {nearest(4, 9, 5)},
                                      {nearest(24)},
                                      {nearest(12, 9)},
                                      {nearest(2, 16)},
                                      {nearest(7)},
                                      {nearest(13)},
                                      {nearest(20)},
                                      {nearest(2, 3)},
                                      {nearest(8, 3, 3)},
                                      {}}});
constexpr int kShapeFeatures = kLanes + ShapeModel::kKinds;
constexpr int kShapeTableBits = 17;

}  // namespace

ShapeModel::ShapeModel()
    : templates_(kShapeTemplates),
      network_({.features = kShapeFeatures, .table_bits = kShapeTableBits, .selections = {kKinds, 32}}) {}

void ShapeModel::use_template(std::span<const LaneMask> beginnings) {
  constexpr size_t kReplaced = 4;
  for (size_t i = 0; i < kReplaced; ++i) {
    templates_.set(static_cast<int>(Templates::kCount - 1 - i),
                   {beginnings[(beginnings.size() - 1) * (kReplaced + 1 - i) / (kReplaced + 1)]});
  }
}

uint32_t ShapeModel::predict(LaneMask inside, LaneMask outside, int kind, int column, uint32_t hint) {
  int16_t* features = network_.features();
  kernels_->votes(inside, outside, features);
  std::fill_n(features + kLanes, kKinds, 0);
  features[kLanes + kind] = ContextNetwork::kFeatureOne;

  Templates::Column extras;
  extras.fill(kind);
  extras[0] += column * kKinds;
  extras[1] += hint * kKinds;
  kernels_->contexts(templates_, {inside, outside, 0}, extras, kShapeTableBits, network_.places());
  network_.forward();
  return network_.predict(0, kind, static_cast<int>((inside & nearest(4)) * 2 + (inside >> kFirstLane & 1)));
}

void ShapeModel::update(bool inside) {
  network_.update(inside);
  network_.learn();
}

}  // namespace mvd::lossless
