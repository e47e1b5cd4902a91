// SPDX-License-Identifier: LGPL-2.1-or-later
// The libraries that the user's data goes through. Only those of a build's features are defined.
#pragma once

#include "common/session/data_units.h"

namespace mvd {

Bytes zstd_pack(ByteSpan bytes);
Bytes zstd_unpack(ByteSpan packed, size_t most_bytes);
Bytes jxl_pack_jpeg(ByteSpan jpeg);
Bytes jxl_unpack_jpeg(ByteSpan packed, size_t size);

/// Those that this build has.
DataBackends data_backends();

}  // namespace mvd
