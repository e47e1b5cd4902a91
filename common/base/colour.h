// SPDX-License-Identifier: LGPL-2.1-or-later
// Between RGB pictures and textures.
#pragma once

#include "common/base/frame.h"

namespace mvd {

inline constexpr int kRgbBytes = 3;
inline constexpr Colorimetry kBt709 = {1, 1, 1};

/// How much of luma is red, and how much blue.
struct LumaShares {
  double red;
  double blue;
};
/// BT.601's for any matrix but BT.709 and BT.2020.
LumaShares luma_shares(const Colorimetry& colorimetry);

/// The view's exact colour. Planar 4:2:0 needs no conversion, so a view that has none has it in its texture.
ExactTexture exact_texture_of(const View& view);

/// A row of `pixels` is red, green and blue by turns.
ExactTexture split_rgb(const PlaneView<const uint8_t>& pixels);
/// In limited range: BT.709 from 720 rows on and BT.601 below, which is what players assume where they do not ask.
Texture texture_of_rgb(const ExactTexture& rgb);
/// Of the view's exact colour if it has that, and else of its texture.
void write_rgb(const View& view, const PlaneView<uint8_t>& pixels);

}  // namespace mvd
