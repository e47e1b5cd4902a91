// Packed access units to frames, with any codec and through damage.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "common/codecs/codec.h"
#include "common/stream/carriage.h"

namespace mvd {

struct DecodedFrame {
  enum class State {
    Whole,
    /// Ordinary H.264 or H.265: one texture.
    PlainVideo,
    /// After damage: view 0's texture, perhaps with faults, and nothing else.
    PictureOnly,
  };

  Frame frame;
  State state = State::Whole;
  /// Null for plain video.
  std::shared_ptr<const Description> description;
};

struct DecodeResult {
  /// In display order.
  std::vector<DecodedFrame> frames;
  /// The ids of buffers that will give no frame.
  std::vector<int64_t> dropped;
  /// What went wrong, once for each run of damage.
  std::string warning;
  /// Depth is waiting for a key frame.
  bool wants_key = false;
};

class StreamDecoder {
 public:
  /// With `only`, a stream of another codec is refused.
  StreamDecoder(DecoderSettings settings, Carriage carriage, const Codec* only = nullptr);
  ~StreamDecoder();

  /// `id` rises from buffer to buffer. Damage is reported in the result; what cannot be recovered from is thrown.
  DecodeResult decode(ByteSpan bytes, int64_t id);
  /// The frames that are held back. Decoding starts again at a key frame.
  DecodeResult drain();

  /// The most frames that are held back.
  int delay() const;
  const Statistics& statistics() const { return statistics_; }

 private:
  class Session;

  void expect(const Description& description, DecodeResult& result);
  void decode_base_picture(int64_t id, Unpacked unpacked, PictureCodec codec, DecodeResult& result);
  void close_base_decoder(DecodeResult& result);
  void give_up_pictures(size_t keep, DecodeResult& result);
  void take_pictures(const std::vector<DecodedPicture>& pictures, DecodeResult& result);
  void take(int64_t id, Unpacked unpacked, const DecodedPicture* base, DecodeResult& result);
  void keep_picture_going(int64_t id, const DecodedPicture* base, DecodeResult& result) const;
  void decode_unit(int64_t id, AccessUnit unit, const DecodedPicture* base, DecodeResult& result);
  void start_session(Description description, DecodeResult& result);
  void end_session(DecodeResult& result);

  DecoderSettings settings_;
  Carriage carriage_;
  const Codec* only_;
  Workers workers_;
  Statistics statistics_;

  // Base pictures are decoded first, and the rest of a frame when its picture comes out: another encoder's pictures
  // may be reordered. These follow the buffers as they arrive.
  std::optional<Structure> arriving_;
  Size arriving_size_;
  std::unique_ptr<PictureDecoder> base_decoder_;
  std::map<int64_t, Unpacked> awaiting_picture_;

  std::shared_ptr<const Description> description_;
  std::unique_ptr<Session> session_;
  bool is_mvd_;
  bool warned_ = false;
};

}  // namespace mvd
