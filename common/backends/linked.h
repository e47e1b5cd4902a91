// SPDX-License-Identifier: LGPL-2.1-or-later
// The back ends of this build, for each kind of front end. A front end links only the libraries of the set that it
// uses.
#pragma once

#include "common/base/backends.h"

namespace mvd {

/// What every set has: the picture codecs, gzip, and threads that last for one loop.
Backends codec_backends();
/// For the plugin, which leaves containers to GStreamer: also oneTBB and OpenCV.
const Backends& pipeline_backends();
/// For libmvd: also containers.
const Backends& library_backends();

}  // namespace mvd
