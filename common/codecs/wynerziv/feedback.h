// SPDX-License-Identifier: LGPL-2.1-or-later
// The back channel: a decoder asks for more bits of a plane, and the encoder answers from what it kept.
#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>

#include "common/codecs/settings.h"
#include "common/codecs/wynerziv/syndrome_code.h"
#include "common/codecs/wynerziv/waves.h"

namespace mvd::wynerziv {

/// Bits `from` up to `to` of a plane whose code has n bits. The first n are its syndrome, and the next the plane
/// itself.
struct Request {
  /// As `plane`: the decoder has finished with this picture.
  static constexpr int kDone = kMostPlanes;

  /// The number of a picture's wave.
  uint64_t picture = 0;
  int plane = 0;
  int from = 0;
  int to = 0;

  Bytes bytes() const;
  /// Throws Fault::Damaged.
  static Request read(ByteSpan bytes);
};

/// A bit plane, ready to be sent in part.
class CodedPlane {
 public:
  CodedPlane(const SyndromeCode& code, ByteSpan bits);

  int code_length() const { return static_cast<int>(source_.size()); }
  /// The bits of a Request. The plane's checksum goes first if `from` is 0.
  void write(ByteWriter& out, int from, int to) const;

 private:
  Bytes source_;
  std::array<uint8_t, kChecksumBits> checksums_;
  Bytes syndromes_;
};

/// A wave's indices, if it is on request.
using KeptWave = std::vector<int16_t>;

/// What the encoder keeps to answer from. Any thread may use it.
class SyndromeStore {
 public:
  /// Gives the number of the picture's first wave; those of the others follow it. The oldest pictures make room,
  /// whether or not the decoder has finished with them.
  uint64_t keep(int step, std::array<KeptWave, kWaves> waves);
  /// Empty for a picture that is not kept, and for bytes that are no request.
  Bytes answer(ByteSpan request);

  uint64_t answered_bytes() const;
  bool is_empty() const;

 private:
  struct Picture {
    uint64_t number;
    int step;
    std::array<KeptWave, kWaves> waves;
    size_t indices;
    // From a wave's first request on.
    std::array<std::vector<CodedPlane>, kWaves> planes;
  };

  Bytes answer(const Request& request);
  Bytes answer(Picture& picture, int wave, const Request& request);

  mutable std::mutex mutex_;
  std::deque<Picture> pictures_;
  size_t indices_ = 0;
  CodeBook codes_;
  uint64_t next_number_ = 0;
  uint64_t answered_bytes_ = 0;
};

}  // namespace mvd::wynerziv
