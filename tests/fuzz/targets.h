// What the fuzzers run. On any bytes each returns, or throws nothing but mvd::Error, which it catches.
#pragma once

#include "common/codecs/stream_extractor.h"
#include "common/geometry/calibration/calibration.h"
#include "common/stream/file_index.h"
#include "tests/support/stream_files.h"

namespace mvd::fuzz {

/// Large pictures find nothing that small ones do not, and slowly.
inline bool is_small(const AccessUnit& unit) {
  constexpr int64_t kMostSamples = 40'000;
  int64_t samples = 0;
  if (const Unit* description = find_unit(unit.units, UnitType::Description)) {
    for (const ViewLayout& view : read_description(description->payload).layout.views) {
      samples += view.texture.area() + view.depth.area();
    }
  }
  return samples <= kMostSamples;
}

/// Decodes a stream, and gives the number of frames.
inline size_t payload(ByteSpan bytes, Carriage carriage = Carriage::None) {
  size_t frames = 0;
  try {
    StreamDecoder decoder({.threads = 1}, carriage);
    int64_t id = 0;
    for (const Bytes& packet : test::access_units_in(bytes, carriage)) {
      if (const auto unit = unpack(packet, carriage).unit; unit && !is_small(*unit)) break;
      frames += decoder.decode(packet, id++).frames.size();
    }
    frames += decoder.drain().frames.size();
  } catch (const Error&) {
    return frames;
  }
  return frames;
}

/// Reads bytes as each carriage, indexes them and extracts from them. Gives the number of access units.
inline size_t stream(ByteSpan bytes) {
  FileIndex().scan(
      [bytes](uint64_t offset, size_t count) {
        const ByteSpan rest = bytes.subspan(std::min<uint64_t>(offset, bytes.size()));
        return Bytes(rest.data(), rest.data() + std::min(count, rest.size()));
      },
      bytes.size());
  size_t units = 0;
  for (const Carriage carriage : {Carriage::None, Carriage::H264, Carriage::H265}) {
    try {
      StreamExtractor extractor(carriage, [](PictureCodec) { return false; });
      for (const Bytes& packet : test::access_units_in(bytes, carriage)) {
        units += !extractor.extract(packet, {.views = 1, .layers = 2}).bytes.empty();
      }
    } catch (const Error&) {
      continue;
    }
  }
  return units;
}

/// Gives the number of cameras.
inline size_t calibration(ByteSpan bytes) {
  try {
    const Calibration parsed = Calibration::parse(bytes);
    for (const std::string& name : parsed.names()) parsed.camera(name).for_picture({640, 480});
    return parsed.names().size();
  } catch (const Error&) {
    return 0;
  }
}

}  // namespace mvd::fuzz
