// SPDX-License-Identifier: LGPL-2.1-or-later
// Packed access units to frames, with any codec and through damage.
#pragma once

#include "common/session/frame_decoder.h"
#include "common/stream/carriage.h"
#include "common/stream/pairing_decoder.h"

namespace mvd {

class StreamDecoder {
 public:
  /// With `only`, a stream of another codec is refused.
  StreamDecoder(DecoderSettings settings, Carriage carriage, const Backends& backends, const Codec* only = nullptr);
  StreamDecoder(const StreamDecoder&) = delete;
  StreamDecoder& operator=(const StreamDecoder&) = delete;

  /// `id` rises from buffer to buffer. Damage is reported in the result; what cannot be recovered from is thrown.
  /// Buffers come in coding order. Where depth was put into another encoder's reordered pictures and no texture is
  /// decoded, they come in display order.
  DecodeResult decode(ByteSpan bytes, int64_t id);
  /// The same, for a caller that has already unpacked the buffer.
  DecodeResult decode(Unpacked unpacked, int64_t id);
  /// The frames that are held back. Decoding starts again at a key frame.
  DecodeResult drain();
  /// The same, but they are dropped unmade.
  void reset();

  /// The most frames that are held back.
  int delay() const;
  /// Whether it decodes the conventional textures of such a stream.
  bool decodes_texture(const Description& description) const {
    return decodes_conventional_texture(description, state_);
  }
  /// Of the frames that are being decoded; null before a key frame.
  const Description* description() const { return frames_ ? frames_->description().get() : nullptr; }
  const Statistics& statistics() const { return state_.statistics; }

 private:
  using BaseDecoder = PairingDecoder<Unpacked>;

  void expect(const Description& description, DecodeResult& result);
  void decode_base_picture(int64_t id, Unpacked unpacked, PictureCodec codec, DecodeResult& result);
  void close_base_decoder(DecodeResult& result);
  void take_pairs(std::vector<BaseDecoder::Pair> pairs, DecodeResult& result);
  void take(int64_t id, Unpacked unpacked, const DecodedPicture* base, DecodeResult& result);
  void keep_picture_going(int64_t id, const DecodedPicture* base, DecodeResult& result) const;
  void decode_unit(int64_t id, AccessUnit unit, const DecodedPicture* base, bool base_sound, DecodeResult& result);
  void report(const std::string& damage, DecodeResult& result);

  DecodingState state_;
  Carriage carriage_;
  const Codec* only_;
  PlanePool planes_;

  // Base pictures are decoded first, and the rest of a frame when its picture comes out: another encoder's pictures
  // may be reordered. These follow the buffers as they arrive.
  std::optional<Structure> arriving_;
  Size arriving_size_;
  bool decodes_base_;
  std::optional<BaseDecoder> base_decoder_;

  std::unique_ptr<FrameDecoder> frames_;
  bool is_mvd_;
  // No frame has been decoded since the start or a reset.
  bool joining_ = true;
  bool warned_ = false;
};

}  // namespace mvd
