// SPDX-License-Identifier: LGPL-2.1-or-later
// Frames of one layout to access units: key frames, conventional texture, cameras and extra units around a codec.
#pragma once

#include <map>

#include "common/codecs/codec.h"
#include "common/session/carrier.h"
#include "common/session/decoding_times.h"
#include "common/session/packet.h"

namespace mvd {

struct StreamFormat {
  Fraction frame_rate;
  Fraction pixel_aspect{1, 1};
  Audience audience;
};

/// What a file's writer adds to a frame.
struct Additions {
  std::vector<Unit> units;
  /// A bit for each view whose exact colour is in those units, or is not needed.
  uint64_t without_exact_texture = 0;
  SpeedPreset least_exact_preset = SpeedPreset::Fast;
  /// Each view's colour as it was coded before, and whether that is a key frame. A codec whose depth and colour hang
  /// together passes them over.
  std::vector<Unit> pictures;
  bool key = false;
};

/// What lasts while one FrameEncoder follows another.
struct EncodingState {
  const Codec& codec;
  EncoderSettings settings;
  StreamFormat format;
  Backends backends;
  Statistics statistics;
  /// Counts on through restarts: a frame after a lost key frame must never look like the next of the stream before.
  uint32_t next_number = 0;
  /// Taken off every time that is written.
  int64_t time_origin = 0;
  int64_t time_reached = 0;
  /// Carrier::room(), so that a change of settings changes no level and no size.
  size_t frame_room = 0;
  /// For the next frame.
  Additions additions;
};

class FrameEncoder {
 public:
  FrameEncoder(EncodingState& state, Layout layout);
  ~FrameEncoder();

  /// The packets that are now ready, in coding order.
  std::vector<Packet> encode(const Frame& frame, bool force_key);
  std::vector<Packet> drain() { return assemble(encoder_->drain()); }
  /// As Encoder::reconfigure().
  bool reconfigure(const EncoderSettings& settings) { return encoder_->reconfigure(settings); }

  const Layout& layout() const { return layout_; }
  const EncoderTraits& traits() const { return traits_; }

 private:
  struct TextureCoder {
    int view;
    std::unique_ptr<PictureEncoder> encoder;
    std::unique_ptr<PictureDecoder> decoder;
  };

  /// What is kept of a frame until the codec gives its units.
  struct Waiting {
    Timing timing;
    bool key = false;
    bool depth_key = false;
    std::vector<ViewGeometry> geometry;
    std::vector<Unit> units;
    View shown;
  };

  bool refreshes() const;
  bool copies_colour() const;
  void open_textures();
  Frame with_true_marks(Frame frame) const;
  bool repeats(const Frame& frame, int view, Role role) const;
  bool may_skip_map(const Frame& frame, int view) const;
  void choose_keys(const Frame& frame, bool force_key, Waiting& waiting);
  void add_extra_units(const Frame& frame, Waiting& waiting) const;
  void prepare_depth(Frame& frame, Waiting& waiting) const;
  Timing stream_time(Timing timing);
  AccessUnit access_unit_of(Waiting& waiting, std::vector<Unit> units);
  std::vector<Packet> assemble(std::vector<CodedFrame> frames);

  EncodingState& state_;
  const Layout layout_;
  Workers workers_;
  EncoderTraits traits_;
  Description description_;
  std::vector<TextureCoder> textures_;
  std::optional<Carrier> carrier_;
  std::map<int64_t, Waiting> waiting_;
  std::vector<ViewGeometry> sent_geometry_;
  Frame previous_;
  DecodingTimes decoding_times_;
  int since_key_ = 0;
  int since_depth_key_ = 0;
  // Last, so that it goes before all that it refers to.
  std::unique_ptr<Encoder> encoder_;
};

}  // namespace mvd
