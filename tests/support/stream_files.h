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
  explicit CountingSource(ByteSpan bytes) : source_(borrow_bytes(bytes)) {}

  uint64_t size() const override { return source_->size(); }
  Bytes read(uint64_t offset, size_t count) const override {
    bytes_read += count;
    return source_->read(offset, count);
  }

  mutable size_t bytes_read = 0;

 private:
  std::shared_ptr<const ByteSource> source_;
};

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
