// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/fast_coder.h"

#include "common/codecs/lossless/slices.h"

namespace mvd::lossless {

void FastCoder::restart() {
  palette_ = {};
  for (FastSlice& slice : slices_) slice.restart();
}

void FastCoder::open_slices(Size size) {
  if (!slices_.empty()) return;
  for (const SliceRows& rows : slice_rows(size)) slices_.emplace_back(Size{size.width, rows.end - rows.top});
}

void FastCoder::encode(const DepthMap& depth, std::optional<uint16_t> hole, const Workers& workers, ByteWriter& out) {
  const std::vector<SliceRows> rows = slice_rows(depth.size());
  open_slices(depth.size());
  palette_.encode(depth, hole, out);
  std::vector<Bytes> coded(slices_.size());
  workers.for_each(static_cast<int>(slices_.size()),
                   [&](int index) { coded[index] = slices_[index].encode(rows[index].of(depth.samples), palette_); });
  for (const Bytes& slice : coded) out.block(slice);
}

Plane<uint16_t> FastCoder::decode(ByteReader& in, Size size, int bits, const Workers& workers) {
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

}  // namespace mvd::lossless
