// SPDX-License-Identifier: LGPL-2.1-or-later
// What a user chooses of any encoder or decoder, whatever its codec.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "common/base/bytes.h"
#include "common/base/frame.h"
#include "common/base/limits.h"
#include "common/base/options.h"
#include "common/base/speed_preset.h"

namespace mvd {

namespace wynerziv {
class SyndromeStore;
}

struct EncoderSettings {
  SpeedPreset preset = SpeedPreset::Fast;
  int key_interval = 30;
  int threads = 0;
  int texture_qp = 23;
  /// The codec's own.
  OptionValues options;
  /// 0 leaves depth to the stream's key frames.
  int depth_key_interval = 0;
  bool texture_exact = false;
  bool intra_refresh = false;

  /// A repeated map is left out even where a depth key frame is due. For files, whose readers can step back.
  bool repeats_refer_back = false;
  /// If set, the edge and multi-view encoders show it each frame as a decoder will have it, in coding order.
  std::function<void(const Frame&)> on_reconstructed;
  /// With this, a Wyner-Ziv encoder's bits stay there until the decoder asks for them.
  std::shared_ptr<wynerziv::SyndromeStore> feedback;

  static const OptionList& declared();
  /// From values of these options and the codec's together.
  static EncoderSettings of(const OptionValues& values);
};

/// Takes a request's bytes to a Wyner-Ziv encoder, from any thread. Gives the answer, or nothing if none came in time.
using BackChannel = std::function<std::optional<Bytes>(ByteSpan)>;

/// The pictures that a decoder is asked for. It does no work on the others, wherever the stream allows.
struct Parts {
  bool texture = true;
  bool depth = true;
  bool extras = true;

  auto operator<=>(const Parts&) const = default;
};

struct DecoderSettings {
  int threads = 0;
  /// The codec's own.
  OptionValues options;
  /// A frame with more, over all planes, is refused before any memory is set aside for it.
  int max_samples = kMaxFrameSamples;

  Parts wanted;
  BackChannel back_channel;

  static const OptionList& declared();
  static DecoderSettings of(const OptionValues& values);
};

/// For the options of that name.
Choices speed_presets();
/// In kbit/s.
inline constexpr int kHighestBitrate = 2'000'000;
inline constexpr const char* kThreadsHelp = "Threads to use (0 = all cores); the output is the same with any";

}  // namespace mvd
