// SPDX-License-Identifier: LGPL-2.1-or-later
// A slice seen diagonal by diagonal, through a window that is small enough to stay in the first-level cache.
//
// Diagonal t holds the samples with x + 2y = t, from the top down. A sample's left, upper-left, upper and upper-right
// neighbours all lie on earlier diagonals, so a whole diagonal can be predicted at once, by the decoder too. Samples
// pass between rows and diagonals a tile at a time, and through the palette on the way, which makes the shear free.
#pragma once

#include "common/base/plane.h"
#include "common/codecs/lossless/fast_model.h"
#include "common/codecs/lossless/palette.h"

namespace mvd::lossless {

class Wavefront {
 public:
  /// The diagonals of a tile.
  static constexpr int kTile = 16;

  /// `before` is the map before, if `mode` needs it. Both it and the palette outlive this.
  Wavefront(Size size, SliceMode mode, const PlaneView<const uint16_t>& before, const Palette& palette);

  int diagonals() const { return size_.width + 2 * (size_.height - 1); }
  int length(int t) const { return std::min(size_.height - 1, t / 2) - first_row(t) + 1; }

  /// Each tile starts at a multiple of kTile. Its diagonals can be used once it is open.
  void open_tile(int first);
  void read_tile(int first, const PlaneView<const uint16_t>& samples);
  void write_tile(int first, const PlaneView<uint16_t>& samples) const;

  /// What read_tile() gives and write_tile() takes.
  uint16_t* ranks(int t) { return &tile_[t % kTile][kMargin + first_row(t)]; }
  Neighbours neighbours(int t) const;
  CodedDiagonal coded(int t) {
    const int top = kMargin + first_row(t);
    return {&ranks_[t % kKept][top], &holes_[t % kKept][top], &holes_[(t + kKept - 1) % kKept][top]};
  }
  /// Repeats the ends of a coded diagonal, which then stand in for neighbours outside the slice.
  void extend(int t);

 private:
  // Two rows above would do; this many keep the first row aligned.
  static constexpr int kMargin = 16;
  // The farthest neighbour, two rows up, is four diagonals back.
  static constexpr int kKept = 8;
  // The map before is read this many diagonals ahead, for the neighbour below.
  static constexpr int kAhead = 2;
  // By row.
  using Diagonal = std::array<uint16_t, kMargin + kLongestBatch + kWidestStep>;

  int first_row(int t) const { return std::max(0, (t - size_.width + 2) >> 1); }
  void shear(int first, const PlaneView<const uint16_t>& samples, Diagonal* tile) const;

  Size size_;
  SliceMode mode_;
  PlaneView<const uint16_t> before_;
  const Palette& palette_;
  alignas(64) std::array<Diagonal, kTile> tile_{};
  // Diagonal t is at t - kAhead, in two tiles that take turns.
  std::array<Diagonal, size_t{2} * kTile> before_tiles_{};
  std::array<Diagonal, kKept> ranks_{};
  std::array<Diagonal, kKept> holes_{};
};

}  // namespace mvd::lossless
