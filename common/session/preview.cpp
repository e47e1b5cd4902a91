// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/preview.h"

#include <cmath>

namespace mvd {
namespace {

constexpr int kLongestSide = 160;
// Hardware decoders and stock parsers want at least a macroblock.
constexpr int kShortestSide = 16;
constexpr int kThumbnailQp = 36;
constexpr int kEnlargedQp = 44;
constexpr int kViewQp = 28;
constexpr uint8_t kBlack = 16;
constexpr uint8_t kWhite = 235;
constexpr uint8_t kNoChroma = 128;

template <class T, class Convert>
void subsample(const PlaneView<const T>& from, const PlaneView<uint8_t>& to, Convert convert) {
  std::vector<int> columns(to.width());
  for (int x = 0; x < to.width(); ++x) columns[x] = x * from.width() / to.width();
  for (int y = 0; y < to.height(); ++y) {
    const T* row = from.row(y * from.height() / to.height());
    std::ranges::transform(columns, to.row(y), [&](int x) { return convert(row[x]); });
  }
}

// Android's players size a decoder's input buffers at half a byte for each pixel, and stop at a frame that is larger.
Size with_room(Size size, size_t frame_bytes) {
  constexpr double kPixelsPerByte = 2;
  // What nearly every hardware decoder takes.
  constexpr double kMostPixels = 1920 * 1080;
  constexpr double kLongest = 4096;
  const double pixels = std::min(kPixelsPerByte * static_cast<double>(frame_bytes), kMostPixels);
  const double zoom =
      std::min(std::sqrt(pixels / static_cast<double>(size.area())), kLongest / std::max(size.width, size.height));
  if (zoom <= 1) return size;
  return {static_cast<int>(std::ceil(size.width * zoom)), static_cast<int>(std::ceil(size.height * zoom))};
}

// A fixed curve, so that the picture does not pump: mid-grey is at these, or at half of the format's range.
constexpr double kMidGreyMetres = 1.5;
constexpr double kMidGreyPixels = 32;

uint8_t grey_of(float value, const DepthFormat& format) {
  if (!(value > 0) || std::isinf(value)) return kBlack;
  const double own = value / format.scale;
  const double ratio = format.kind == DepthKind::Metric ? kMidGreyMetres / own : own / kMidGreyPixels;
  return static_cast<uint8_t>(kWhite - (kWhite - kBlack) / (1 + ratio));
}

uint8_t grey_of(uint16_t value, int bits, const DepthFormat& format) {
  if (value == format.hole()) return kBlack;
  double nearness = value / ((1 << bits) - 1.0);
  if (format.kind != DepthKind::Inverse) {
    const double ratio = format.kind == DepthKind::Disparity ? value / format.scale / kMidGreyPixels
                                                             : format.inverse_distance(value, bits, 1) * kMidGreyMetres;
    nearness = 1 - 1 / (1 + ratio);
  }
  return static_cast<uint8_t>(kBlack + (kWhite - kBlack) * nearness);
}

Canvas black_canvas(Size size) {
  Canvas canvas(size);
  canvas.planes[0].fill(kBlack);
  canvas.planes[1].fill(kNoChroma);
  canvas.planes[2].fill(kNoChroma);
  return canvas;
}

}  // namespace

PreviewEncoder::PreviewEncoder(const Description& description, H264Profile profile, const Backends& backends,
                               size_t frame_bytes) {
  const Size full = description.base_size();
  // Beside the many views of an array, one more is little.
  const bool whole = description.structure.joint_views;
  const int step = whole ? 1 : divide_up(std::max(full.width, full.height), kLongestSide);
  const Size least = {std::max(full.width / step, kShortestSide), std::max(full.height / step, kShortestSide)};
  size_ = coded_size(with_room(least, frame_bytes));
  // A picture that is large only for the room need show no more than a thumbnail does.
  qp_ = whole ? kViewQp : size_.area() > 2 * least.area() ? kEnlargedQp : kThumbnailQp;
  picture_ = black_canvas(size_).finished(description.layout.views[0].colorimetry);
  encoder_ = backends.h264_encoder(
      {size_, picture_.colorimetry, description.frame_rate, description.pixel_aspect, profile}, SpeedPreset::Fast);
}

const std::vector<uint8_t>& PreviewEncoder::greys_of(const View& view) {
  if (greys_.empty() || greys_format_ != view.geometry.depth_format) {
    greys_format_ = view.geometry.depth_format;
    greys_.assign(UINT16_MAX + 1, kBlack);
    for (int value = 0; value < 1 << view.depth.bits; ++value)
      greys_[value] = grey_of(value, view.depth.bits, greys_format_);
  }
  return greys_;
}

Bytes PreviewEncoder::encode(const View& view, bool key) {
  const Canvas canvas = black_canvas(size_);
  if (!view.texture.empty()) {
    for (size_t i = 0; i < canvas.planes.size(); ++i) {
      subsample(view.texture.planes[i], canvas.planes[i], [](uint8_t value) { return value; });
    }
  } else if (view.depth.is_float()) {
    subsample(view.depth.floats, canvas.planes[0],
              [&view](float value) { return grey_of(value, view.geometry.depth_format); });
  } else if (!view.depth.empty()) {
    subsample(view.depth.samples, canvas.planes[0], [&greys = greys_of(view)](uint16_t value) { return greys[value]; });
  }
  if (!view.texture.empty() || !view.depth.empty()) picture_ = canvas.finished(picture_.colorimetry);
  return encoder_->encode(picture_, qp_, key);
}

}  // namespace mvd
