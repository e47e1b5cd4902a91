// SPDX-License-Identifier: LGPL-2.1-or-later
// Meets a bitrate: depth is exact while that fits, and else has the tightest bound that does, up to the user's.
#pragma once

#include "common/codecs/lossless/lossless.h"

namespace mvd::lossless {

/// Codes at the bound that `options` give, whatever their bitrate. The setup's references outlive the result.
std::unique_ptr<Encoder> make_fixed_encoder(const EncoderSetup& setup, const Options& options);
/// Every input must be a key frame: what a coder has learnt at one bound misleads it at another.
std::unique_ptr<Encoder> make_rate_encoder(const EncoderSetup& setup, const Options& options);

}  // namespace mvd::lossless
