// SPDX-License-Identifier: LGPL-2.1-or-later
// GStreamer's leak tracer, as a judge of every test.
#pragma once

#include <gst/gst.h>

#include <string>

namespace mvd::test {

/// Before gst_init(): GStreamer never frees a list of log functions that it has replaced.
void take_over_the_log();
/// From now on a test fails if it leaves a GStreamer object behind. The coretracers plugin must be loaded.
void watch_for_leaks();
/// The objects that live now and did not when the last test ended, one a line.
std::string new_live_objects();

}  // namespace mvd::test
