// SPDX-License-Identifier: LGPL-2.1-or-later
// How a Wyner-Ziv decoder reaches its encoder.
#pragma once

#include <string>

#include "gst/handles.h"

namespace mvd::gst {

/// Within a pipeline, a request is a custom query that goes upstream.
inline constexpr const char* kQueryName = "mvd-syndrome-request";

struct ChannelSettings {
  bool feedback = false;
  std::string host = "127.0.0.1";
  int port = 0;
  int timeout_ms = 2000;
};

inline void put_bytes(GstQuery* query, const char* field, ByteSpan bytes) {
  const Ref<GstBuffer> buffer(bytes.empty() ? gst_buffer_new() : buffer_of(bytes).release());
  gst_structure_set(gst_query_writable_structure(query), field, GST_TYPE_BUFFER, buffer.get(), nullptr);
}

inline Bytes bytes_in(GstQuery* query, const char* field) {
  const GValue* value = gst_structure_get_value(gst_query_get_structure(query), field);
  if (!value || !GST_VALUE_HOLDS_BUFFER(value)) return {};
  const MappedBytes mapped(gst_value_get_buffer(value));
  return {mapped.bytes().begin(), mapped.bytes().end()};
}

}  // namespace mvd::gst
