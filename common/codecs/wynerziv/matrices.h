// Float planes as OpenCV sees them.
#pragma once

#include <opencv2/imgproc.hpp>

#include "common/base/plane.h"

namespace mvd::wynerziv {

/// Shares the samples.
inline cv::Mat1f matrix_of(const PlaneView<float>& plane) {
  return {plane.height(), plane.width(), plane.row(0), plane.stride() * sizeof(float)};
}

inline Plane<float> resized(const Plane<float>& plane, Size size) {
  if (plane.size() == size) return plane;
  const auto result = Plane<float>::uninitialised(size);
  cv::resize(matrix_of(plane), matrix_of(result), {size.width, size.height}, 0, 0,
             size.width < plane.width() ? cv::INTER_AREA : cv::INTER_LINEAR);
  return result;
}

/// `picture` at each place + step * (x, y).
inline cv::Mat1f moved(const cv::Mat1f& picture, const cv::Mat1f& x, const cv::Mat1f& y, float step) {
  if (step == 0) return picture;
  cv::Mat2f places(x.size());
  for (int v = 0; v < x.rows; ++v) {
    for (int u = 0; u < x.cols; ++u) {
      places(v, u) = {static_cast<float>(u) + step * x(v, u), static_cast<float>(v) + step * y(v, u)};
    }
  }
  cv::Mat1f result;
  cv::remap(picture, result, places, cv::noArray(), cv::INTER_LINEAR, cv::BORDER_REPLICATE);
  return result;
}

}  // namespace mvd::wynerziv
