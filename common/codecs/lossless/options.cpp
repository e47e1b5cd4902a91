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
  };
  return kOptions;
}

}  // namespace mvd::lossless
