// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/warpstack/view_coder.h"

namespace mvd::warpstack {
namespace {

void read_square(ViewSyntax<BinaryDecoder>& syntax, ViewModel& model, const Square& square) {
  if (square.x >= model.size().width || square.y >= model.size().height) return;
  if (syntax.code_split(square, false)) {
    for (int index = 0; index < 4; ++index) read_square(syntax, model, square.quarter(index));
    return;
  }
  Block block = {square};
  syntax.code_block(block);
  model.reconstruct(block);
}

}  // namespace

Texture decode_view(BinaryDecoder& coder, ViewContexts& contexts, const ViewReferences& references,
                    const Workers& workers) {
  ViewModel model(references, hybrid::step_in_16ths(static_cast<int>(code_raw_bits(coder, 0, kQpBits))));
  ViewSyntax syntax(coder, contexts, model);
  for (int y = 0; y < model.size().height; y += kLargestBlock) {
    for (int x = 0; x < model.size().width; x += kLargestBlock) read_square(syntax, model, {x, y, kLargestBlock});
  }
  smooth(model.plane(0), model.step(), code_smoothing(coder, {}), model.coded_cells(), workers);
  return model.picture();
}

}  // namespace mvd::warpstack
