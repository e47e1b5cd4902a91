// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/stray_frames.h"

#include <cstring>

#include "common/stream/merged_frames.h"

namespace mvd::gst {

std::vector<Ref<GstBuffer>> split_frames(Ref<GstBuffer> buffer, const CodedInput& input, Carriage carriage,
                                         Fraction frame_rate) {
  std::vector<Ref<GstBuffer>> parts;
  size_t start = 0;
  const auto cut = [&](size_t end, GstClockTime lead) {
    const auto earlier = [lead](GstClockTime time) {
      return GST_CLOCK_TIME_IS_VALID(time) ? time - std::min(lead, time) : time;
    };
    GstBuffer* part =
        parts.emplace_back(gst_buffer_copy_region(buffer.get(), GST_BUFFER_COPY_ALL, start, end - start)).get();
    GST_BUFFER_PTS(part) = earlier(GST_BUFFER_PTS(buffer.get()));
    GST_BUFFER_DTS(part) = earlier(GST_BUFFER_DTS(buffer.get()));
    start = end;
  };
  if (GST_BUFFER_IS_DISCONT(buffer.get())) {
    input.read(buffer.get(), [&](ByteSpan annex_b) {
      for (const StrayFrame& frame : stray_frames(annex_b, carriage, frame_rate)) {
        // A NAL unit has the same bytes whether a start code or a length is before it.
        const MappedBytes mapped(buffer.get());
        const ByteSpan rest = mapped.bytes().subspan(start);
        const void* found = memmem(rest.data(), rest.size(), frame.message.data(), frame.message.size());
        if (found) cut(static_cast<const uint8_t*>(found) - mapped.bytes().data() + frame.message.size(), frame.lead);
      }
    });
  }
  if (start == 0) {
    parts.push_back(std::move(buffer));
  } else {
    cut(gst_buffer_get_size(buffer.get()), 0);
  }
  return parts;
}

}  // namespace mvd::gst
