// SPDX-License-Identifier: LGPL-2.1-or-later
// What a user can do about an error. The library says what is wrong; each front end words the advice, in terms of its
// own elements, arguments or flags.
#pragma once

#include "common/base/error.h"

namespace mvd {

enum class Advice : uint8_t {
  None = 0,
  GiveDepth,
  GiveTexture,
  GiveTextureToRender,
  GiveMoreViews,
  RegisterDepth,
  ScaleViewsAlike,
  GiveIntegerDepth,
  UseAnyDecoder,
  ParseVideo,
  GiveCalibration,
  GiveDepthScale,
  GiveDepthRange,
  GiveIntrinsics,
  UseMetricKinectDepth,
  KeepViews,
  KeepDepth,
  UseSelfGuidedSideInfo,
  UseFullBuild,
  UseOrdinaryPlayer,
  CorrectOption,
};

}  // namespace mvd
