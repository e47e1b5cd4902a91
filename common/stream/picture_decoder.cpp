// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/stream/picture_decoder.h"

#include "common/stream/picture_encoder.h"

namespace mvd {

DecodedPicture PictureDecoder::decode_now(ByteSpan bytes, Size size) {
  std::vector<DecodedPicture> pictures = decode(bytes, 0, size);
  require(pictures.size() == 1, Fault::Damaged, "a picture does not decode");
  pictures[0].texture = crop_coded(pictures[0].texture, size);
  return pictures[0];
}

Texture crop_coded(const Texture& decoded, Size size) {
  require(decoded.size() == coded_size(size), Fault::Damaged, "a picture is not of the size that the stream describes");
  return decoded.cropped(size);
}

}  // namespace mvd
