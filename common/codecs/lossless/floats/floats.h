// SPDX-License-Identifier: LGPL-2.1-or-later
// The lossless codec for layouts with floats. The views that have none go on to the integer codec.
#pragma once

#include "common/codecs/lossless/lossless.h"

namespace mvd::lossless {

inline bool is_float(const ViewLayout& view) {
  return view.depth_bits == kFloatBits;
}

inline bool has_floats(const Layout& layout) {
  return std::ranges::any_of(layout.views, is_float);
}

/// The setup's references outlive the result.
std::unique_ptr<Encoder> make_float_encoder(const EncoderSetup& setup, const Options& options);
std::unique_ptr<Decoder> make_float_decoder(const DecoderSetup& setup);

}  // namespace mvd::lossless
