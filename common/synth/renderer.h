// New viewpoints from a view and its depth.
#pragma once

#include "common/base/workers.h"
#include "common/geometry/rig.h"

namespace mvd {

class Renderer {
 public:
  /// Warps the nearest view that has both texture and depth. Throws Fault::Input if there is none.
  Texture render(const Frame& frame, const Viewpoint& viewpoint, const Workers& workers);

 private:
  InverseDistances inverse_distances_;
};

}  // namespace mvd
