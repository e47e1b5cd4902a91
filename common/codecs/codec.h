// SPDX-License-Identifier: LGPL-2.1-or-later
// What a codec implements: frames in, units out, and back.
//
// StreamEncoder and StreamDecoder do the rest for every codec: key frames, descriptions, cameras, conventional
// texture, carriage, statistics and recovery from damage.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "common/base/backends.h"
#include "common/codecs/settings.h"
#include "common/stream/access_unit.h"
#include "common/stream/description.h"
#include "common/stream/picture_decoder.h"
#include "common/stream/picture_encoder.h"

namespace mvd {

/// Counters by name. Not for use inside parallel loops.
using Statistics = std::map<std::string, uint64_t>;

/// The references outlive the codec.
struct EncoderSetup {
  const EncoderSettings& settings;
  /// Of every input frame: when it changes, a new encoder is made.
  const Layout& layout;
  Fraction frame_rate;
  Fraction pixel_aspect;
  const Workers& workers;
  Statistics& statistics;
  const Backends& backends;
  /// For a base picture that the codec writes itself.
  H264Profile base_profile = H264Profile::High;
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
  /// Depth comes back sample for sample.
  bool exact_depth = false;
  /// Between key frames a view's map may be empty. It then gets no unit, and the decoder leaves it empty.
  bool skips_maps = false;
  /// Every frame must be a key frame of one kind or the other.
  bool intra_only = false;
};

struct EncoderInput {
  Frame frame;
  /// What the codec writes for this frame, and all that follow it, must decode without any before it.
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
  const Backends& backends;
};

struct DecoderInput {
  /// Has its id, its geometry and all conventional texture. The codec adds the rest and returns it.
  Frame frame;
  bool key = false;
  /// They passed a checksum, which anyone can forge. Upper layers may have been extracted.
  std::vector<Unit> units;
  /// By view; only with Structure::depth_needs_texture.
  std::vector<MotionField> texture_motion;

  /// Whether a view's map is a repeat that was not coded again.
  bool skips(int view) const {
    return !key && frame.views[view].stamp(Role::Depth).repeat && !find_unit(units, UnitType::Depth, view);
  }
};

/// Sees a key frame first, and then every frame without a gap. After damage or loss it is drained and replaced.
class Decoder {
 public:
  virtual ~Decoder() = default;

  /// The frames that are now ready, in display order. Throws Fault::Damaged for what no encoder wrote.
  virtual std::vector<Frame> decode(DecoderInput input) = 0;
  /// The frames that are held back.
  virtual std::vector<Frame> drain() { return {}; }
  /// Whether those are only estimates, because they lean on a frame that never came.
  virtual bool drains_estimates() const { return false; }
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
  std::unique_ptr<Decoder> (*make_decoder)(const DecoderSetup&);
  /// Its own; the second may be null.
  const OptionList& (*encoder_options)();
  const OptionList& (*decoder_options)() = nullptr;
  /// Its texture is coded conventionally, at EncoderSettings::texture_qp.
  bool has_texture_qp = true;
  bool takes_floats = false;
  /// Its depth decodes without the texture, but better with it.
  bool guided_by_texture = false;
  /// Its encoder takes EncoderSettings::intra_refresh.
  bool has_intra_refresh = false;

  bool is_built() const { return make_decoder != nullptr; }
};

std::span<const Codec> all_codecs();
/// Throws Fault::Unsupported for a codec of a later release.
const Codec& find_codec(CodecId id);
/// Throws Fault::Unsupported for a codec that this build leaves out.
void check_built(const Codec& codec);
/// One that is built. Throws Fault::Settings, listing the names.
const Codec& find_codec(std::string_view name);
/// The common options, and the codec's own if one is given.
OptionList decoder_options(const Codec* codec);

// What follows is in the encoders' link target.

using MakeEncoder = std::unique_ptr<Encoder> (*)(const EncoderSetup&);

/// The common options that apply to the codec, and its own.
OptionList encoder_options(const Codec& codec);
/// Throws Fault::Input, saying what is missing, unless the codec has something to code.
void check_needs(const Codec& codec, bool has_texture, bool has_depth);
/// Throws Fault::Input or Fault::Settings for what the codec cannot take.
std::unique_ptr<Encoder> make_encoder(const Codec& codec, const EncoderSetup& setup);

}  // namespace mvd
