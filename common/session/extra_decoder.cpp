// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/lossless.h"
#include "common/entropy/mask_coder.h"
#include "common/session/extra_units.h"
#include "common/stream/description.h"

namespace mvd {
namespace {

Size read_paid_size(ByteReader& in) {
  const size_t bytes = in.remaining();
  const Size size = read_size(in);
  require(static_cast<int64_t>(bytes) >= size.area() / kExtraSamplesPerByte, Fault::Damaged,
          "a unit is too short for its picture");
  return size;
}

}  // namespace

Size size_of_extra(ByteSpan payload) {
  ByteReader in(payload);
  return read_paid_size(in);
}

ExtraPlane decode_extra(ByteSpan payload, const Workers& workers) {
  ByteReader in(payload);
  const Size size = read_paid_size(in);
  const int bits = in.byte();
  require(bits == 8 || bits == 16, Fault::Unsupported, "The stream has a plane of ", bits,
          " bits, which this release does not know. Update gst-mvd.");
  return lossless::decode_plane(in.block(), size, bits, workers);
}

ExactTexture decode_exact_texture(ByteSpan payload, Size size, const Workers& workers) {
  ByteReader in(payload);
  const uint64_t number = in.varint();
  require(number < std::size(kPixelFormats), Fault::Unsupported, "The stream has pixel format ", number,
          ", which this release does not know. Update gst-mvd.");
  const PixelFormat& format = kPixelFormats[number];
  std::vector<ByteSpan> coded(format.components);
  for (ByteSpan& component : coded) component = in.block();
  std::vector<Plane<uint8_t>> components(format.components);
  workers.for_each(format.components, [&](int index) {
    components[index] = Plane<uint8_t>::uninitialised(format.size_of(index, size));
    copy_samples(lossless::decode_plane(coded[index], components[index].size(), 8, workers).samples, components[index]);
  });
  for (int index = 0; index < format.components; ++index) {
    for (int y = 0; follows_green(format, index) && y < size.height; ++y) {
      uint8_t* row = components[index].row(y);
      std::transform(row, row + size.width, components[kGreen].row(y), row,
                     [](int own, int green) { return static_cast<uint8_t>(own + green - kMidGrey); });
    }
  }
  return {&format, {components.begin(), components.end()}};
}

DepthMap restore_full_scale_marks(ByteSpan payload, const DepthMap& depth) {
  require(depth.bits == 16, Fault::Damaged, "full-scale marks come with depth that is not of 16 bits");
  const auto holes = Plane<uint8_t>::uninitialised(depth.size());
  for (int y = 0; y < holes.height(); ++y) {
    for (int x = 0; x < holes.width(); ++x) holes.at(x, y) = depth.samples.at(x, y) == 0;
  }
  BinaryDecoder coder(payload);
  const Plane<uint8_t> marks = MaskCoder().decode(coder, depth.size(), {.wanted = holes});
  const auto samples = Plane<uint16_t>::uninitialised(depth.size());
  for (int y = 0; y < holes.height(); ++y) {
    for (int x = 0; x < holes.width(); ++x) {
      samples.at(x, y) =
          marks.at(x, y) ? kFullScaleMark : std::min<uint16_t>(depth.samples.at(x, y), kFullScaleMark - 1);
    }
  }
  return {samples, depth.bits};
}

}  // namespace mvd
