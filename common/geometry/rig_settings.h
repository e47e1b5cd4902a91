// What a user says about depth formats and cameras, over what the inputs say of themselves.
#pragma once

#include <string>
#include <vector>

#include "common/base/frame.h"

namespace mvd {

/// A figure of 0, or an empty string, says nothing.
struct RigSettings {
  static constexpr int kAsInput = -1;

  /// A DepthKind, or kAsInput.
  int depth_kind = kAsInput;
  double depth_scale = 0;
  double z_near = 0;
  double z_far = 0;
  /// "fx,fy,cx,cy".
  std::string intrinsics;
};

class RigOverrides {
 public:
  /// Throws Fault::Settings for what cannot be read.
  explicit RigOverrides(RigSettings settings);
  void apply(const Layout& layout, std::vector<ViewGeometry>& geometry) const;

 private:
  DepthFormat overridden(DepthFormat format) const;

  RigSettings settings_;
  std::optional<Intrinsics> intrinsics_;
};

}  // namespace mvd
