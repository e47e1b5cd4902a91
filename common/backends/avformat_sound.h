// SPDX-License-Identifier: LGPL-2.1-or-later
// Sound, carried from one file to another as it is coded.
#pragma once

#include <string>

namespace mvd {

/// Writes `out`, an MP4 or Matroska file by its name, with the video of the MP4 `recording` and every sound track of
/// `source`. The two videos' first frames count as one instant. Gives how many tracks that is; with none, it writes
/// nothing.
int copy_sound(const std::string& recording, const std::string& source, const std::string& out, bool ends_with_video);

}  // namespace mvd
