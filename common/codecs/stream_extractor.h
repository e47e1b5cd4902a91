// Drops parts of a stream and changes its carriage, without re-coding.
#pragma once

#include <functional>

#include "common/codecs/stream_decoder.h"
#include "common/stream/extraction.h"
#include "common/texture/preview.h"

namespace mvd {

class StreamExtractor {
 public:
  struct Output {
    /// Empty for a frame that is damaged, or comes before the first key frame.
    Bytes bytes;
    bool key = false;
    std::string damage;
  };

  /// `carry_in` is as in StreamFormat.
  StreamExtractor(Carriage input, std::function<bool(PictureCodec)> carry_in)
      : input_(input), carry_in_(std::move(carry_in)) {}

  /// A change of `extraction` holds from the next key frame on.
  Output extract(ByteSpan bytes, const Extraction& extraction);

  /// These three describe the last output that had bytes.
  const Description& description() const { return *description_; }
  Carriage carriage() const { return output_; }
  /// Of the carrying picture.
  Size carrier_size() const;

 private:
  void start(const AccessUnit& key, const Extraction& extraction);
  Bytes preview_of(const AccessUnit& unit);
  bool is_plain_video() const;

  Carriage input_;
  std::function<bool(PictureCodec)> carry_in_;
  Carriage output_ = Carriage::None;
  Extraction extraction_;
  std::optional<Description> description_;
  std::unique_ptr<PreviewEncoder> preview_;
  std::unique_ptr<StreamDecoder> decoder_;
  int64_t decoded_ = 0;
};

}  // namespace mvd
