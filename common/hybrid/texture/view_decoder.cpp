// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/base/limits.h"
#include "common/hybrid/texture/view_pass.h"

namespace mvd::hybrid {

ViewCoder::ViewCoder() = default;
ViewCoder::ViewCoder(const ViewCoder&) = default;
ViewCoder& ViewCoder::operator=(const ViewCoder&) = default;
ViewCoder::~ViewCoder() = default;

ColourPicture ViewCoder::decode(ByteSpan bytes, Size size, const ViewGuides& guides, const Workers& workers) {
  ByteReader in(bytes);
  const unsigned first = in.byte();
  const int qp = static_cast<int>(first & ~kSlicedView);
  require(qp <= kMaxQp, Fault::Damaged, "a view's qp is out of range");
  const std::vector<Slice> slices = slices_of(size, first & kSlicedView);
  std::vector<BinaryDecoder> coders = read_slices(in, slices.size());
  const TextureScene scene = scene_of(size, qp, guides);
  contexts_.resize(slices.size());
  workers.for_each(static_cast<int>(slices.size()), [&](int i) {
    TextureSlice slice(scene, slices[i], contexts_[i]);
    decode_trees(coders[i], slice, slices[i]);
  });
  const auto read_weights = [&](const Fusion& fusion) {
    Fusion::Weights weights{};
    fusion.code(coders.back(), contexts_.back().weights, weights);
    return weights;
  };
  return filtered(scene, workers, read_weights, [&](int /*plane*/, const Picture& /*levels*/) {
    std::optional<LoopFilter> filter;
    code_loop_filter(coders.back(), filter);
    return filter;
  });
}

}  // namespace mvd::hybrid
