// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/entropy/mask_coder.h"

#include <functional>

namespace mvd {
namespace {

constexpr int kMaskMargin = MaskWindow::kMargin;

// A copy of `from`, if there is one, with zeros around it.
Plane<uint8_t> with_margins(MaskView from, Size size) {
  const Plane<uint8_t> padded({size.width + 2 * kMaskMargin, size.height + 2 * kMaskMargin});
  for (int y = 0; y < from.height(); ++y) {
    std::transform(from.row(y), from.row(y) + from.width(), padded.row(y + kMaskMargin) + kMaskMargin,
                   [](uint8_t sample) { return sample != 0; });
  }
  return {padded.window(kMaskMargin, kMaskMargin, size), padded.owner()};
}

template <class Coder>
Plane<uint8_t> code_mask(Coder& coder, MaskModel& model, MaskView mask, Size size, const MaskGuides& guides) {
  Plane<uint8_t> coded = with_margins(mask, size);
  const Plane<uint8_t> reference = guides.reference.empty() ? Plane<uint8_t>() : with_margins(guides.reference, size);
  if (!size.empty()) model.code(coder, {coded, reference, guides.wanted, 0, guides.history});
  return coded;
}

}  // namespace

void MaskCoder::encode(BinaryEncoder& coder, MaskView mask, const MaskGuides& guides) {
  code_mask(coder, model_, mask, mask.size(), guides);
}

void MaskCoder::encode(BinaryCounter& counter, MaskView mask, const MaskGuides& guides) {
  code_mask(counter, model_, mask, mask.size(), guides);
}

Plane<uint8_t> MaskCoder::decode(BinaryDecoder& coder, Size size, const MaskGuides& guides) {
  Plane<uint8_t> mask = code_mask(coder, model_, {}, size, guides);
  for (int y = 0; y < guides.wanted.height(); ++y) {
    std::transform(mask.row(y), mask.row(y) + size.width, guides.wanted.row(y), mask.row(y), std::bit_and<uint8_t>());
  }
  return mask;
}

}  // namespace mvd
