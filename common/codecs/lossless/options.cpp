// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/lossless.h"

namespace mvd::lossless {

const OptionList& Options::declared() {
  static const OptionList kOptions = {
      number_option("max-error", "Most that a sample may change, in stored units", &Options::max_error, 0, UINT16_MAX),
      number_option("max-relative-error", "The same, as a fraction of the sample; the larger of the two applies",
                    &Options::max_relative_error, 0, 1),
      number_option("max-error-metres", "The same in metres, for floats and other metric depth",
                    &Options::max_error_metres, 0, UINT16_MAX),
      boolean_option("progressive", "Code each bit plane as a layer that can be dropped", &Options::progressive),
      number_option("bitrate",
                    "Of texture and depth together, in kbit/s (0 = off); depth is exact while that fits, and else has "
                    "the tightest bound that does, up to the max-error options",
                    &Options::bitrate, 0, kHighestBitrate),
  };
  return kOptions;
}

double Options::absolute_error(const DepthFormat& format) const {
  return std::max(max_error, format.kind == DepthKind::Metric ? max_error_metres * format.scale : 0);
}

int Options::whole_error(const DepthFormat& format) const {
  // A product such as 0.003 x 1000 may fall a rounding error short of the whole number that was meant.
  constexpr double kRoundingError = 1e-9;
  return static_cast<int>(std::min<double>(absolute_error(format) + kRoundingError, UINT16_MAX));
}

}  // namespace mvd::lossless
