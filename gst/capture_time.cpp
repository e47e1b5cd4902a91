// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/capture_time.h"

#include "gst/handles.h"

namespace mvd::gst {
namespace {

GstCaps* unix_reference() {
  static GstStaticCaps reference = GST_STATIC_CAPS("timestamp/x-unix");
  return gst_static_caps_get(&reference);
}

}  // namespace

std::optional<int64_t> capture_time_of(GstBuffer* buffer) {
  const auto* meta = gst_buffer_get_reference_timestamp_meta(buffer, Ref<GstCaps>(unix_reference()).get());
  if (meta) return static_cast<int64_t>(meta->timestamp);
  // No stream runs for thirty years: such a timestamp is itself a Unix time.
  constexpr GstClockTime kYear2001 = 1'000'000'000 * GST_SECOND;
  if (GST_BUFFER_PTS_IS_VALID(buffer) && buffer->pts >= kYear2001) return static_cast<int64_t>(buffer->pts);
  return std::nullopt;
}

void set_capture_time(GstBuffer* buffer, std::optional<int64_t> time) {
  if (!time || !GST_CLOCK_TIME_IS_VALID(*time)) return;
  const Ref<GstCaps> reference(unix_reference());
  if (auto* meta = gst_buffer_get_reference_timestamp_meta(buffer, reference.get())) {
    meta->timestamp = *time;
  } else {
    gst_buffer_add_reference_timestamp_meta(buffer, reference.get(), *time, GST_CLOCK_TIME_NONE);
  }
}

bool is_capture_time(const GstMeta* meta) {
  return meta->info->api == GST_REFERENCE_TIMESTAMP_META_API_TYPE &&
         gst_caps_is_subset(reinterpret_cast<const GstReferenceTimestampMeta*>(meta)->reference,
                            Ref<GstCaps>(unix_reference()).get());
}

}  // namespace mvd::gst
