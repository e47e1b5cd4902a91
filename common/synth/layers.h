// SPDX-License-Identifier: LGPL-2.1-or-later
// One reference as the new camera sees it, row by row.
#pragma once

#include <memory>

#include "common/synth/reference.h"
#include "common/synth/row_kernels.h"

namespace mvd::synth {

/// Chroma is there in even rows only.
struct LayerRow {
  explicit LayerRow(int width) : nearness(width), colours{PaddedRow(width), PaddedRow(width), PaddedRow(width)} {}

  PaddedRow nearness;
  std::array<PaddedRow, 3> colours;
};

/// For one thread. Rows are asked for from the top down.
class LayerReader {
 public:
  virtual ~LayerReader() = default;
  virtual void read(int y, LayerRow& out) = 0;
};

struct Target {
  PlacedCamera camera;
  Colorimetry colorimetry;
  /// Nearness for each unit of 1/z.
  float nearness_scale;
  /// Between cameras that are not rectified, a shorter filter fetches the texture.
  bool quick = false;
};

/// The pixels at an object's edge that usually mix it with what lies behind.
inline constexpr int kGrowth = 1;

class Layer {
 public:
  /// Objects are first made `growth` pixels wider, so that their mixed edge pixels move with them; widened depth
  /// counts as one pixel wider already. Both references
  /// outlive the layer.
  Layer(const Reference& reference, const Target& target, int growth, const Workers& workers);
  std::unique_ptr<LayerReader> reader() const;

 private:
  const Reference& reference_;
  const Target& target_;
  int growth_;
  // Of rectified cameras, whose rows are warped as they are read.
  std::optional<NearnessShift> shift_;
  // Of any others.
  Plane<float> warped_;
  // For a quick target: the reference's, with margins.
  Texture texture_;
};

}  // namespace mvd::synth
