// SPDX-License-Identifier: LGPL-2.1-or-later
// Drops parts of a stream and changes its carriage, without re-coding.
#pragma once

#include "common/session/carrier.h"
#include "common/session/stream_decoder.h"
#include "common/stream/extraction.h"

namespace mvd {

class StreamExtractor {
 public:
  struct Output {
    /// Empty for a frame that is damaged, or comes before the first key frame.
    Bytes bytes;
    bool key = false;
    std::string damage;
  };

  StreamExtractor(Carriage input, Audience audience, const Backends& backends)
      : input_(input), audience_(std::move(audience)), backends_(backends) {}

  /// A change of `extraction` holds from the next key frame on. Optional units of unknown types pass through.
  Output extract(ByteSpan bytes, const Extraction& extraction);

  /// These two describe the last output that had bytes.
  const Description& description() const { return *description_; }
  const Carrier& carrier() const { return *carrier_; }

 private:
  void start(const AccessUnit& key, const Extraction& extraction);
  View shown_of(const AccessUnit& unit);
  bool is_plain_video(const AccessUnit& unit) const;

  Carriage input_;
  Audience audience_;
  Backends backends_;
  Extraction extraction_;
  std::optional<Description> description_;
  std::optional<Carrier> carrier_;
  std::unique_ptr<StreamDecoder> decoder_;
  int64_t decoded_ = 0;
  bool plain_ = false;
};

}  // namespace mvd
