// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/base/limits.h"
#include "common/hybrid/depth/map_pass.h"

namespace mvd::hybrid {

DepthMapCoder::DepthMapCoder() = default;
DepthMapCoder::DepthMapCoder(const DepthMapCoder&) = default;
DepthMapCoder& DepthMapCoder::operator=(const DepthMapCoder&) = default;
DepthMapCoder::~DepthMapCoder() = default;

DepthReference DepthMapCoder::decode(ByteSpan bytes, Size size, int bits, const DepthGuides& guides,
                                     const Workers& workers) {
  ByteReader in(bytes);
  const unsigned first = in.byte();
  const int qp = static_cast<int>(first & ~kHasFormat);
  require(qp <= kMaxQp, Fault::Damaged, "a depth map's qp is out of range");
  if (first & kHasFormat) {
    const auto flags = static_cast<unsigned>(in.ranged(0, kLargestFlags, "depth tools"));
    format_ = Format{LevelMap::read(in, bits),
                     flags & kAllDepthTools,
                     (flags & kSliced) != 0,
                     {(flags & kTrackedHoles) != 0, static_cast<int>(flags >> kHoleCellShift)}};
  }
  // The format of an earlier map, which may have had more bits, serves only if its hole fits this one.
  require(format_ && format_->levels.hole.value_or(0) >> bits == 0, Fault::Damaged,
          "a depth map does not say how it is coded");
  Pass pass(*this, size, qp, guides);
  std::vector<BinaryDecoder> coders = read_slices(in, pass.slices.size());
  workers.for_each(static_cast<int>(coders.size()), [&](int i) {
    pass.code_holes(coders[i], pass.slices[i], models_[i].holes);
    decode_trees(coders[i], *std::make_unique<DepthSlice>(pass.scene, pass.slices[i], models_[i].blocks),
                 pass.slices[i]);
  });
  pass.scene.picture.extend();
  std::optional<LoopFilter> filter;
  code_loop_filter(coders.back(), filter);
  return pass.finish(pass.filtered(filter, workers), bits);
}

}  // namespace mvd::hybrid
