// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/warpstack/base_picture.h"

#include "common/codecs/warpstack/view_coder.h"

namespace mvd::warpstack {
namespace {

template <class Filter>
Texture with_luma_filtered(Texture picture, Filter filter) {
  const Plane<Level> levels = levels_of(picture.luma(), padded(picture.size()));
  filter(levels);
  const auto luma = Plane<uint8_t>::uninitialised(picture.size());
  write_samples(levels, luma);
  picture.planes[0] = luma;
  return picture;
}

}  // namespace

Texture encode_base_smoothing(BinaryEncoder& coder, const Texture& source, const Texture& decoded, int qp,
                              SpeedPreset preset, const Workers& workers) {
  code_raw_bits(coder, qp, kQpBits);
  return with_luma_filtered(decoded, [&](const Plane<Level>& levels) {
    code_smoothing(coder, smooth_towards(levels_of(source.luma(), levels.size()), levels, hybrid::step_in_16ths(qp),
                                         preset, {}, workers));
  });
}

Texture decode_base_smoothing(BinaryDecoder& coder, const Texture& decoded, const Workers& workers) {
  const int step = hybrid::step_in_16ths(static_cast<int>(code_raw_bits(coder, 0, kQpBits)));
  return with_luma_filtered(
      decoded, [&](const Plane<Level>& levels) { smooth(levels, step, code_smoothing(coder, {}), {}, workers); });
}

}  // namespace mvd::warpstack
