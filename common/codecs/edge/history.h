// SPDX-License-Identifier: LGPL-2.1-or-later
// What the edge codec keeps of a view from frame to frame, alike at both ends.
#pragma once

#include "common/hybrid/depth/map_coder.h"

namespace mvd::edge {

struct History {
  static constexpr size_t kReferences = 2;

  hybrid::DepthMapCoder coder;
  /// The latest first.
  std::vector<hybrid::DepthReference> references;

  void remember(const hybrid::DepthReference& decoded) {
    references.insert(references.begin(), decoded);
    references.resize(std::min(references.size(), kReferences));
  }
};

}  // namespace mvd::edge
