// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/framing.h"

#include <utility>

#include "common/stream/nal.h"

namespace mvd {
namespace {

// A slice's header opens with its place in the picture, and in both codecs the first place is a 1 bit.
bool is_first_slice(const Nal& nal, PictureCodec codec) {
  const size_t header_bytes = nal_header_bytes(codec);
  return nal.bytes.size() > header_bytes && nal.bytes[header_bytes] & 0x80;
}

// A picture ends with its last slice.
std::vector<ByteSpan> split_pictures(ByteSpan bytes, PictureCodec codec) {
  std::vector<ByteSpan> pictures;
  const uint8_t* start = bytes.data();
  const uint8_t* end = start;
  for (const Nal& nal : split_nals(bytes, codec)) {
    if (!nal.is_slice) continue;
    if (end != start && is_first_slice(nal, codec)) pictures.emplace_back(std::exchange(start, end), end);
    end = nal.bytes.data() + nal.bytes.size();
  }
  if (end != start) pictures.emplace_back(start, end);
  return pictures;
}

}  // namespace

Piece next_piece(ByteSpan bytes, uint64_t to_come) {
  if (const auto prefix = read_prefix(bytes)) {
    if (prefix->size > bytes.size() && prefix->size - bytes.size() <= to_come)
      return {Piece::Kind::Partial, prefix->size};
    if (prefix->size <= bytes.size() && is_intact(bytes.first(prefix->size)))
      return {Piece::Kind::Intact, prefix->size};
  }
  return {Piece::Kind::Damage, distance_to_next_sync(bytes)};
}

std::vector<ByteSpan> split_stream(ByteSpan bytes, Carriage carriage) {
  if (carriage != Carriage::None) return split_pictures(bytes, carriage);
  std::vector<ByteSpan> pieces;
  for (; !bytes.empty(); bytes = bytes.subspan(pieces.back().size()))
    pieces.push_back(bytes.first(next_piece(bytes, 0).size));
  return pieces;
}

}  // namespace mvd
