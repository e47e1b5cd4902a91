// SPDX-License-Identifier: LGPL-2.1-or-later
// Reading stored streams, without GStreamer.
#pragma once

#include <filesystem>
#include <fstream>
#include <utility>

#include "common/session/file_index.h"
#include "common/session/framing.h"
#include "common/session/stream_decoder.h"
#include "common/stream/geometry_unit.h"
#include "common/stream/nal.h"
#include "common/stream/stamp_units.h"
#include "tests/support/frames.h"

namespace mvd::test {

inline Bytes file_bytes(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

/// Bytes in memory, which outlive it, and how many of them were asked for.
class CountingSource final : public ByteSource {
 public:
  explicit CountingSource(ByteSpan bytes) : bytes_(bytes) {}

  uint64_t size() const override { return bytes_.size(); }
  Bytes read(uint64_t offset, size_t count) const override {
    bytes_read += count;
    const ByteSpan rest = bytes_.subspan(std::min<uint64_t>(offset, bytes_.size()));
    return {rest.data(), rest.data() + std::min(count, rest.size())};
  }

  mutable size_t bytes_read = 0;

 private:
  ByteSpan bytes_;
};

// A slice's header opens with its place in the picture, and in both codecs the first place is a 1 bit.
inline bool is_first_slice(const Nal& nal, PictureCodec codec) {
  const size_t header_bytes = nal_header_bytes(codec);
  return nal.bytes.size() > header_bytes && nal.bytes[header_bytes] & 0x80;
}

// A picture ends with its last slice.
inline std::vector<ByteSpan> split_pictures(ByteSpan bytes, PictureCodec codec) {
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

/// Cuts a whole stream into buffers for a decoder: pieces, or the pictures of an H.264 or H.265 byte stream.
inline std::vector<ByteSpan> split_stream(ByteSpan bytes, Carriage carriage) {
  if (carriage != Carriage::None) return split_pictures(bytes, carriage);
  std::vector<ByteSpan> pieces;
  for (; !bytes.empty(); bytes = bytes.subspan(pieces.back().size()))
    pieces.push_back(bytes.first(next_piece(bytes, 0).size));
  return pieces;
}

inline Carriage carriage_of_file(const std::filesystem::path& path) {
  return path.extension() == ".h264" ? Carriage::H264 : path.extension() == ".h265" ? Carriage::H265 : Carriage::None;
}

inline std::vector<Bytes> packets_in(ByteSpan bytes, Carriage carriage) {
  std::vector<Bytes> packets;
  for (const ByteSpan packet : split_stream(bytes, carriage)) packets.emplace_back(packet.begin(), packet.end());
  return packets;
}

/// "FRAMES CHECKSUM" of what a stream decodes to: its pictures, times and cameras, or for Wyner-Ziv its indices.
inline std::string digest_of(const std::filesystem::path& path, int threads) {
  const Carriage carriage = carriage_of_file(path);
  StreamDecoder decoder({threads}, carriage, backends());
  int frames = 0;
  uint32_t sum = 0;
  const auto add_plane = [&sum](const auto& plane) {
    for (int y = 0; y < plane.height(); ++y) {
      sum = checksum({reinterpret_cast<const uint8_t*>(plane.row(y)), plane.width() * sizeof *plane.row(y)}, sum);
    }
  };
  const auto add = [&](const DecodeResult& result) {
    for (const DecodedFrame& decoded : result.frames) {
      frames += decoded.state == DecodedFrame::State::Whole;
      sum = checksum(write_geometry(geometry_of(decoded.frame)).payload, sum);
      for (const Unit& unit : write_stamps(decoded.frame, false)) sum = checksum(unit.payload, sum);
      for (const View& view : decoded.frame.views) {
        add_plane(view.depth.samples);
        add_plane(view.depth.floats);
        for (const auto& [role, plane] : view.extras) add_plane(plane.samples);
        std::ranges::for_each(view.exact.components, add_plane);
        std::ranges::for_each(view.texture.planes, add_plane);
      }
    }
  };
  int64_t id = 0;
  const Bytes bytes = file_bytes(path);
  for (const ByteSpan unit : split_stream(bytes, carriage)) add(decoder.decode(unit, id++));
  add(decoder.drain());
  const auto indices = decoder.statistics().find("index-checksum");
  return text(frames, " ", indices == decoder.statistics().end() ? sum : indices->second);
}

}  // namespace mvd::test
