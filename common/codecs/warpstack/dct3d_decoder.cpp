// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/warpstack/band_model.h"
#include "common/codecs/warpstack/dct3d.h"

namespace mvd::warpstack {

Stack decode_dct3d(BinaryDecoder& coder, Size picture, int views, const Workers& workers) {
  const auto step = static_cast<int>(code_raw_bits(coder, 0, kStepBits));
  const auto slope = static_cast<int>(code_raw_bits(coder, 0, kSlopeBits));
  require(step > 0 && slope <= QuantisationMatrix::kFullSlope, Fault::Damaged, "the stack's quantiser is out of range");
  const QuantisationMatrix matrix(step, slope);
  const std::vector<Canvas> layers = blank_layers(picture, views);
  std::array<BandModel::Contexts, 2> contexts;
  CubeChoice choice = {.cube = {std::vector<Slice>(views)}};
  for (int plane = 0; plane < 3; ++plane) {
    const Size size = layers[0].planes[plane].size();
    BandModel model(size, matrix, contexts[plane > 0]);
    for (int y = 0; y < size.height; y += kCell) {
      for (int x = 0; x < size.width; x += kCell) {
        model.code(coder, x, y, choice);
        model.reconstruct(x, y, choice);
      }
    }
    smooth(model.bands[0], step, code_smoothing(coder, {}), {}, workers);
    model.write_layers(plane, layers, workers);
  }
  return stack_of(layers);
}

}  // namespace mvd::warpstack
