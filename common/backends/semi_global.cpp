// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/backends/semi_global.h"

#include <opencv2/calib3d.hpp>

namespace mvd {
namespace {

// Single samples are compared, since blocks would widen objects.
constexpr int kBlockSide = 1;
// What a change of one pixel between neighbours costs, and any larger one.
constexpr int kSlopePenalty = 8;
constexpr int kJumpPenalty = 32;
// OpenCV's own left-right check has only the left view's costs to go by. The caller makes a full one.
constexpr int kNoCheck = stereo::kMaxDisparity;
constexpr int kLargestGradient = 63;
// In per cent: by how much the best match must beat the others.
constexpr int kUniqueness = 5;
// A patch whose disparities are unlike all around it is dropped, unless it has so many samples and such a share.
constexpr int kSmallestPatch = 25;
constexpr int kPatchesPerPicture = 4000;
// OpenCV tries disparities in groups of this many.
constexpr int kGroup = 16;

// OpenCV leaves out as many columns at the left as it tries disparities, so it is given that many more.
cv::Mat3b widened(const stereo::Colours& colours, int margin) {
  cv::Mat3b picture(colours.height(), margin + colours.width() + 2);
  for (int y = 0; y < picture.rows; ++y) {
    for (int x = 0; x < picture.cols; ++x) picture(y, x) = cv::Vec3b(colours.clamped(x - margin, y).data());
  }
  return picture;
}

}  // namespace

stereo::Disparities match_semi_globally(const stereo::Colours& left, const stereo::Colours& right, int max_disparity) {
  static_assert(int{cv::StereoMatcher::DISP_SCALE} == stereo::kUnitsPerPixel);
  const int count = divide_up(max_disparity + 1, kGroup) * kGroup;
  const int smallest_patch = std::max(kSmallestPatch, static_cast<int>(left.size().area() / kPatchesPerPicture));
  cv::Mat1s found;
  // The other modes start threads of their own, or keep every cost of the picture.
  cv::StereoSGBM::create(0, count, kBlockSide, kSlopePenalty, kJumpPenalty, kNoCheck, kLargestGradient, kUniqueness,
                         smallest_patch, 1, cv::StereoSGBM::MODE_SGBM)
      ->compute(widened(left, count), widened(right, count), found);
  stereo::Disparities out(left.size());
  for (int y = 0; y < out.height(); ++y) {
    for (int x = 0; x < out.width(); ++x) {
      const int disparity = found(y, count + x);
      if (disparity < 0 || disparity > max_disparity * stereo::kUnitsPerPixel) continue;
      out.at(x, y) = static_cast<int16_t>(std::max(disparity, 1));
    }
  }
  return out;
}

}  // namespace mvd
