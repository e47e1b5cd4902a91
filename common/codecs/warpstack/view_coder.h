// SPDX-License-Identifier: LGPL-2.1-or-later
// Coding what a view needs beyond its warped picture.
#pragma once

#include "common/codecs/warpstack/smoothing.h"
#include "common/codecs/warpstack/view_syntax.h"

namespace mvd::warpstack {

struct CodedView {
  /// As the decoder will have it.
  Texture picture;
  /// What the blocks that hold unseen pixels cost, in kCostPerBit.
  int64_t hole_cost = 0;
};

CodedView encode_view(BinaryEncoder& coder, ViewContexts& contexts, const Texture& source,
                      const ViewReferences& references, int qp, SpeedPreset preset, const Workers& workers);
Texture decode_view(BinaryDecoder& coder, ViewContexts& contexts, const ViewReferences& references,
                    const Workers& workers);

inline constexpr int kQpBits = 6;

}  // namespace mvd::warpstack
