// SPDX-License-Identifier: LGPL-2.1-or-later
// The `stats` property and the mvd-stats message.
#pragma once

#include "common/codecs/codec.h"
#include "gst/element.h"

namespace mvd::gst {

void add_stats_property(Properties& properties);
/// Makes the counters readable from any thread.
void publish_stats(Element& element, const Statistics& statistics);
void post_stats(GstElement* element);

}  // namespace mvd::gst
