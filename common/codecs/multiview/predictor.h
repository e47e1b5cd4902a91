// SPDX-License-Identifier: LGPL-2.1-or-later
// What each picture of an instant is predicted from, worked out alike at both ends.
#pragma once

#include <functional>

#include "common/codecs/multiview/multiview.h"
#include "common/hybrid/depth/map_coder.h"
#include "common/hybrid/texture/view_coder.h"

namespace mvd::multiview {

class Predictor {
 public:
  /// They code or decode one picture of a view.
  struct Steps {
    std::function<hybrid::ColourPicture(int view, hybrid::ViewCoder&, const hybrid::ViewGuides&)> texture;
    std::function<hybrid::DepthReference(int view, hybrid::DepthMapCoder&, const hybrid::DepthGuides&)> depth;
  };

  /// With `through_depth`, texture may be predicted through depth. The references outlive this.
  Predictor(const Layout& layout, unsigned tools, bool through_depth, const Workers& workers);

  /// Goes through an instant: view by view, texture and then depth. `frame` has its geometry and the decoded base
  /// picture, and gets all other decoded pictures. `turn` rises in display order.
  void code(Frame& frame, int64_t turn, bool key, const Steps& steps);

 private:
  struct Decoded {
    hybrid::ColourPicture texture;
    hybrid::DepthReference depth;
  };
  using Instant = std::vector<Decoded>;
  struct Coders {
    hybrid::ViewCoder texture;
    hybrid::DepthMapCoder depth;
  };
  struct Work;

  const hybrid::VectorField& motion_of(Work& work, int view, int when) const;
  hybrid::ViewGuides texture_guides(Work& work, int view) const;
  hybrid::DepthGuides depth_guides(Work& work, int view) const;

  const Layout& layout_;
  unsigned tools_;
  bool through_depth_;
  const Workers& workers_;
  std::vector<Coders> coders_;
  // By turn.
  std::map<int64_t, Instant> kept_;
};

}  // namespace mvd::multiview
