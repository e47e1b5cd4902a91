// SPDX-License-Identifier: LGPL-2.1-or-later
// New viewpoints from any number of views and their depth. docs/synthesis.md has the method.
#pragma once

#include "common/base/speed_preset.h"
#include "common/synth/depth_repair.h"
#include "common/synth/live_blend.h"

namespace mvd {

using synth::PictureView;

/// One frame, ready to be seen from any number of cameras. A view is prepared when it is first needed.
class Scene {
 public:
  /// `steadiers` carries depth over from frame to frame; it is emptied at a cut. All references outlive the scene.
  /// Throws Fault::Input if no view has texture.
  Scene(const Frame& frame, double baseline, SpeedPreset preset, std::vector<synth::DepthSteadier>& steadiers,
        const Workers& workers);

  const Rig& rig() const { return rig_; }
  /// `out` has the size of the camera's intrinsics. A frame without depth shows its nearest picture, unmoved.
  void render(const PlacedCamera& camera, const Colorimetry& colorimetry, const PictureView& out);

 private:
  const synth::Reference& reference(int view);
  Plane<const float> own_depth(int view);
  Plane<float> borrowed_depth(int view) const;
  std::vector<int> textures_by_distance(const PlacedCamera& camera) const;

  const Frame& frame_;
  Rig rig_;
  SpeedPreset preset_;
  std::vector<synth::DepthSteadier>& steadiers_;
  const Workers& workers_;
  std::vector<std::optional<synth::Reference>> references_;
};

/// One view of one frame.
Texture render_view(const Frame& frame, const Viewpoint& viewpoint, SpeedPreset preset, const Workers& workers);

}  // namespace mvd
