#include "common/codecs/lossless/fast_coder.h"

namespace mvd::lossless {
namespace {

// Each slice learns its own statistics, so more slices mean more threads but larger streams.
constexpr int64_t kSamplesPerSlice = 150'000;
constexpr int kMostSlices = 16;

int slice_count(Size size) {
  return static_cast<int>(std::clamp<int64_t>(size.area() / kSamplesPerSlice, 1, std::min(kMostSlices, size.height)));
}

template <class T>
PlaneView<T> slice_of(const PlaneView<T>& plane, int index) {
  const int count = slice_count(plane.size());
  const int top = plane.height() * index / count;
  return plane.window(0, top, {plane.width(), plane.height() * (index + 1) / count - top});
}

}  // namespace

void FastCoder::restart() {
  palette_ = {};
  for (FastSlice& slice : slices_) slice.restart();
}

void FastCoder::open_slices(const PlaneView<const uint16_t>& samples) {
  for (int index = static_cast<int>(slices_.size()); index < slice_count(samples.size()); ++index) {
    slices_.emplace_back(slice_of(samples, index).size());
  }
}

void FastCoder::encode(const DepthMap& depth, std::optional<uint16_t> hole, const Workers& workers, ByteWriter& out) {
  open_slices(depth.samples);
  palette_.encode(depth, hole, out);
  std::vector<Bytes> coded(slices_.size());
  workers.for_each(static_cast<int>(slices_.size()),
                   [&](int index) { coded[index] = slices_[index].encode(slice_of(depth.samples, index), palette_); });
  for (const Bytes& slice : coded) out.block(slice);
}

Plane<uint16_t> FastCoder::decode(ByteReader& in, Size size, int bits, const Workers& workers) {
  palette_.decode(in, bits);
  std::vector<ByteSpan> coded(slice_count(size));
  for (ByteSpan& slice : coded) {
    slice = in.block();
    require(slice.size() * FastSlice::kMostSamplesPerByte >= size.area() / coded.size() / 2, Fault::Damaged,
            "a slice is too short for its picture");
  }
  auto samples = Plane<uint16_t>::uninitialised(size);
  open_slices(samples);
  workers.for_each(static_cast<int>(slices_.size()),
                   [&](int index) { slices_[index].decode(coded[index], palette_, slice_of(samples, index)); });
  return samples;
}

}  // namespace mvd::lossless
