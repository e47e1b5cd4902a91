// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/stream/nal.h"

#include <algorithm>
#include <array>
#include <cstring>

namespace mvd {
namespace {

constexpr std::array<uint8_t, 4> kStartCode = {0, 0, 0, 1};
constexpr uint8_t kEscape = 3;
constexpr uint8_t kStopBit = 0x80;
constexpr int kH264Sei = 6;
constexpr int kH265PrefixSei = 39;

// The position after the next 00 00 `last` that starts at or after `from`; beyond the size if there is none.
size_t after_pattern(ByteSpan bytes, size_t from, uint8_t last) {
  for (size_t at = from + 2; at < bytes.size(); ++at) {
    const void* found = std::memchr(&bytes[at], last, bytes.size() - at);
    if (!found) break;
    at = static_cast<const uint8_t*>(found) - bytes.data();
    if (bytes[at - 1] == 0 && bytes[at - 2] == 0) return at + 1;
  }
  return bytes.size() + 1;
}

Nal classify(ByteSpan bytes, PictureCodec codec) {
  return {bytes, is_slice(bytes, codec),
          nal_type(bytes, codec) == (codec == PictureCodec::H264 ? kH264Sei : kH265PrefixSei)};
}

void append_escaped(Bytes& out, ByteSpan bytes) {
  out.reserve(out.size() + bytes.size() + bytes.size() / 128);
  int zeros = 0;
  for (const uint8_t byte : bytes) {
    if (zeros == 2 && byte <= kEscape) {
      out.push_back(kEscape);
      zeros = 0;
    }
    out.push_back(byte);
    zeros = byte == 0 ? zeros + 1 : 0;
  }
}

Bytes unescape(ByteSpan bytes) {
  ByteWriter out;
  for (size_t from = 0; from < bytes.size();) {
    const size_t next = after_pattern(bytes, from, kEscape);
    out.raw(bytes.subspan(from, next - 1 - from));
    from = next;
  }
  return out.take();
}

void write_sei_number(ByteWriter& out, size_t value) {
  for (; value >= UINT8_MAX; value -= UINT8_MAX) out.byte(UINT8_MAX);
  out.byte(value);
}

size_t read_sei_number(ByteReader& in) {
  size_t value = 0;
  for (uint8_t byte = UINT8_MAX; byte == UINT8_MAX && !in.at_end(); value += byte) byte = in.byte();
  return value;
}

}  // namespace

std::vector<Nal> split_nals(ByteSpan stream, PictureCodec codec) {
  std::vector<Nal> nals;
  for (size_t start = after_pattern(stream, 0, 1); start < stream.size();) {
    const size_t next = after_pattern(stream, start, 1);
    size_t end = next - 1;
    while (end > start && stream[end - 1] == 0) --end;
    if (end > start) nals.push_back(classify(stream.subspan(start, end - start), codec));
    start = next;
  }
  return nals;
}

void append_nal(ByteWriter& out, ByteSpan nal) {
  out.raw(kStartCode);
  out.raw(nal);
}

Bytes write_sei(const SeiMessage& message, PictureCodec codec, const Nal& slice) {
  ByteWriter body;
  write_sei_number(body, message.type);
  write_sei_number(body, message.payload.size());
  body.raw(message.payload);
  body.byte(kStopBit);
  // An H.265 message has the layer and temporal level of its picture, which the header's second byte gives.
  Bytes nal = codec == PictureCodec::H264
                  ? Bytes{kH264Sei}
                  : Bytes{kH265PrefixSei << 1, slice.bytes.size() > 1 ? slice.bytes[1] : uint8_t{1}};
  append_escaped(nal, body.bytes());
  return nal;
}

std::vector<SeiMessage> read_sei(const Nal& nal, PictureCodec codec) {
  const Bytes body = unescape(nal.bytes.subspan(std::min(nal_header_bytes(codec), nal.bytes.size())));
  std::vector<SeiMessage> messages;
  constexpr size_t kMostMessages = 64;
  for (ByteReader in(body); in.remaining() > 1 && messages.size() < kMostMessages;) {
    const auto type = static_cast<unsigned>(read_sei_number(in));
    const size_t size = read_sei_number(in);
    const ByteSpan payload = in.raw(std::min(size, in.remaining()));
    messages.push_back({type, Bytes(payload.begin(), payload.end())});
  }
  return messages;
}

bool has_recovery_point(ByteSpan stream, PictureCodec codec) {
  static constexpr unsigned kRecoveryPoint = 6;
  return std::ranges::any_of(split_nals(stream, codec), [codec](const Nal& nal) {
    return nal.is_sei && std::ranges::count(read_sei(nal, codec), kRecoveryPoint, &SeiMessage::type) > 0;
  });
}

}  // namespace mvd
