// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/thumbnail.h"

#include <cmath>
#include <numeric>

namespace mvd::gst {
namespace {

constexpr int kSamplesPerCellSide = 6;

// With a mean of 0 and a length of 1, so that a dot product is a correlation. Nothing for a flat picture.
std::optional<Thumbnail> normalised(Thumbnail cells) {
  constexpr float kLeastContrast = 0.03F;
  const float mean = std::accumulate(cells.begin(), cells.end(), 0.F) / cells.size();
  for (float& cell : cells) cell -= mean;
  const float length = std::sqrt(std::inner_product(cells.begin(), cells.end(), cells.begin(), 0.F));
  if (!(length > kLeastContrast * mean * kThumbnailSide)) return std::nullopt;
  for (float& cell : cells) cell /= length;
  return cells;
}

// The bits of `turn` mirror across, mirror down, and transpose.
float correlation(const Thumbnail& a, const Thumbnail& b, int turn) {
  float sum = 0;
  for (int y = 0; y < kThumbnailSide; ++y) {
    for (int x = 0; x < kThumbnailSide; ++x) {
      const int u = turn & 1 ? kThumbnailSide - 1 - x : x;
      const int v = turn & 2 ? kThumbnailSide - 1 - y : y;
      sum += a[y * kThumbnailSide + x] * b[turn & 4 ? u * kThumbnailSide + v : v * kThumbnailSide + u];
    }
  }
  return sum;
}

}  // namespace

Thumbnail thumbnail_of(GstBuffer* buffer, const GstVideoInfo& info) {
  Thumbnail cells{};
  const guint bits = info.finfo->bits;
  if ((bits != 8 && bits != 16) || GST_VIDEO_INFO_COMP_DEPTH(&info, 0) != bits ||
      GST_VIDEO_INFO_COMP_PSTRIDE(&info, 0) == 0 || GST_VIDEO_FORMAT_INFO_IS_TILED(info.finfo)) {
    return cells;
  }
  const MappedPicture mapped(buffer, info, GST_MAP_READ);
  const bool little_endian = GST_VIDEO_FORMAT_INFO_IS_LE(info.finfo);
  constexpr int kSamples = kThumbnailSide * kSamplesPerCellSide;
  constexpr std::array kLumaWeights = {0.3F, 0.59F, 0.11F};
  const int components = GST_VIDEO_INFO_IS_RGB(&info) ? 3 : 1;
  for (int component = 0; component < components; ++component) {
    const float weight = components == 1 ? 1 : kLumaWeights[component];
    const ptrdiff_t step = GST_VIDEO_FRAME_COMP_PSTRIDE(&mapped.frame, component);
    const ptrdiff_t stride = GST_VIDEO_FRAME_COMP_STRIDE(&mapped.frame, component);
    for (int y = 0; y < kSamples; ++y) {
      const uint8_t* row =
          GST_VIDEO_FRAME_COMP_DATA(&mapped.frame, component) + (2 * y + 1) * info.height / (2 * kSamples) * stride;
      for (int x = 0; x < kSamples; ++x) {
        const uint8_t* at = row + (2 * x + 1) * info.width / (2 * kSamples) * step;
        const int value = bits == 8 ? *at : little_endian ? GST_READ_UINT16_LE(at) : GST_READ_UINT16_BE(at);
        cells[y / kSamplesPerCellSide * kThumbnailSide + x / kSamplesPerCellSide] += weight * static_cast<float>(value);
      }
    }
  }
  return cells;
}

Likeness compare(const Thumbnail& before, const Thumbnail& now) {
  // Scaling moves the samples by less than a pixel, which leaves a correlation above this in all but pure noise.
  constexpr float kAlike = 0.9F;
  // A flip fits so many times better than no flip does, so that a symmetrical picture raises no alarm.
  constexpr float kClearlyBetter = 4;
  constexpr float kNoise = 0.01F;
  const std::optional<Thumbnail> a = before == now ? std::nullopt : normalised(before);
  const std::optional<Thumbnail> b = a ? normalised(now) : std::nullopt;
  if (!b) return Likeness::Same;
  const float upright = correlation(*a, *b, 0);
  for (int turn = 1; turn < 8; ++turn) {
    const float turned = correlation(*a, *b, turn);
    if (turned > kAlike && 1 - upright > kClearlyBetter * (1 - turned) + kNoise) return Likeness::Flipped;
  }
  return upright > kAlike ? Likeness::Same : Likeness::Different;
}

}  // namespace mvd::gst
