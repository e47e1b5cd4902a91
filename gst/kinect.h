// SPDX-License-Identifier: LGPL-2.1-or-later
// Kinects as GStreamer sees them.
#pragma once

#include <gst/gst.h>

#include "common/backends/kinect.h"
#include "gst/raw.h"

namespace mvd::gst {

RawFormat kinect_format(bool texture);
/// Lets gst-device-monitor-1.0 and applications list Kinects.
bool register_kinect_provider(GstPlugin* plugin);

}  // namespace mvd::gst
