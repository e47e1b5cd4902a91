// SPDX-License-Identifier: LGPL-2.1-or-later
// Just enough of the H.264 and H.265 byte stream (Annex B) to put a message in and take it out.
#pragma once

#include <vector>

#include "common/base/bytes.h"
#include "common/stream/description.h"

namespace mvd {

struct Nal {
  /// From the header on, still escaped, without trailing zeros. Never empty.
  ByteSpan bytes;
  bool is_slice = false;
  bool is_sei = false;
};

/// nal_unit_type, of a unit that is not empty.
inline int nal_type(ByteSpan nal, PictureCodec codec) {
  return codec == PictureCodec::H264 ? nal[0] & 0x1f : nal[0] >> 1 & 0x3f;
}

inline size_t nal_header_bytes(PictureCodec codec) {
  return codec == PictureCodec::H264 ? 1 : 2;
}

inline bool is_slice(ByteSpan nal, PictureCodec codec) {
  const int type = nal_type(nal, codec);
  return codec == PictureCodec::H264 ? type >= 1 && type <= 5 : type < 32;
}

inline bool is_delimiter(ByteSpan nal, PictureCodec codec) {
  return !nal.empty() && nal_type(nal, codec) == (codec == PictureCodec::H264 ? 9 : 35);
}

/// A sequence or picture parameter set, or H.265's video parameter set.
inline bool is_parameter_set(ByteSpan nal, PictureCodec codec) {
  const int type = nal_type(nal, codec);
  return codec == PictureCodec::H264 ? type == 7 || type == 8 : type >= 32 && type <= 34;
}

std::vector<Nal> split_nals(ByteSpan stream, PictureCodec codec);
/// Writes a start code, then the bytes.
void append_nal(ByteWriter& out, ByteSpan nal);

struct SeiMessage {
  unsigned type = 0;
  Bytes payload;
};

/// A NAL unit that holds one message, to go before `slice`.
Bytes write_sei(const SeiMessage& message, PictureCodec codec, const Nal& slice);
/// A message that is cut short comes back with the bytes that it has.
std::vector<SeiMessage> read_sei(const Nal& nal, PictureCodec codec);
/// Whether a picture says that decoding may start at it, though it is no key picture.
bool has_recovery_point(ByteSpan stream, PictureCodec codec);

}  // namespace mvd
