// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/lossless.h"

namespace mvd::lossless {

std::unique_ptr<Encoder> make_encoder(const EncoderSetup& setup) {
  return make_integer_encoder(setup.settings.options.as<Options>(), setup.settings.preset, setup.layout, setup.workers);
}

}  // namespace mvd::lossless
