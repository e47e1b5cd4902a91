// SPDX-License-Identifier: LGPL-2.1-or-later
// New viewpoints from any number of views and their depth. docs/synthesis.md has the method.
#pragma once

#include "common/base/speed_preset.h"
#include "common/synth/background.h"
#include "common/synth/calming.h"
#include "common/synth/depth_repair.h"
#include "common/synth/live_blend.h"

namespace mvd {

using synth::PictureView;

/// What is carried over from frame to frame for one view.
struct ViewMemory {
  synth::DepthRepair repair;
  synth::Background background;
  /// One for each picture of a frame that is rendered mainly from this view, in order.
  std::vector<synth::OutlineCalmer> calmers;
};

/// One frame, ready to be seen from any number of cameras. A view is prepared when it is first needed.
class Scene {
 public:
  /// `memories` is to be emptied at a cut. All references outlive the scene. Throws Fault::Input if no view has
  /// texture.
  Scene(const Frame& frame, double baseline, SpeedPreset preset, std::vector<ViewMemory>& memories,
        const Workers& workers);

  const Rig& rig() const { return rig_; }
  /// `out` has the size of the camera's intrinsics. A frame without depth shows its nearest picture, unmoved. The
  /// result is 0 at each pixel that this frame did not show, and is empty for a picture that has not moved.
  Plane<int16_t> render(const PlacedCamera& camera, const Colorimetry& colorimetry, const PictureView& out);
  /// A view with no texture, and the depth that `camera` sees, in 16 bits of metric depth. What this frame did not show
  /// is a hole, or with `filled` the background.
  View depth_seen_by(const PlacedCamera& camera, bool filled);

 private:
  const synth::Reference& reference(int view);
  void repair_depth(int view, synth::Reference& reference);
  Plane<const float> borrowed_depth(int view) const;
  std::vector<int> textures_by_distance(const PlacedCamera& camera) const;

  const Frame& frame_;
  Rig rig_;
  SpeedPreset preset_;
  std::vector<ViewMemory>& memories_;
  const Workers& workers_;
  std::vector<std::optional<synth::Reference>> references_;
  // By view: how many of its calmers this frame has used.
  std::vector<size_t> calmers_used_;
};

/// One view of one frame.
Texture render_view(const Frame& frame, const Viewpoint& viewpoint, SpeedPreset preset, const Workers& workers);

}  // namespace mvd
