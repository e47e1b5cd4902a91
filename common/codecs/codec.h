// What a codec implements: frames in, units out, and back.
//
// StreamEncoder and StreamDecoder do the rest for every codec: key frames, descriptions, cameras, conventional
// texture, carriage, statistics and recovery from damage.
#pragma once

#include <any>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "common/base/frame.h"
#include "common/base/speed_preset.h"
#include "common/base/workers.h"
#include "common/stream/access_unit.h"
#include "common/stream/description.h"
#include "common/texture/picture_decoder.h"

namespace mvd {

/// Counters by name; they become the fields of an element's `stats`. Not for use inside parallel loops.
using Statistics = std::map<std::string, uint64_t>;

/// A codec's own settings struct, out of `options`; its defaults if `options` holds none.
template <class Options>
Options options_as(const std::any& options) {
  const auto* held = std::any_cast<Options>(&options);
  return held ? *held : Options{};
}

struct EncoderSettings {
  SpeedPreset preset = SpeedPreset::Fast;
  int key_interval = 30;
  int threads = 0;
  int texture_qp = 23;
  std::any options;
};

struct DecoderSettings {
  int threads = 0;
  std::any options;
};

/// The references outlive the codec.
struct EncoderSetup {
  const EncoderSettings& settings;
  /// Of every input frame: when it changes, a new encoder is made.
  const Layout& layout;
  Fraction frame_rate;
  Fraction pixel_aspect;
  const Workers& workers;
  Statistics& statistics;
};

/// What an encoder says of its stream, once.
struct EncoderTraits {
  /// Unless `own_texture` is set, `base_picture` is filled in for the codec.
  Structure structure;
  /// Comes back as Description::parameters.
  Bytes parameters;
  /// The most frames that encode() holds back.
  int delay = 0;
  /// The most frames by which a frame is coded after its turn.
  int reordering = 0;
  /// If the decoded frames have other pictures than the input.
  std::optional<Layout> decoded_layout;
};

struct EncoderInput {
  Frame frame;
  /// This frame, and all that follow it, must decode without any before it.
  bool key = false;
  /// By view, as the decoder will have them; only with Structure::depth_needs_texture.
  std::vector<DecodedPicture> decoded_textures;
};

struct CodedFrame {
  /// Of the input frame.
  int64_t id = 0;
  std::vector<Unit> units;
};

class Encoder {
 public:
  virtual ~Encoder() = default;

  virtual EncoderTraits traits() const { return {}; }
  /// The frames that are now ready, in coding order.
  virtual std::vector<CodedFrame> encode(const EncoderInput& input) = 0;
  /// The frames that are held back. The next input, if any, is a key frame.
  virtual std::vector<CodedFrame> drain() { return {}; }

  /// Takes changed settings between frames. After `false`, a new encoder takes over, at a key frame.
  virtual bool reconfigure(const EncoderSettings& /*settings*/) { return false; }
  /// For rate control: the qp of the next frame's conventional texture, in place of the setting.
  virtual std::optional<int> choose_texture_qp(bool /*key*/) { return std::nullopt; }
  /// For rate control: what a frame came to as it was sent, and how much of that was texture.
  virtual void note_sent(size_t /*bytes*/, size_t /*texture_bytes*/) {}
};

/// The references outlive the codec.
struct DecoderSetup {
  const DecoderSettings& settings;
  /// After extraction it has fewer views than were coded, or no depth.
  const Description& description;
  const Workers& workers;
  Statistics& statistics;
};

struct DecoderInput {
  /// Has its id, its geometry and all conventional texture. The codec adds the rest and returns it.
  Frame frame;
  bool key = false;
  /// They passed a checksum, which anyone can forge. Upper layers may have been extracted.
  std::vector<Unit> units;
  /// By view; only with Structure::depth_needs_texture.
  std::vector<MotionField> texture_motion;
};

/// Sees a key frame first, and then every frame without a gap. After damage or loss it is drained and replaced.
class Decoder {
 public:
  virtual ~Decoder() = default;

  /// The frames that are now ready, in display order. Throws Fault::Damaged for what no encoder wrote.
  virtual std::vector<Frame> decode(DecoderInput input) = 0;
  /// The frames that are held back.
  virtual std::vector<Frame> drain() { return {}; }
};

/// What an encoder cannot do without.
enum class Needs { Depth, Texture, DepthAndTexture };

struct Codec {
  CodecId id;
  /// The `codec` field of video/x-mvd caps.
  const char* name;
  /// What the encoder writes. The decoder reads it and all before it.
  int version;
  Needs needs;
  const char* encoder_element;
  const char* decoder_element;
  /// Throws Fault::Input or Fault::Settings for what the codec cannot take.
  std::unique_ptr<Encoder> (*make_encoder)(const EncoderSetup&);
  std::unique_ptr<Decoder> (*make_decoder)(const DecoderSetup&);
};

std::span<const Codec> all_codecs();
/// Throws Fault::Unsupported for a codec of a later release.
const Codec& find_codec(CodecId id);

}  // namespace mvd
