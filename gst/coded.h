// SPDX-License-Identifier: LGPL-2.1-or-later
// The caps of coded streams.
#pragma once

#include <string>

#include "common/codecs/codec.h"
#include "common/session/carrier.h"
#include "common/stream/length_prefixed.h"
#include "common/stream/levels.h"
#include "gst/element.h"

namespace mvd::gst {

/// Template caps for one carriage.
std::string coded_caps(Carriage carriage);
/// Template caps for all three, video/x-mvd first.
std::string coded_caps();
/// The same, and after them H.264 and H.265 as containers give them.
std::string coded_input_caps();

inline constexpr const char* kNoCodedCaps = "The input has no caps. Put mvdparse, h264parse or h265parse before it.";

Carriage carriage_of(const GstCaps* caps);
/// Asks what is linked to `source` whether it wants a stream inside H.264 or H.265, rather than as video/x-mvd. That
/// throws Fault::Settings if it takes only the other picture codec.
Audience audience_of(GstPad* source);

/// Puts the profile and level of a stream into its caps, under names that what is linked to `source` takes. Where it
/// takes none, the field is left out, with a warning.
void add_conformance(GstCaps* caps, Conformance conformance, GstPad* source, const Element& element);

inline void request_key_frame(GstPad* sink) {
  gst_pad_push_event(sink, gst_video_event_new_upstream_force_key_unit(GST_CLOCK_TIME_NONE, TRUE, 0));
}

/// An upstream event with the int field `bitrate`, in kbit/s, which our encoders take for their property.
inline constexpr const char* kBitrateEvent = "mvd-bitrate";
/// Whether an encoder took it.
inline bool request_bitrate(GstPad* sink, int rate) {
  return gst_pad_push_event(
      sink, gst_event_new_custom(GST_EVENT_CUSTOM_UPSTREAM,
                                 gst_structure_new(kBitrateEvent, "bitrate", G_TYPE_INT, rate, nullptr)));
}

/// A coded buffer's bytes as the library takes them, whichever of coded_input_caps() it has.
class CodedInput {
 public:
  void set_caps(const GstCaps* caps);

  template <class Use>
  auto read(GstBuffer* buffer, Use use) const {
    const MappedBytes mapped(buffer);
    if (!lengths_) return use(mapped.bytes());
    return use(annex_b(buffer, mapped.bytes()));
  }

 private:
  Bytes annex_b(GstBuffer* buffer, ByteSpan sample) const;

  std::optional<LengthPrefixed> lengths_;
};

/// What coded caps say.
struct CodedFormat {
  Carriage carriage = Carriage::None;
  const Codec* codec = nullptr;
  int views = 0;
  Size size;
  Fraction frame_rate;
  Fraction pixel_aspect{1, 1};
  /// Not in caps(): see add_conformance().
  std::optional<Conformance> conformance;

  /// Of video/x-mvd.
  static CodedFormat of(const Description& description);
  Ref<GstCaps> caps() const;
  /// The stream's video-codec tag.
  Ref<GstTagList> tags() const;
  bool operator==(const CodedFormat&) const = default;
};

}  // namespace mvd::gst
