// SPDX-License-Identifier: LGPL-2.1-or-later
// Bounds on what is accepted, checked before anything is allocated.
#pragma once

#include <cstddef>
#include <cstdint>

namespace mvd {

inline constexpr int kMaxSide = 16384;
inline constexpr int kMaxViews = 64;
inline constexpr int64_t kMaxFrameSamples = int64_t{1} << 28;
/// In pixels, of H.264 or H.265 that no description vouches for: the most that any level of either allows.
inline constexpr int64_t kMaxPlainPictureArea = int64_t{8192} * 4352;
inline constexpr size_t kMaxAccessUnitBytes = size_t{1} << 30;
inline constexpr size_t kMaxUnitsPerFrame = 8192;
inline constexpr int kMaxLayers = 255;
inline constexpr int kMaxQp = 51;
inline constexpr int kMaxThreads = 256;

}  // namespace mvd
