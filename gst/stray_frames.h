// SPDX-License-Identifier: LGPL-2.1-or-later
// Gives a frame that lost its picture on the way a buffer of its own; see common/stream/merged_frames.h.
#pragma once

#include "gst/coded.h"

namespace mvd::gst {

/// One buffer for each frame in `buffer`, in order. Only a buffer that follows a gap is looked into.
std::vector<Ref<GstBuffer>> split_frames(Ref<GstBuffer> buffer, const CodedInput& input, Carriage carriage,
                                         Fraction frame_rate);

}  // namespace mvd::gst
