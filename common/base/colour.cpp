// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/base/colour.h"

#include <cmath>

namespace mvd {
namespace {

constexpr int kFractionBits = 14;
constexpr int kHalf = 1 << (kFractionBits - 1);
constexpr int kNoChroma = 128;

int fixed(double value) {
  return static_cast<int>(std::lround(value * (1 << kFractionBits)));
}

// The shares of luma, and how far luma and chroma reach of the 255 levels.
struct Matrix : LumaShares {
  double green = 1 - red - blue;
  double luma_range;
  double chroma_range;
  int black;

  explicit Matrix(const Colorimetry& colorimetry)
      : LumaShares(luma_shares(colorimetry)),
        luma_range(colorimetry.full_range ? 1 : 219 / 255.),
        chroma_range(colorimetry.full_range ? 1 : 224 / 255.),
        black(colorimetry.full_range ? 0 : 16) {}
};

// One row of a chroma plane at the luma's size, in sixteenths around 0. A sample between two luma places gives three
// quarters to the nearer; one that lies on a luma place gives it all, and half to the next.
void widen_chroma(const PlaneView<const uint8_t>& plane, const PixelFormat& format, bool cosited, int y,
                  std::vector<int16_t>& narrow, std::vector<int16_t>& wide) {
  const int width = plane.width();
  const uint8_t* own = plane.row(y >> format.y_shift);
  const uint8_t* other = format.y_shift ? &plane.clamped(0, y / 2 + (y % 2 ? 1 : -1)) : own;
  int16_t* __restrict from = narrow.data() + 1;
  int16_t* __restrict to = wide.data();
  for (int x = 0; x < width; ++x) from[x] = static_cast<int16_t>(3 * own[x] + other[x] - 4 * kNoChroma);
  from[-1] = from[0];
  from[width] = from[width - 1];
  if (format.x_shift == 0) {
    for (int x = 0; x < width; ++x) to[x] = static_cast<int16_t>(4 * from[x]);
    return;
  }
  const int16_t before = cosited ? 0 : 1;
  const int16_t after = cosited ? 2 : 1;
  for (ptrdiff_t x = 0; x < width; ++x) {
    to[2 * x] = static_cast<int16_t>((4 - before) * from[x] + before * from[x - 1]);
    to[2 * x + 1] = static_cast<int16_t>((4 - after) * from[x] + after * from[x + 1]);
  }
}

void interleave(const std::array<const uint8_t*, kRgbBytes>& rows, int width, uint8_t* __restrict to) {
  const auto [red, green, blue] = rows;
  for (ptrdiff_t x = 0; x < width; ++x) {
    to[kRgbBytes * x] = red[x];
    to[kRgbBytes * x + 1] = green[x];
    to[kRgbBytes * x + 2] = blue[x];
  }
}

void write_yuv_as_rgb(const ExactTexture& yuv, const Colorimetry& colorimetry, const PlaneView<uint8_t>& pixels) {
  const Matrix matrix(colorimetry);
  const int width = yuv.components[0].width();
  const double to_red = 2 * (1 - matrix.red) / matrix.chroma_range / 16;
  const double to_blue = 2 * (1 - matrix.blue) / matrix.chroma_range / 16;
  // By colour: the weights of Cb and Cr.
  const std::array<std::array<int16_t, 2>, kRgbBytes> weights = {
      {{0, static_cast<int16_t>(fixed(to_red))},
       {static_cast<int16_t>(fixed(-to_blue * matrix.blue / matrix.green)),
        static_cast<int16_t>(fixed(-to_red * matrix.red / matrix.green))},
       {static_cast<int16_t>(fixed(to_blue)), 0}}};
  const auto gain = static_cast<int16_t>(fixed(1 / matrix.luma_range));
  const int offset = kHalf - gain * matrix.black;
  std::vector<int16_t> narrow(width + 2);
  std::vector<int16_t> cb(width + 1);
  std::vector<int16_t> cr(width + 1);
  const auto rows = Plane<uint8_t>::uninitialised({width, kRgbBytes});
  for (int y = 0; y < pixels.height(); ++y) {
    widen_chroma(yuv.components[1], *yuv.format, colorimetry.chroma_cosited, y, narrow, cb);
    widen_chroma(yuv.components[2], *yuv.format, colorimetry.chroma_cosited, y, narrow, cr);
    const uint8_t* luma = yuv.components[0].row(y);
    for (int colour = 0; colour < kRgbBytes; ++colour) {
      uint8_t* __restrict to = rows.row(colour);
      const auto [of_cb, of_cr] = weights[colour];
      for (int x = 0; x < width; ++x) {
        const auto level =
            static_cast<int16_t>((gain * luma[x] + of_cb * cb[x] + of_cr * cr[x] + offset) >> kFractionBits);
        to[x] = static_cast<uint8_t>(std::min<int16_t>(std::max<int16_t>(level, 0), UINT8_MAX));
      }
    }
    interleave({rows.row(0), rows.row(1), rows.row(2)}, width, pixels.row(y));
  }
}

}  // namespace

LumaShares luma_shares(const Colorimetry& colorimetry) {
  constexpr int kBt2020 = 9;
  if (colorimetry.matrix == kBt709.matrix) return {0.2126, 0.0722};
  return colorimetry.matrix == kBt2020 ? LumaShares{0.2627, 0.0593} : LumaShares{0.299, 0.114};
}

ExactTexture exact_texture_of(const View& view) {
  if (!view.exact.empty()) return view.exact;
  return {find_pixel_format("I420"), {view.texture.planes.begin(), view.texture.planes.end()}};
}

ExactTexture split_rgb(const PlaneView<const uint8_t>& pixels) {
  ExactTexture rgb = {find_pixel_format("RGB")};
  const int width = pixels.width() / kRgbBytes;
  for (int colour = 0; colour < kRgbBytes; ++colour) {
    const auto plane = Plane<uint8_t>::uninitialised({width, pixels.height()});
    for (int y = 0; y < plane.height(); ++y) {
      const uint8_t* from = pixels.row(y) + colour;
      uint8_t* __restrict to = plane.row(y);
      for (ptrdiff_t x = 0; x < width; ++x) to[x] = from[kRgbBytes * x];
    }
    rgb.components.emplace_back(plane);
  }
  return rgb;
}

Texture texture_of_rgb(const ExactTexture& rgb) {
  constexpr int kLeastHighDefinitionRows = 720;
  const Size size = rgb.components[0].size();
  const Colorimetry colorimetry = size.height >= kLeastHighDefinitionRows ? kBt709 : Colorimetry{};
  const Matrix m(colorimetry);
  const Canvas canvas(size);
  const auto mix = [](const auto& rows, const std::array<double, kRgbBytes>& shares, double gain, int base, int width,
                      uint8_t* __restrict to) {
    const auto weight = [&](int colour) { return static_cast<int16_t>(fixed(gain * shares[colour])); };
    const int16_t red = weight(0);
    const int16_t green = weight(1);
    const int16_t blue = weight(2);
    const auto [reds, greens, blues] = rows;
    const int offset = (base << kFractionBits) + kHalf;
    for (int x = 0; x < width; ++x) {
      to[x] = static_cast<uint8_t>((red * reds[x] + green * greens[x] + blue * blues[x] + offset) >> kFractionBits);
    }
  };
  for (int y = 0; y < size.height; ++y) {
    const std::array rows = {rgb.components[0].row(y), rgb.components[1].row(y), rgb.components[2].row(y)};
    mix(rows, {m.red, m.green, m.blue}, m.luma_range, m.black, size.width, canvas.planes[0].row(y));
  }
  // Of each 2x2 pixels; beyond an odd side, the last ones count twice.
  const Size half = chroma_size(size);
  const auto sums = Plane<int16_t>::uninitialised({half.width, kRgbBytes});
  for (int y = 0; y < half.height; ++y) {
    for (int colour = 0; colour < kRgbBytes; ++colour) {
      const uint8_t* upper = rgb.components[colour].row(2 * y);
      const uint8_t* lower = &rgb.components[colour].clamped(0, 2 * y + 1);
      int16_t* __restrict to = sums.row(colour);
      to[half.width - 1] = static_cast<int16_t>(2 * (upper[size.width - 1] + lower[size.width - 1]));
      for (ptrdiff_t x = 0; x < size.width / 2; ++x) {
        to[x] = static_cast<int16_t>(upper[2 * x] + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1]);
      }
    }
    const std::array rows = {sums.row(0), sums.row(1), sums.row(2)};
    const double gain = m.chroma_range / 2 / 4;
    mix(rows, {-m.red, -m.green, 1 - m.blue}, gain / (1 - m.blue), kNoChroma, half.width, canvas.planes[1].row(y));
    mix(rows, {1 - m.red, -m.green, -m.blue}, gain / (1 - m.red), kNoChroma, half.width, canvas.planes[2].row(y));
  }
  return canvas.finished(colorimetry);
}

void write_rgb(const View& view, const PlaneView<uint8_t>& pixels) {
  const ExactTexture exact = exact_texture_of(view);
  const Texture& texture = view.texture;
  const bool grey = exact.format->components == 1;
  if (!exact.format->rgb && !grey) return write_yuv_as_rgb(exact, texture.colorimetry, pixels);
  for (int y = 0; y < pixels.height(); ++y) {
    const auto row = [&](int colour) { return exact.components[grey ? 0 : colour].row(y); };
    interleave({row(0), row(1), row(2)}, texture.size().width, pixels.row(y));
  }
}

}  // namespace mvd
