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

namespace mvd::wynerziv {

/// Bits `from` up to `to` of a plane of n bits. The first n are its syndrome, and the next n the plane itself.
struct Request {
  /// As `plane`: the decoder has finished with this picture.
  static constexpr int kDone = kMostPlanes;

  uint64_t picture = 0;
  int plane = 0;
  int from = 0;
  int to = 0;

  Bytes bytes() const;
  /// Throws Fault::Damaged.
  static Request read(ByteSpan bytes);
};

/// A picture's bit planes, ready to be sent in part.
class CodedPlanes {
 public:
  CodedPlanes(const SyndromeCode& code, std::vector<Word> source)
      : source_(std::move(source)), syndromes_(code.syndromes(source_)), checksums_(checksums(source_)) {}

  /// The bits of a Request. The plane's checksum goes first if `from` is 0.
  void write(ByteWriter& out, int plane, int from, int to) const;

 private:
  std::vector<Word> source_;
  std::vector<Word> syndromes_;
  std::array<Word, kChecksumBits> checksums_;
};

/// What the encoder keeps to answer from. Any thread may use it.
class SyndromeStore {
 public:
  /// Gives the picture's number. The oldest pictures make room, whether or not the decoder has finished with them.
  uint64_t keep(std::shared_ptr<const SyndromeCode> code, std::vector<Word> source);
  /// Empty for a picture that is not kept, and for bytes that are no request.
  Bytes answer(ByteSpan request);

  uint64_t answered_bytes() const;
  bool is_empty() const;

 private:
  struct Picture {
    uint64_t number;
    std::shared_ptr<const SyndromeCode> code;
    std::vector<Word> source;
    // From the first request on.
    std::optional<CodedPlanes> planes;
  };

  Bytes answer(const Request& request);

  mutable std::mutex mutex_;
  std::deque<Picture> pictures_;
  uint64_t next_number_ = 0;
  uint64_t answered_bytes_ = 0;
};

}  // namespace mvd::wynerziv
