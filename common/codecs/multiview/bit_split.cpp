// SPDX-License-Identifier: LGPL-2.1-or-later
// The constants were searched on stereo video and stills, for the mean PSNR of the coded views and the one between.
#include "common/codecs/multiview/bit_split.h"

#include <cmath>

#include "common/hybrid/depth/rendering.h"

namespace mvd::multiview {
namespace {

// By tier: what the further views add to the qp. They lean on the base view, so its bits are the better spent.
constexpr std::array kViewOffsets = {2, 4, 5, 6};
// Of depth, over that of the further views.
constexpr int kDepthOffset = 1;
// How much an error in a rendered view counts, beside one in a coded view.
constexpr double kRenderedShare = 0.18;
// The same, for depth that another view is predicted through too.
constexpr double kLentShare = 0.35;
// A view that is really rendered shows more of an error than the estimate from the texture's slope does.
constexpr double kExactShare = 0.6;
constexpr int kSearchStep = 4;
constexpr int kFarthestOffset = 8;

}  // namespace

int view_qp(int qp, int tier) {
  return std::min(qp + kViewOffsets[tier], kMaxQp);
}

hybrid::CodedDepth DepthSpender::encode(const Frame& source, PlaneView<const uint8_t> luma, int tier,
                                        hybrid::DepthMapCoder& coder, const hybrid::DepthGuides& guides,
                                        const Workers& workers) {
  const View& own = source.views[view_];
  const int texture_qp = view_qp(options_.qp, tier);
  const int qp = std::min(texture_qp + kDepthOffset, kMaxQp);
  hybrid::DepthSettings settings{qp, preset_};
  const auto code_with = [&](hybrid::DepthMapCoder& used) {
    return used.encode(own.depth, own.geometry.depth_format, settings, guides, workers);
  };
  if (!(options_.tools & kOptimisation) || own.texture.size() != own.depth.size()) {
    settings.qp = std::min(qp + kDepthOffset, kMaxQp);
    return code_with(coder);
  }

  const bool lends = (view_ <= options_.base_view && view_ > 0) ||
                     (view_ >= options_.base_view && view_ + 1 < std::ssize(source.views));
  settings.rendering = hybrid::rendering_of(source, view_, luma, preset_);
  settings.rendering.worth = (lends ? kLentShare : kRenderedShare) * std::exp2((qp - texture_qp) / 3.0);
  if (settings.rendering.reaches.empty()) return code_with(coder);

  settings.rendering.worth *= kExactShare;
  const auto set_offset = [&](int offset) {
    settings.qp = std::clamp(qp + offset, 0, kMaxQp);
    settings.lambda_scale = std::exp2((qp - settings.qp) / 3.0);
  };
  if (tier > 0) {
    set_offset(offset_);
    return code_with(coder);
  }

  const hybrid::DepthMapCoder start = coder;
  hybrid::CodedDepth best = code_with(coder);
  offset_ = 0;
  for (const int step : {kSearchStep, -kSearchStep}) {
    while (std::abs(offset_ + step) <= kFarthestOffset) {
      set_offset(offset_ + step);
      hybrid::DepthMapCoder trial = start;
      hybrid::CodedDepth coded = code_with(trial);
      if (coded.cost >= best.cost) break;
      best = std::move(coded);
      coder = trial;
      offset_ += step;
    }
    if (offset_ != 0) break;
  }
  return best;
}

}  // namespace mvd::multiview
