// SPDX-License-Identifier: LGPL-2.1-or-later
// What the depth encoder aims at: the source, and what an error in it costs.
#pragma once

#include "common/hybrid/depth/render_model.h"

namespace mvd::hybrid {

/// For view synthesis optimisation: an error in depth shifts a texture sample along its row in the rendered view.
struct Rendering {
  /// Of the depth map's size. Empty to count errors in depth itself.
  PlaneView<const uint8_t> luma;
  /// By stored value: the shift in pixels, from this view to those that are rendered.
  std::vector<float> shifts;
  /// The squared error in 8-bit depth that one squared error in rendered luma is worth; 0 to follow the picture's mean.
  double worth = 0;
  /// With these, a view is rendered for each trial, in which samples move so many times their shift to the right.
  /// Without, an error is judged by the slope of the texture, which is quicker.
  std::vector<float> reaches;
  /// What `luma` was before it was coded.
  PlaneView<const uint8_t> original;
};

struct LevelMap;

class Target {
 public:
  /// `wanted` is 0 or 1, in whole trees, and outlives this.
  Target(const LevelMap& map, const PlaneView<const uint16_t>& values, PlaneView<const uint8_t> wanted,
         const Rendering& rendering);

  /// In squared levels. With rendered views it is the change in their error, which may be below 0, and counts from the
  /// source in the block, and what was adopted around it.
  double distortion(const Block& block, Levels samples) const;
  bool renders() const { return !models_.empty(); }
  /// Notes a block's decoded samples. Slices may call it at once.
  void adopt(const Block& block, Levels samples);
  /// How much distortion grows if the whole map goes from `adopted` to `other`; only with rendered views.
  double change(Levels adopted, Levels other) const;

  /// Of a block's `samples` against the source, times the weights, as one row in `row_step` shows it.
  int64_t squared_error(const Block& block, Levels samples, int row_step = 1) const {
    const auto rows = [&](auto plane) {
      return decltype(plane)(plane.row(0), {block.side, block.side / row_step}, plane.stride() * row_step);
    };
    const auto measure = unit_weight == 1 ? masked_squared_error : hybrid::squared_error;
    return row_step * measure(rows(block.of<const Level>(source)), rows(samples), rows(block.of(weights)));
  }

  Picture source;
  /// In whole trees. For small errors, distortion is weight * error^2 / unit_weight.
  PlaneView<const uint8_t> weights;
  int unit_weight = 1;

 private:
  void start_rendering(const LevelMap& map, const Rendering& rendering);
  void weigh(const LevelMap& map, const PlaneView<const uint16_t>& values, const Rendering& rendering);

  Plane<uint8_t> own_weights_;
  PlaneView<const uint8_t> wanted_;
  std::vector<RenderModel> models_;
  // Of a squared error in one of the models' views.
  double worth_ = 0;
};

}  // namespace mvd::hybrid
