// SPDX-License-Identifier: LGPL-2.1-or-later
// The method of the medium and best presets: a palette, then slices that are coded by context mixing.
#pragma once

#include <vector>

#include "common/base/workers.h"
#include "common/codecs/lossless/mixing_slice.h"
#include "common/codecs/lossless/palette.h"
#include "common/codecs/lossless/syntax.h"

namespace mvd::lossless {

/// Codes the maps of one view from a key frame on, in one direction. Each map draws on the two before it.
class MixingCoder {
 public:
  /// `method` is Quick, Thorough or ThoroughHalves.
  MixingCoder(Size size, int bits, Method method) : size_(size), bits_(bits), method_(method) {}

  Method method() const { return method_; }

  /// Both give the decoded map. `warped` is another view's map as seen from this one, or empty.
  Plane<const uint16_t> encode(const Choices& choices, std::optional<uint16_t> hole,
                               const PlaneView<const uint16_t>& warped, const Workers& workers, ByteWriter& out);
  Plane<const uint16_t> decode(ByteReader& in, const PlaneView<const uint16_t>& warped, const Workers& workers);

 private:
  /// `middle` is the row where ThoroughHalves parts its slices.
  void open_slices(int middle);
  References references(const PlaneView<const uint16_t>& warped) const;
  Plane<const uint16_t> remember(const Plane<const uint16_t>& samples);

  Size size_;
  int bits_;
  Method method_;
  bool stepped_ = false;
  Palette palette_;
  std::vector<MixingSlice> slices_;
  // The latest first.
  std::array<Plane<const uint16_t>, 2> earlier_;
};

}  // namespace mvd::lossless
