// SPDX-License-Identifier: LGPL-2.1-or-later
// Owning references to GStreamer's objects.
#pragma once

#include <gst/video/video.h>

#include <memory>

#include "common/base/bytes.h"

namespace mvd::gst {

struct Release {
  void operator()(GstBuffer* buffer) const { gst_buffer_unref(buffer); }
  void operator()(GstCaps* caps) const { gst_caps_unref(caps); }
  void operator()(GstEvent* event) const { gst_event_unref(event); }
  void operator()(GstMessage* message) const { gst_message_unref(message); }
  void operator()(GstQuery* query) const { gst_query_unref(query); }
  void operator()(GstTagList* tags) const { gst_tag_list_unref(tags); }
  void operator()(GstStructure* structure) const { gst_structure_free(structure); }
  void operator()(GstElement* element) const { gst_object_unref(element); }
  void operator()(GstPad* pad) const { gst_object_unref(pad); }
  void operator()(GstBus* bus) const { gst_object_unref(bus); }
  void operator()(GstBufferPool* pool) const { gst_object_unref(pool); }
  void operator()(GstVideoCodecFrame* frame) const { gst_video_codec_frame_unref(frame); }
  void operator()(GstVideoCodecState* state) const { gst_video_codec_state_unref(state); }
  void operator()(GstVideoConverter* converter) const { gst_video_converter_free(converter); }
  void operator()(GError* error) const { g_error_free(error); }
  void operator()(gchar* string) const { g_free(string); }
};

template <class T>
using Ref = std::unique_ptr<T, Release>;

/// A buffer's bytes, for reading.
class MappedBytes {
 public:
  explicit MappedBytes(GstBuffer* buffer) : buffer_(buffer) {
    require(gst_buffer_map(buffer, &map_, GST_MAP_READ), Fault::Resource, "A buffer cannot be read.");
  }
  ~MappedBytes() { gst_buffer_unmap(buffer_, &map_); }
  MappedBytes(const MappedBytes&) = delete;
  MappedBytes& operator=(const MappedBytes&) = delete;

  ByteSpan bytes() const { return {map_.data, map_.size}; }

 private:
  GstBuffer* buffer_;
  GstMapInfo map_{};
};

/// Of a caps event, which keeps them.
inline GstCaps* caps_in(GstEvent* event) {
  GstCaps* caps = nullptr;
  gst_event_parse_caps(event, &caps);
  return caps;
}

/// Of a segment event, which keeps it.
inline const GstSegment& segment_in(GstEvent* event) {
  const GstSegment* segment = nullptr;
  gst_event_parse_segment(event, &segment);
  return *segment;
}

/// Whether what is linked to a source pad, if anything, takes such caps.
inline bool peer_takes(GstPad* source, GstCaps* caps) {
  return gst_caps_can_intersect(Ref<GstCaps>(gst_pad_peer_query_caps(source, nullptr)).get(), caps);
}

inline bool peer_is_live(GstPad* sink) {
  const Ref<GstQuery> query(gst_query_new_latency());
  gboolean live = FALSE;
  if (gst_pad_peer_query(sink, query.get())) gst_query_parse_latency(query.get(), &live, nullptr, nullptr);
  return live;
}

inline void copy_times_and_flags(GstBuffer* from, GstBuffer* to) {
  gst_buffer_copy_into(to, from, static_cast<GstBufferCopyFlags>(GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_TIMESTAMPS), 0,
                       -1);
}

inline Ref<GstBuffer> buffer_of(ByteSpan bytes) {
  return Ref<GstBuffer>(gst_buffer_new_memdup(bytes.data(), bytes.size()));
}

}  // namespace mvd::gst
