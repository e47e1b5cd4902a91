// SPDX-License-Identifier: LGPL-2.1-or-later
// JPEG XL holds a JPEG's own coefficients in fewer bytes, with what it takes to write the same file again.
#include <jxl/decode_cxx.h>
#include <jxl/encode_cxx.h>

#include <algorithm>

#include "common/backends/data_coders.h"

namespace mvd {
namespace {

// Empty if that fails.
Bytes reconstructed_jpeg(ByteSpan packed, size_t size) {
  // Far more than a JPEG of that size can describe, at two bits for each block of 64 samples.
  const uint64_t most_pixels = uint64_t{1024} * size;
  const JxlDecoderPtr decoder = JxlDecoderMake(nullptr);
  if (!decoder) throw std::bad_alloc();
  JxlDecoderSubscribeEvents(decoder.get(), JXL_DEC_BASIC_INFO | JXL_DEC_JPEG_RECONSTRUCTION | JXL_DEC_FULL_IMAGE);
  JxlDecoderSetInput(decoder.get(), packed.data(), packed.size());
  JxlDecoderCloseInput(decoder.get());
  Bytes jpeg;
  for (;;) {
    const JxlDecoderStatus status = JxlDecoderProcessInput(decoder.get());
    if (status == JXL_DEC_BASIC_INFO) {
      JxlBasicInfo info{};
      JxlDecoderGetBasicInfo(decoder.get(), &info);
      if (uint64_t{info.xsize} * info.ysize > most_pixels) return {};
    } else if (status == JXL_DEC_JPEG_RECONSTRUCTION && jpeg.empty()) {
      jpeg.resize(size + 1);
      JxlDecoderSetJPEGBuffer(decoder.get(), jpeg.data(), jpeg.size());
    } else {
      if (status != JXL_DEC_FULL_IMAGE || JxlDecoderReleaseJPEGBuffer(decoder.get()) != 1) return {};
      jpeg.resize(size);
      return jpeg;
    }
  }
}

}  // namespace

Bytes jxl_pack_jpeg(ByteSpan jpeg) {
  const JxlEncoderPtr encoder = JxlEncoderMake(nullptr);
  if (!encoder) throw std::bad_alloc();
  if (jpeg.empty() || JxlEncoderStoreJPEGMetadata(encoder.get(), JXL_TRUE) != JXL_ENC_SUCCESS ||
      JxlEncoderAddJPEGFrame(JxlEncoderFrameSettingsCreate(encoder.get(), nullptr), jpeg.data(), jpeg.size()) !=
          JXL_ENC_SUCCESS) {
    return {};
  }
  JxlEncoderCloseInput(encoder.get());
  // What does not fit in the JPEG's own size is of no use.
  constexpr size_t kLeastRoom = 64;
  Bytes packed(jpeg.size() + kLeastRoom);
  uint8_t* next = packed.data();
  size_t room = packed.size();
  if (JxlEncoderProcessOutput(encoder.get(), &next, &room) != JXL_ENC_SUCCESS) return {};
  packed.resize(packed.size() - room);
  return std::ranges::equal(reconstructed_jpeg(packed, jpeg.size()), jpeg) ? packed : Bytes();
}

Bytes jxl_unpack_jpeg(ByteSpan packed, size_t size) {
  Bytes jpeg = reconstructed_jpeg(packed, size);
  require(!jpeg.empty(), Fault::Damaged, "a JPEG cannot be unpacked");
  return jpeg;
}

}  // namespace mvd
