// SPDX-License-Identifier: LGPL-2.1-or-later
// Colour as its camera gave it, for those who want it back bit for bit.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "common/base/plane.h"

namespace mvd {

/// A way to store 8-bit colour.
struct PixelFormat {
  /// As GStreamer spells it.
  const char* name;
  bool rgb;
  /// Y, Cb, Cr or R, G, B; a fourth is alpha or padding.
  int components;
  /// How often the second and third components are halved, across and down.
  int x_shift;
  int y_shift;

  Size size_of(int component, Size picture) const {
    if (component != 1 && component != 2) return picture;
    return {divide_up(picture.width, 1 << x_shift), divide_up(picture.height, 1 << y_shift)};
  }
};

/// A format's place here is its number in a stream, so the list only grows.
inline constexpr PixelFormat kPixelFormats[] = {
    {"I420", false, 3, 1, 1}, {"YV12", false, 3, 1, 1},  {"NV12", false, 3, 1, 1}, {"NV21", false, 3, 1, 1},
    {"YUY2", false, 3, 1, 0}, {"UYVY", false, 3, 1, 0},  {"YVYU", false, 3, 1, 0}, {"Y42B", false, 3, 1, 0},
    {"Y444", false, 3, 0, 0}, {"GRAY8", false, 1, 0, 0}, {"RGB", true, 3, 0, 0},   {"BGR", true, 3, 0, 0},
    {"RGBx", true, 4, 0, 0},  {"BGRx", true, 4, 0, 0},   {"xRGB", true, 4, 0, 0},  {"xBGR", true, 4, 0, 0},
    {"RGBA", true, 4, 0, 0},  {"BGRA", true, 4, 0, 0},   {"ARGB", true, 4, 0, 0},  {"ABGR", true, 4, 0, 0},
};

/// Null if there is none of that name.
inline const PixelFormat* find_pixel_format(std::string_view name) {
  for (const PixelFormat& format : kPixelFormats) {
    if (name == format.name) return &format;
  }
  return nullptr;
}

/// Its components lie apart, however its format interleaves them.
struct ExactTexture {
  /// An entry of kPixelFormats.
  const PixelFormat* format = nullptr;
  std::vector<Plane<const uint8_t>> components;

  bool empty() const { return format == nullptr; }
};

}  // namespace mvd
