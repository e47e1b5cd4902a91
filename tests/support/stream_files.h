// Reading stored streams, without GStreamer.
#pragma once

#include <filesystem>
#include <fstream>
#include <utility>

#include "common/codecs/stream_decoder.h"
#include "common/stream/file_index.h"
#include "common/stream/geometry_unit.h"
#include "common/stream/nal.h"

namespace mvd::test {

inline Bytes file_bytes(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

/// `bytes` outlive it.
inline FileIndex::Reader reader_of(ByteSpan bytes) {
  return [bytes](uint64_t offset, size_t count) {
    const ByteSpan rest = bytes.subspan(std::min<uint64_t>(offset, bytes.size()));
    return Bytes(rest.data(), rest.data() + std::min(count, rest.size()));
  };
}

inline Carriage carriage_of_file(const std::filesystem::path& path) {
  return path.extension() == ".h264" ? Carriage::H264 : path.extension() == ".h265" ? Carriage::H265 : Carriage::None;
}

/// Our pictures have one slice each. What is left of an .mvd file after its last prefix is one more access unit.
inline std::vector<Bytes> access_units_in(ByteSpan bytes, Carriage carriage) {
  std::vector<Bytes> units;
  if (carriage == Carriage::None) {
    while (!bytes.empty()) {
      const size_t size = std::min(bytes.size(), read_prefix(bytes).value_or(Prefix{bytes.size()}).size);
      units.emplace_back(bytes.data(), bytes.data() + size);
      bytes = bytes.subspan(size);
    }
    return units;
  }
  ByteWriter unit;
  for (const Nal& nal : split_nals(bytes, carriage)) {
    append_nal(unit, nal.bytes);
    if (nal.is_slice) units.push_back(std::exchange(unit, {}).take());
  }
  return units;
}

/// "FRAMES CHECKSUM" of what a stream decodes to: its pictures and cameras, or for Wyner-Ziv its indices.
inline std::string digest_of(const std::filesystem::path& path, int threads) {
  const Carriage carriage = carriage_of_file(path);
  StreamDecoder decoder({threads}, carriage);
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
      for (const View& view : decoded.frame.views) {
        add_plane(view.depth.samples);
        std::ranges::for_each(view.texture.planes, add_plane);
      }
    }
  };
  int64_t id = 0;
  for (const Bytes& unit : access_units_in(file_bytes(path), carriage)) add(decoder.decode(unit, id++));
  add(decoder.drain());
  const auto indices = decoder.statistics().find("index-checksum");
  return text(frames, " ", indices == decoder.statistics().end() ? sum : indices->second);
}

}  // namespace mvd::test
