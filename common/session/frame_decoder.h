// SPDX-License-Identifier: LGPL-2.1-or-later
// Access units of one description to frames: cameras, further views' texture and extra units around a codec.
#pragma once

#include <map>

#include "common/codecs/codec.h"
#include "common/session/decode_result.h"

namespace mvd {

/// What lasts while one FrameDecoder follows another.
struct DecodingState {
  DecoderSettings settings;
  Backends backends;
  Workers workers;
  Statistics statistics;
};

/// Whether depth is right whatever becomes of the texture.
bool has_independent_depth(const Description& description);
/// Whether giving what is wanted of such a stream takes decoding its conventional textures.
bool decodes_conventional_texture(const Description& description, const DecodingState& state);

class FrameDecoder {
 public:
  FrameDecoder(DecodingState& state, std::shared_ptr<const Description> description);
  ~FrameDecoder();

  const std::shared_ptr<const Description>& description() const { return description_; }
  /// Whether it has decoded the frame before this one, and has not stopped since.
  bool follows(const AccessUnit& unit) const { return running_ && unit.number == next_number_; }
  /// The number that would follow the last frame that it took.
  uint32_t next_number() const { return next_number_; }
  /// Whether the last frame was whole.
  bool is_sound() const { return running_ && texture_sound_; }

  /// `unit` follows, or starts depth after stop(). `base` is null if the base picture is missing or not needed, and
  /// `base_sound` is false if it is damaged. Throws Fault::Damaged, after which only stop() may be called.
  void decode(int64_t id, AccessUnit unit, const DecodedPicture* base, bool base_sound, DecodeResult& result);
  /// Gives the frames that are held back.
  void stop(DecodeResult& result);
  /// Drops them.
  void reset();

 private:
  /// What must wait for the codec's frame.
  struct Held {
    /// The units of full-scale marks.
    std::vector<Unit> marks;
    bool texture_sound;
    std::optional<StatedBound> bound;
    bool is_estimate = false;
  };

  void start();
  bool completes_refresh(const AccessUnit& unit);
  void add_textures(DecoderInput& input, const DecodedPicture* base);
  DecodedPicture picture_of(const DecoderInput& input, int view, const DecodedPicture* base) const;
  void add_extras(DecoderInput& input) const;
  void deliver(std::vector<Frame> frames, DecodeResult& result);

  DecodingState& state_;
  const std::shared_ptr<const Description> description_;
  // As the codec sees it: with no view hidden.
  const Description coded_;
  const bool decodes_texture_;
  const bool runs_codec_;
  std::vector<std::unique_ptr<PictureDecoder>> further_views_;
  std::unique_ptr<Decoder> decoder_;
  std::vector<ViewGeometry> geometry_;
  std::map<int64_t, Held> held_;
  // What repeats stand for, by view.
  std::vector<View> previous_;
  BoundTracker bounds_;
  uint32_t next_number_ = 0;
  bool running_ = false;
  bool texture_sound_ = false;
  // Since the last picture that was lost or damaged.
  int recovery_points_ = 0;
};

}  // namespace mvd
