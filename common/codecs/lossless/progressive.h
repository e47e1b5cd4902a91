// SPDX-License-Identifier: LGPL-2.1-or-later
// The progressive method: Gray-coded bit planes, a layer each, after Zamarin and Forchhammer.
#pragma once

#include <memory>
#include <optional>

#include "common/base/bytes.h"
#include "common/base/frame.h"
#include "common/base/speed_preset.h"
#include "common/codecs/lossless/shape_model.h"

namespace mvd::lossless {

inline constexpr int kMostPlanes = 16;

/// One map on its way through its layers, in either direction. The first layer has the holes too.
class ProgressiveMap {
 public:
  /// For encoding `original`.
  ProgressiveMap(const DepthMap& original, std::optional<uint16_t> hole, SpeedPreset preset);
  /// For decoding.
  ProgressiveMap(Size size, int bits);

  /// Whether all planes are coded.
  bool whole() const { return started_ && planes_left_ == 0; }
  /// `warped` is another view's map as seen from this one, or empty.
  void encode_layer(const PlaneView<const uint16_t>& warped, ByteWriter& out);
  void decode_layer(const PlaneView<const uint16_t>& warped, ByteReader& in);

  /// Each reading in the middle of what the layers so far leave open.
  Plane<const uint16_t> samples() const;

 private:
  template <class Coder>
  void code_layer(Coder& coder, const PlaneView<const uint16_t>& warped);
  template <class Coder>
  void code_plane(Coder& coder, const PlaneView<const int32_t>& warped, bool of_holes);
  template <class Answer>
  void scan(const PlaneView<int32_t>& middles, const PlaneView<const int32_t>& warped, bool of_holes,
            Answer answer) const;

  Plane<const uint16_t> original_;
  Size size_;
  int bits_;
  SpeedPreset preset_ = SpeedPreset::Fast;
  std::optional<uint16_t> hole_;
  bool started_ = false;
  int planes_left_ = 0;
  // With a margin: the sum of the lowest and the highest value that a sample may still have, or kAbsent.
  Plane<int32_t> middles_;
  // Mixes parts of the template with other contexts. Without it, the template is the one context, as in the paper.
  std::unique_ptr<ShapeModel> mixer_;
};

}  // namespace mvd::lossless
