// SPDX-License-Identifier: LGPL-2.1-or-later
// What a codec that predicts keeps of a view from frame to frame, alike at both ends.
#pragma once

#include "common/hybrid/depth/map_coder.h"

namespace mvd::hybrid {

struct History {
  static constexpr size_t kReferences = 2;

  DepthMapCoder coder;
  /// The latest first.
  std::vector<DepthReference> references;

  void remember(const DepthReference& decoded) {
    references.insert(references.begin(), decoded);
    references.resize(std::min(references.size(), kReferences));
  }
};

}  // namespace mvd::hybrid
