// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/segment/segment.h"

namespace mvd::segment {

const OptionList& Options::declared() {
  static const OptionList kOptions = {
      number_option("qp", "Quantiser of the depth (lower is better)", &Options::qp, 0, kMaxQp),

  };
  return kOptions;
}

}  // namespace mvd::segment
