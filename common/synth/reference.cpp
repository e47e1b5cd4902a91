// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/synth/reference.h"

#include "common/synth/row_kernels.h"

namespace mvd::synth {

void Reference::depth_row(int y, float* out) const {
  const int width = texture.size().width;
  if (!depth.empty()) {
    std::copy_n(depth.row(y), width, out);
  } else if (row_kernels().scale_samples(samples.row(y), width, base, step, out) == 0 && base == 0) {
    fill_from_background({out, {width, 1}, width});
  }
}

}  // namespace mvd::synth
