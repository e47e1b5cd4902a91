// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/fast_coder.h"

#include "common/codecs/lossless/slices.h"

namespace mvd::lossless {
namespace {

// Diagonals that are much shorter spend their time between the vector loops.
constexpr int kFewestRows = 128;

// An even number of slices, if more than one, so that two threads finish together.
std::vector<SliceRows> fast_slice_rows(Size size) {
  const auto by_area = static_cast<int>(std::min<int64_t>(size.area() / kSamplesPerSlice, size.height / kFewestRows));
  const int count = std::max(by_area, divide_up(size.height, FastSlice::kMostRows));
  return equal_slices(size.height, count == 1 ? 1 : count + count % 2);
}

PlaneView<const uint16_t> part_of(const PlaneView<const uint16_t>& map, SliceRows rows) {
  return map.empty() ? map : rows.of(map);
}

}  // namespace

void FastCoder::encode(const DepthMap& depth, std::optional<uint16_t> hole, const Workers& workers, ByteWriter& out) {
  const std::vector<SliceRows> rows = fast_slice_rows(depth.size());
  const int count = static_cast<int>(rows.size());
  palette_.encode(values_in(depth, workers), depth.bits, hole, out);
  slices_.resize(count);
  std::vector<Bytes> coded(count);
  workers.for_each(count, [&](int index) {
    coded[index] = slices_[index].encode(rows[index].of(depth.samples), part_of(before_, rows[index]), palette_);
  });
  for (const Bytes& slice : coded) out.block(slice);
  before_ = depth.samples;
}

Plane<const uint16_t> FastCoder::decode(ByteReader& in, Size size, int bits, const Workers& workers) {
  const std::vector<SliceRows> rows = fast_slice_rows(size);
  const int count = static_cast<int>(rows.size());
  palette_.decode(in, bits);
  std::vector<ByteSpan> coded;
  for (const SliceRows& slice : rows) {
    coded.push_back(in.block());
    require(std::ssize(coded.back()) * FastSlice::kMostSamplesPerByte >= int64_t{slice.end - slice.top} * size.width,
            Fault::Damaged, "a slice is too short for its picture");
  }
  const auto samples = Plane<uint16_t>::uninitialised(size);
  slices_.resize(count);
  workers.for_each(count, [&](int index) {
    slices_[index].decode(coded[index], part_of(before_, rows[index]), palette_, rows[index].of(samples));
  });
  return before_ = samples;
}

}  // namespace mvd::lossless
