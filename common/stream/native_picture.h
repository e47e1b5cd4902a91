// SPDX-License-Identifier: LGPL-2.1-or-later
// A decoded picture as its stream has it, where a texture cannot say all: deeper, with other chroma, or interlaced.
#pragma once

#include <memory>

#include "common/base/frame.h"

namespace mvd {

struct NativePicture {
  /// As GStreamer spells it; null for 8-bit 4:2:0, and for what only the texture shows.
  const char* format = nullptr;
  /// The bytes of each plane's rows.
  std::vector<Plane<const uint8_t>> planes;
  bool full_range = false;
  bool interlaced = false;
  bool top_field_first = false;
};

/// It rides in the owner of the texture's luma, so it follows the texture through code that has no use for it.
struct NativeOwner {
  NativePicture picture;
  std::shared_ptr<const void> luma;

  void operator()(const void* /*samples*/) const {}
};

inline Texture with_native(Texture texture, NativePicture picture) {
  const Plane<const uint8_t> luma = texture.luma();
  texture.planes[0] = {luma, std::shared_ptr<const void>(luma.row(0), NativeOwner{std::move(picture), luma.owner()})};
  return texture;
}

/// Null if the texture is the picture itself.
inline const NativePicture* native_of(const Texture& texture) {
  const NativeOwner* owner = std::get_deleter<NativeOwner>(texture.luma().owner());
  return owner ? &owner->picture : nullptr;
}

}  // namespace mvd
