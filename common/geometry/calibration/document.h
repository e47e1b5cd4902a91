// SPDX-License-Identifier: LGPL-2.1-or-later
// The YAML, JSON, XML and INI files that calibration tools write, as one kind of tree.
//
// OpenCV's own reader is not used, because a malformed file can crash it.
#pragma once

#include "common/geometry/calibration/node.h"

namespace mvd::calibration {

/// Nothing if the text is none of the four kinds. Names such as Camera.fx become groups.
std::optional<Node> read_document(std::string_view text, std::string_view file);

}  // namespace mvd::calibration
