// SPDX-License-Identifier: LGPL-2.1-or-later
// Lets gst-device-monitor-1.0 and applications list a source's cameras.
#pragma once

#include <gst/gst.h>

#include <string>
#include <vector>

namespace mvd::gst {

struct FoundDevice {
  std::string name;
  std::string caps;
  /// What picks it on its source.
  const char* property;
  std::string value;
};

struct ProviderType {
  const char* name;
  /// Of the cameras, in one word.
  const char* kind;
  const char* source;
  std::vector<FoundDevice> (*find)();
};

bool register_device_provider(GstPlugin* plugin, const ProviderType& type);

}  // namespace mvd::gst
