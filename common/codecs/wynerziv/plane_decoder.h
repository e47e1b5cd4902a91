// SPDX-License-Identifier: LGPL-2.1-or-later
// One bit plane, from the syndrome bits in the stream or from those that the decoder asks for.
//
// `odds` is what the side information says of each bit. A plane may be shorter than its code, and then ends in zeros.
#pragma once

#include "common/codecs/wynerziv/feedback.h"

namespace mvd::wynerziv {

struct SentPlane {
  /// Empty where `bits` are the plane itself.
  Bytes checksum;
  Bytes bits;

  static SentPlane read(ByteReader& in, int length);
};

/// Nothing, if the bits were too few.
std::optional<Bytes> decode_plane(const SentPlane& sent, const SyndromeCode& code, std::vector<float> odds,
                                  SpeedPreset preset);
/// Nothing, if the channel fails. It adds the size of the answers to `bytes`.
std::optional<Bytes> request_plane(const BackChannel& channel, Request request, const SyndromeCode& code,
                                   std::vector<float> odds, SpeedPreset preset, size_t& bytes);

}  // namespace mvd::wynerziv
