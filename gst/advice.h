// SPDX-License-Identifier: LGPL-2.1-or-later
// The library's advice, in terms of elements and properties.
#pragma once

#include "common/base/advice.h"

namespace mvd::gst {

/// A sentence with a space before it, or nothing.
inline const char* hint_for(Advice advice) {
  switch (advice) {
    case Advice::None:
    case Advice::UseFullBuild:
    case Advice::UseOrdinaryPlayer:
    case Advice::CorrectOption:
      return "";
    case Advice::GiveDepth:
      return " Give it GRAY16_LE or GRAY8 depth, or join colour and depth with mvdmux.";
    case Advice::GiveTexture:
      return " Join colour to each view with mvdmux, or use depthedgeenc for depth alone.";
    case Advice::GiveTextureToRender:
      return " Join colour to the depth with mvdmux, or show the depth with depthcolorize.";
    case Advice::GiveMoreViews:
      return " Join more with mvdmux, or use depthedgeenc.";
    case Advice::RegisterDepth:
      return " Join one to it with mvdmux (and mvdregister), or use tune=depth.";
    case Advice::ScaleViewsAlike:
      return " Scale them alike before mvdmux.";
    case Advice::GiveIntegerDepth:
      return " Put depthfromfloat before it, or use disparitylosslessenc.";
    case Advice::UseAnyDecoder:
      return " Decode it with mvddec.";
    case Advice::ParseVideo:
      return " Put h264parse or h265parse upstream.";
    case Advice::GiveCalibration:
      return " Set calibration too.";
    case Advice::GiveDepthScale:
      return " Set depth-scale.";
    case Advice::GiveDepthRange:
      return " Set z-near and z-far.";
    case Advice::GiveIntrinsics:
      return " The property is intrinsics.";
    case Advice::UseMetricKinectDepth:
      return " Use depth-format=metric, and then mvdregister if depth must be registered.";
    case Advice::KeepViews:
      return " Leave the views property at 0.";
    case Advice::KeepDepth:
      return " Do not set depth=false.";
    case Advice::UseSelfGuidedSideInfo:
      return " Set side-info to fused, obmc or key-flow.";
  }
  return "";
}

}  // namespace mvd::gst
