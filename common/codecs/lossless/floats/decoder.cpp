// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/lossless.h"

namespace mvd::lossless {

std::unique_ptr<Decoder> make_decoder(const DecoderSetup& setup) {
  return make_integer_decoder(setup.description.layout, setup.workers);
}

}  // namespace mvd::lossless
