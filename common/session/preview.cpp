// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/preview.h"

#include <cmath>

namespace mvd {
namespace {

constexpr int kLongestSide = 160;
// Hardware decoders and stock parsers want at least a macroblock.
constexpr int kShortestSide = 16;
constexpr int kThumbnailQp = 36;
constexpr int kViewQp = 28;
constexpr uint8_t kBlack = 16;
constexpr uint8_t kWhite = 235;
constexpr uint8_t kNoChroma = 128;

template <class T, class Convert>
void subsample(const PlaneView<const T>& from, int step, const PlaneView<uint8_t>& to, Convert convert) {
  for (int y = 0; y < to.height(); ++y) {
    for (int x = 0; x < to.width(); ++x) to.at(x, y) = convert(from.clamped(x * step, y * step));
  }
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

PreviewEncoder::PreviewEncoder(const Description& description, H264Profile profile, const Backends& backends) {
  const Size full = description.base_size();
  // Beside the many views of an array, one more is little.
  const bool whole = description.structure.joint_views;
  step_ = whole ? 1 : divide_up(std::max(full.width, full.height), kLongestSide);
  qp_ = whole ? kViewQp : kThumbnailQp;
  size_ = coded_size({std::max(full.width / step_, kShortestSide), std::max(full.height / step_, kShortestSide)});
  picture_ = black_canvas(size_).finished(description.layout.views[0].colorimetry);
  encoder_ = backends.h264_encoder(
      {size_, picture_.colorimetry, description.frame_rate, description.pixel_aspect, profile}, SpeedPreset::Fast);
}

Bytes PreviewEncoder::encode(const View& view, bool key) {
  const Canvas canvas = black_canvas(size_);
  if (!view.texture.empty()) {
    for (size_t i = 0; i < canvas.planes.size(); ++i) {
      subsample(view.texture.planes[i], step_, canvas.planes[i], [](uint8_t value) { return value; });
    }
  } else if (view.depth.is_float()) {
    subsample(view.depth.floats, step_, canvas.planes[0],
              [&view](float value) { return grey_of(value, view.geometry.depth_format); });
  } else if (!view.depth.empty()) {
    subsample(view.depth.samples, step_, canvas.planes[0],
              [&view](uint16_t value) { return grey_of(value, view.depth.bits, view.geometry.depth_format); });
  }
  if (!view.texture.empty() || !view.depth.empty()) picture_ = canvas.finished(picture_.colorimetry);
  return encoder_->encode(picture_, qp_, key);
}

}  // namespace mvd
