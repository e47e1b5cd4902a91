// SPDX-License-Identifier: LGPL-2.1-or-later
// The Wyner-Ziv elements: the encoder and decoder base classes, with a back channel between them.
#pragma once

#include "gst/decoder.h"
#include "gst/encoder.h"

namespace mvd::gst {

ElementType wyner_ziv_encoder_type(const EncoderInfo& info);
ElementType wyner_ziv_decoder_type(const DecoderInfo& info);
/// Asks an encoder in the same pipeline for bits, and has no properties for it.
ElementType decoder_type_with_back_channel(const DecoderInfo& info);

}  // namespace mvd::gst
