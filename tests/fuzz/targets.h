// SPDX-License-Identifier: LGPL-2.1-or-later
// What the fuzzers run. On any bytes each returns: it catches mvd::Error, and any other exception is a finding.
#pragma once

#include <stdexcept>

#include "common/codecs/wynerziv/feedback.h"
#include "common/geometry/calibration/calibration.h"
#include "common/geometry/distances.h"
#include "common/session/file_index.h"
#include "common/session/recording_reader.h"
#include "common/session/stream_extractor.h"
#include "tests/support/stream_files.h"

namespace mvd::fuzz {

/// Enough for several slices or tiles. Larger pictures find nothing more, and slowly; the unit tests hold them to the
/// limits.
inline constexpr int kMostSamples = 450'000;

inline bool is_small(ByteSpan packet, Carriage carriage) {
  const std::optional<AccessUnit> unit = unpack(packet, carriage).unit;
  int64_t samples = 0;
  if (const Unit* description = unit ? find_unit(unit->units, UnitType::Description) : nullptr) {
    const Layout layout = read_description(description->payload).coded_layout();
    for (const ViewLayout& view : layout.views) samples += view.texture.area() + view.depth.area();
  }
  return samples <= kMostSamples;
}

inline void check_bits(const DepthMap& map) {
  for (int y = 0; y < map.samples.height(); ++y) {
    if (*std::max_element(map.samples.row(y), map.samples.row(y) + map.samples.width()) >> map.bits) {
      throw std::logic_error("a sample has too many bits");
    }
  }
}

/// What the elements rely on in a whole frame. Gives the number of those.
inline size_t check_frames(const DecodeResult& result) {
  size_t whole = 0;
  for (const DecodedFrame& decoded : result.frames) {
    if (decoded.state != DecodedFrame::State::Whole) continue;
    ++whole;
    if (layout_of(decoded.frame) != decoded.description->layout) throw std::logic_error("a frame is not as described");
    for (const View& view : decoded.frame.views) {
      check_bits(view.depth);
      for (const auto& [role, plane] : view.extras) check_bits(plane);
    }
  }
  return whole;
}

/// Decodes a stream, and gives the number of whole frames.
inline size_t decode(ByteSpan bytes, Carriage carriage) {
  size_t frames = 0;
  try {
    StreamDecoder decoder({.threads = 1, .max_samples = kMostSamples}, carriage, test::backends());
    int64_t id = 0;
    for (const ByteSpan packet : test::split_stream(bytes, carriage)) {
      if (!is_small(packet, carriage)) break;
      frames += check_frames(decoder.decode(packet, id++));
    }
    frames += check_frames(decoder.drain());
  } catch (const Error&) {
    return frames;
  }
  return frames;
}

/// Drops views and layers, and gives the number of access units left. The length of the input chooses the carriage.
inline size_t extract(ByteSpan bytes, Carriage carriage) {
  // A preview takes a decoder and an encoder, which are slow.
  constexpr size_t kCarriedOneIn = 16;
  size_t units = 0;
  try {
    StreamExtractor extractor(carriage, test::audience(bytes.size() % kCarriedOneIn == 0), test::backends());
    for (const ByteSpan packet : test::split_stream(bytes, carriage)) {
      if (!is_small(packet, carriage)) break;
      units += !extractor.extract(packet, {.views = static_cast<int>(bytes.size() % 3), .layers = 2}).bytes.empty();
    }
  } catch (const Error&) {
    return units;
  }
  return units;
}

inline size_t payload(ByteSpan bytes) {
  return decode(bytes, Carriage::None);
}

inline size_t access_units(ByteSpan bytes) {
  FileIndex().scan(*borrow_bytes(bytes));
  return extract(bytes, Carriage::None);
}

inline size_t h264(ByteSpan bytes) {
  return extract(bytes, Carriage::H264) + decode(bytes, Carriage::H264);
}

inline size_t h265(ByteSpan bytes) {
  return extract(bytes, Carriage::H265) + decode(bytes, Carriage::H265);
}

/// Reads a few frames of a file in any container, out of order, and gives the number of those that came.
inline size_t read_track(ByteSpan bytes, bool salvages) {
  size_t frames = 0;
  try {
    const auto source = borrow_bytes(bytes);
    RecordingReader reader(salvages ? salvage_track(source) : open_track(source, library_backends()),
                           {.threads = 1, .max_samples = kMostSamples}, library_backends());
    reader.count_bytes();
    for (const size_t step : {5, 6, 1, 2}) {
      try {
        const DecodedFrame decoded = reader.read(step * reader.size() / 7, {.texture = step == 1});
        const DepthMap& depth = decoded.frame.views[0].depth;
        if (!depth.empty()) write_metres(decoded.frame, 0, Plane<float>(depth.size()));
        ++frames;
      } catch (const Error&) {
        continue;
      }
    }
  } catch (const Error&) {
    return frames;
  }
  return frames;
}

inline size_t recording(ByteSpan bytes) {
  return read_track(bytes, false) + read_track(bytes, true);
}

/// Gives the number of cameras. A form feed parts the input into several files.
inline size_t calibration(ByteSpan bytes) {
  std::vector<CalibrationFile> files;
  while (files.empty() || !bytes.empty()) {
    const size_t size = std::ranges::find(bytes, '\f') - bytes.begin();
    files.push_back({"file", bytes.first(size)});
    bytes = bytes.subspan(std::min(size + 1, bytes.size()));
  }
  try {
    const Calibration parsed = Calibration::parse(files);
    for (const std::string& name : parsed.names()) parsed.camera(name, 1).for_picture({640, 480});
    return parsed.names().size();
  } catch (const Error&) {
    return 0;
  }
}

/// Puts requests, each after its length, to a Wyner-Ziv encoder's store. Gives the number of bytes answered.
inline size_t feedback(ByteSpan bytes) {
  constexpr int kStep = 64;
  wynerziv::SyndromeStore store;
  for (const int16_t index : {5, 60}) {
    store.keep(kStep, {wynerziv::KeptWave(101, index), wynerziv::KeptWave(70, static_cast<int16_t>(-index))});
  }
  try {
    for (ByteReader in(bytes); !in.at_end();) store.answer(in.block());
  } catch (const Error&) {
    return store.answered_bytes();
  }
  return store.answered_bytes();
}

struct Target {
  /// Also of its folder in tests/fuzz/corpus.
  std::string_view name;
  /// Gives a count of what it could read.
  size_t (*run)(ByteSpan);
  /// Of its input, if that is a stream.
  std::optional<Carriage> carriage;
};

inline constexpr std::array<Target, 8> kTargets = {{{"recording", recording, Carriage::None},
                                                    {"container", recording},
                                                    {"access-units", access_units, Carriage::None},
                                                    {"h264", h264, Carriage::H264},
                                                    {"h265", h265, Carriage::H265},
                                                    {"payload", payload, Carriage::None},
                                                    {"calibration", calibration},
                                                    {"feedback", feedback}}};

}  // namespace mvd::fuzz
