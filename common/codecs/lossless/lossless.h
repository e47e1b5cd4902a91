// SPDX-License-Identifier: LGPL-2.1-or-later
// Depth that is exact, or within a stated error.
#pragma once

#include "common/codecs/codec.h"

namespace mvd::lossless {

struct Options {
  /// In stored units, and as a fraction of the value. The larger applies.
  double max_error = 0;
  double max_relative_error = 0;
  bool progressive = false;
  /// As max_error, whatever the stored unit. Only metric depth has it.
  double max_error_metres = 0;
  /// In kbit/s. Unless it is 0, the bounds above are only limits.
  int bitrate = 0;

  static const OptionList& declared();
  bool exact() const { return max_error == 0 && max_relative_error == 0 && max_error_metres == 0; }
  /// The larger of max_error and max_error_metres, in stored units; and the same for samples that are integers.
  double absolute_error(const DepthFormat& format) const;
  int whole_error(const DepthFormat& format) const;
  bool operator==(const Options&) const = default;
};

std::unique_ptr<Encoder> make_encoder(const EncoderSetup& setup);
std::unique_ptr<Decoder> make_decoder(const DecoderSetup& setup);
/// For layouts with no floats. The references outlive the result.
std::unique_ptr<Encoder> make_integer_encoder(const Options& options, SpeedPreset preset, const Layout& layout,
                                              const Workers& workers);
std::unique_ptr<Decoder> make_integer_decoder(const Layout& layout, const Workers& workers);

/// One plane of 8 or 16 bits, exactly and by itself. No value of it is special.
Bytes encode_plane(const DepthMap& plane, SpeedPreset preset, const Workers& workers);
DepthMap decode_plane(ByteSpan bytes, Size size, int bits, const Workers& workers);

inline constexpr Codec kCodec = {.id = CodecId::Lossless,
                                 .name = "lossless",
                                 .version = 2,
                                 .needs = Needs::Depth,
                                 .make_decoder = make_decoder,
                                 .encoder_options = Options::declared,
                                 .takes_floats = true,
                                 .has_intra_refresh = true};

}  // namespace mvd::lossless
