// SPDX-License-Identifier: LGPL-2.1-or-later
// What each picture of an instant is predicted from, worked out alike at both ends.
#pragma once

#include <functional>

#include "common/codecs/multiview/multiview.h"
#include "common/hybrid/depth/map_coder.h"
#include "common/hybrid/texture/view_coder.h"

namespace mvd::multiview {

/// What a stream's description says of its prediction.
struct Scheme {
  int version = kCodec.version;
  unsigned tools = 0;
  /// Texture may be predicted through depth.
  bool through_depth = false;
  int base_view = 0;
};

/// The nearest view on the way to the base view, that included, which has depth.
std::optional<int> depth_lender(const Layout& layout, int base_view, int view);

class Predictor {
 public:
  /// They code or decode one picture of a view.
  struct Steps {
    std::function<hybrid::ColourPicture(int view, hybrid::ViewCoder&, const hybrid::ViewGuides&)> texture;
    std::function<hybrid::DepthReference(int view, hybrid::DepthMapCoder&, const hybrid::DepthGuides&)> depth;
  };

  /// The references outlive this.
  Predictor(const Layout& layout, const Scheme& scheme, const Workers& workers);

  /// Goes through an instant: from the base view down to view 0 and then up to the last, texture and then depth.
  /// `frame` has its geometry and the decoded base picture, and gets all other decoded pictures. `turn` rises in
  /// display order.
  void code(Frame& frame, int64_t turn, bool key, const Steps& steps);

 private:
  struct Decoded {
    hybrid::ColourPicture texture;
    Texture rounded;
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
  Scheme scheme_;
  const Workers& workers_;
  std::vector<Coders> coders_;
  // By turn.
  std::map<int64_t, Instant> kept_;
};

}  // namespace mvd::multiview
