// SPDX-License-Identifier: LGPL-2.1-or-later
// The raw format and buffer that a decoded frame leaves in.
#pragma once

#include "common/session/decode_result.h"
#include "gst/raw.h"

namespace mvd::gst {

/// Template caps.
std::string decoded_caps();

/// The custom meta with the error bound that a frame states.
inline constexpr const char* kBoundMeta = "GstMvdErrorBoundMeta";

class DecodedOutput {
 public:
  /// `carrier` is what the coded caps say.
  DecodedOutput(const DecodedFrame& decoded, const GstVideoInfo& carrier);

  /// As it was coded.
  const RawFormat& native_format() const { return native_; }
  /// For a downstream that does not take that: I420 for any colour, and the other byte order for 16-bit depth.
  RawFormat fallback() const;
  bool is_exact_colour() const { return !decoded_.frame.views[0].exact.empty(); }

  /// In one of the two formats. The base picture is written into `pooled`, if that is given.
  Ref<GstBuffer> buffer(const RawFormat& format, Ref<GstBuffer> pooled) const;

 private:
  const DecodedFrame& decoded_;
  RawFormat native_;
};

}  // namespace mvd::gst
