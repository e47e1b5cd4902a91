// SPDX-License-Identifier: LGPL-2.1-or-later
// The caps of coded streams.
#pragma once

#include <string>

#include "common/codecs/codec.h"
#include "common/session/carrier.h"
#include "gst/handles.h"

namespace mvd::gst {

/// Template caps for one carriage.
std::string coded_caps(Carriage carriage);
/// Template caps for all three, video/x-mvd first.
std::string coded_caps();

inline constexpr const char* kNoCodedCaps = "The input has no caps. Put mvdparse, h264parse or h265parse before it.";

Carriage carriage_of(const GstCaps* caps);
/// Asks what is linked to `source` whether it wants a stream inside H.264 or H.265, rather than as video/x-mvd. That
/// throws Fault::Settings if it takes only the other picture codec.
Audience audience_of(GstPad* source);

/// What coded caps say.
struct CodedFormat {
  Carriage carriage = Carriage::None;
  const Codec* codec = nullptr;
  int views = 0;
  Size size;
  Fraction frame_rate;
  Fraction pixel_aspect{1, 1};

  /// Of video/x-mvd.
  static CodedFormat of(const Description& description);
  Ref<GstCaps> caps() const;
  /// The stream's video-codec tag.
  Ref<GstTagList> tags() const;
  bool operator==(const CodedFormat&) const = default;
};

}  // namespace mvd::gst
