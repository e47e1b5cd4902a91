// SPDX-License-Identifier: LGPL-2.1-or-later
// When a buffer's picture was taken: its GstReferenceTimestampMeta of timestamp/x-unix.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <optional>

namespace mvd::gst {

/// In nanoseconds since 1970.
std::optional<int64_t> capture_time_of(GstBuffer* buffer);
/// In place of any that the buffer has. Nothing changes if there is no time.
void set_capture_time(GstBuffer* buffer, std::optional<int64_t> time);
bool is_capture_time(const GstMeta* meta);

}  // namespace mvd::gst
