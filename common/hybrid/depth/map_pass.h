// SPDX-License-Identifier: LGPL-2.1-or-later
// The steps that encoding and decoding one depth map share.
#pragma once

#include "common/hybrid/depth/hole_coder.h"
#include "common/hybrid/depth/map_coder.h"
#include "common/hybrid/depth/slice.h"
#include "common/hybrid/loop_filter.h"

namespace mvd::hybrid {

/// A map's first byte has the qp below this flag, which says that a format follows.
inline constexpr unsigned kHasFormat = 64;
/// In a format's flags, above the tools.
inline constexpr unsigned kSliced = 32;
inline constexpr unsigned kTrackedHoles = 64;
/// The two bits above that are HoleFormat::cell_bits.
inline constexpr int kHoleCellShift = 7;
inline constexpr int kLargestFlags = (4 << kHoleCellShift) - 1;

struct DepthMapCoder::SliceModels {
  DepthModels blocks;
  std::optional<HoleCoder> holes;
};

class DepthMapCoder::Pass {
 public:
  Pass(DepthMapCoder& coder, Size size, int qp, const DepthGuides& guides)
      : slices(slices_of(size, coder.format_->sliced)),
        wanted(tree_size(size)),
        guides_(guides),
        levels_(coder.format_->levels),
        holes_(coder.format_->holes) {
    coder.models_.resize(slices.size());
    scene = {Picture(size), {}, wanted, {}, guides.motion, coder.format_->tools, levels_.step(qp)};
    if (guides.luma.size() != size) scene.tools &= ~kTextureTools;
    if (guides.motion.empty()) scene.tools &= ~kInheritMotionTool;
    if (scene.tools & kTextureTool) scene.luma = luma_ = extended(guides.luma, wanted.size());
    for (const DepthReference& reference : guides.references) {
      const bool ready = !reference.levels.empty() && reference.level_map == levels_;
      scene.references.push_back(ready ? reference.levels : levels_.to_levels(reference.map.samples));
    }
    if (guides.wanted.empty()) {
      wanted.window(0, 0, size).fill(1);
    } else {
      copy_samples(guides.wanted, wanted);
    }
  }

  bool codes_holes() const { return levels_.hole && guides_.wanted.empty(); }

  template <class Coder>
  void code_holes(Coder& coder, const Slice& slice, std::optional<HoleCoder>& model) const {
    if (!codes_holes()) return;
    const Size size = {scene.picture.width(), std::min(slice.bottom, scene.picture.height()) - slice.top};
    const PlaneView<uint8_t> mask = wanted.window(0, slice.top, size);
    bool any = false;
    for (int y = 0; y < size.height && !any; ++y) any = std::count(mask.row(y), mask.row(y) + size.width, 0) > 0;
    if (!coder.code(any, kEvenChance)) return;
    if (!model) model.emplace();
    Plane<uint8_t> before;
    if (!guides_.references.empty()) {
      before = Plane<uint8_t>::uninitialised(size);
      levels_.mark_readings(guides_.references[0].map.samples.window(0, slice.top, size), before);
    }
    model->code(coder, mask, before, holes_);
  }

  /// The scene's picture must be extended, and the result is.
  Picture filtered(const std::optional<LoopFilter>& filter, const Workers& workers) const {
    return filter ? apply_loop_filter(scene.picture, *filter, scene.step, kMaxLevel, workers) : scene.picture;
  }

  DepthReference finish(const Picture& picture, int bits) const {
    const bool keeps_rest = !guides_.wanted.empty() && !guides_.references.empty();
    const auto rest = keeps_rest ? guides_.references[0].map.samples : Plane<const uint16_t>();
    return {
        {levels_.to_values(picture, bits, wanted, rest, codes_holes() ? *levels_.hole : 0), bits}, picture, levels_};
  }

  std::vector<Slice> slices;
  Plane<uint8_t> wanted;
  DepthScene scene;

 private:
  const DepthGuides& guides_;
  LevelMap levels_;
  HoleFormat holes_;
  Plane<uint8_t> luma_;
};

}  // namespace mvd::hybrid
