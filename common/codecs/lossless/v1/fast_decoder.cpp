// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/v1/fast_decoder.h"

#include "common/codecs/lossless/slices.h"

namespace mvd::lossless::v1 {

void FastDecoder::restart() {
  palette_ = {};
  for (FastSlice& slice : slices_) slice.restart();
}

void FastDecoder::open_slices(Size size) {
  if (!slices_.empty()) return;
  for (const SliceRows& rows : slice_rows(size)) slices_.emplace_back(Size{size.width, rows.end - rows.top});
}

Plane<uint16_t> FastDecoder::decode(ByteReader& in, Size size, int bits, const Workers& workers) {
  palette_.decode(in, bits);
  const std::vector<SliceRows> rows = slice_rows(size);
  std::vector<ByteSpan> coded(rows.size());
  for (ByteSpan& slice : coded) {
    slice = in.block();
    require(slice.size() * FastSlice::kMostSamplesPerByte >= size.area() / coded.size() / 2, Fault::Damaged,
            "a slice is too short for its picture");
  }
  auto samples = Plane<uint16_t>::uninitialised(size);
  open_slices(size);
  workers.for_each(static_cast<int>(slices_.size()),
                   [&](int index) { slices_[index].decode(coded[index], palette_, rows[index].of(samples)); });
  return samples;
}

}  // namespace mvd::lossless::v1
