// SPDX-License-Identifier: LGPL-2.1-or-later
// How the coefficients of a picture's coded blocks are quantised, grouped in waves, and turned into bit planes.
#pragma once

#include <numeric>
#include <span>

#include "common/base/bytes.h"
#include "common/codecs/wynerziv/bands.h"

namespace mvd::wynerziv {

/// A wave is the bands of about one frequency. It is sent in one piece, and the decoder learns from it for the next.
inline constexpr int kWaves = 5;
inline constexpr std::array<uint8_t, kBands> kBandOrder = {0, 1, 4, 2, 8, 5, 3, 12, 6, 9, 7, 13, 10, 11, 14, 15};
/// Places in kBandOrder.
inline constexpr std::array<uint8_t, kWaves + 1> kWaveStarts = {0, 1, 3, 6, 10, 16};

inline std::span<const uint8_t> bands_of(int wave) {
  return std::span(kBandOrder).subspan(kWaveStarts[wave], kWaveStarts[wave + 1] - kWaveStarts[wave]);
}

/// A picture has one step, in levels of an orthonormal transform.
inline constexpr int kSmallestStep = 8;
inline constexpr int kLargestStep = 1024;
/// An AC coefficient's size in steps, plus this, rounds down to its index. The DC coefficient rounds to the nearest.
inline constexpr float kAcRounding = 0.38F;

/// What turns each band's coefficients into steps.
inline Block<float> steps_per_unit(int step) {
  Block<float> scales{};
  for (int band = 0; band < kBands; ++band) scales[band] = 1 / (gain_of(band) * static_cast<float>(step));
  return scales;
}

/// The least coefficient, in steps, that has this index or a higher.
inline float threshold_of(int wave, int index) {
  const auto whole = static_cast<float>(index);
  return wave == 0 ? whole - 0.5F : index > 0 ? whole - kAcRounding : whole - 1 + kAcRounding;
}

/// What is known of an index. Each bit plane of a wave tells, for the indices that are still open, whether they reach
/// their split(). So a plane has no bit that is known beforehand, and small indices take few planes.
struct IndexRange {
  int16_t low = 0;
  int16_t high = 0;

  static IndexRange whole(int wave, int step) {
    const int top = kBlockSide * kTopLevel / step + 1;
    return {static_cast<int16_t>(wave == 0 ? 0 : -top), static_cast<int16_t>(top)};
  }

  bool is_open() const { return low < high; }

  /// DC indices are halved. Of the others, the sign is asked first, and then sizes that grow by a half.
  int split(int wave) const {
    const int middle = (low + high + 1) >> 1;
    if (wave == 0) return middle;
    if (low > 0) return std::min(middle, low + (low + 1) / 2);
    if (high < 0) return std::max(middle, high + 1 - (1 - high) / 2);
    return high > 0 ? 1 : 0;
  }

  void narrow(int wave, bool reaches) {
    const int place = split(wave);
    (reaches ? low : high) = static_cast<int16_t>(reaches ? place : place - 1);
  }
};

/// The indices of a wave while its planes are gone through.
class OpenIndices {
 public:
  OpenIndices(int wave, int step, size_t count)
      : wave_(wave), ranges_(count, IndexRange::whole(wave, step)), open_(count) {
    std::iota(open_.begin(), open_.end(), 0);
  }

  int wave() const { return wave_; }
  /// The places of the indices that have a bit in the next plane.
  const std::vector<uint32_t>& open() const { return open_; }
  const std::vector<IndexRange>& ranges() const { return ranges_; }

  Bytes next_plane(std::span<const int16_t> indices) const {
    Bytes bits(open_.size());
    for (size_t i = 0; i < bits.size(); ++i) bits[i] = indices[open_[i]] >= ranges_[open_[i]].split(wave_);
    return bits;
  }

  void accept(ByteSpan bits) {
    size_t kept = 0;
    for (size_t i = 0; i < open_.size(); ++i) {
      IndexRange& range = ranges_[open_[i]];
      range.narrow(wave_, bits[i] != 0);
      open_[kept] = open_[i];
      kept += range.is_open();
    }
    open_.resize(kept);
  }

 private:
  int wave_;
  std::vector<IndexRange> ranges_;
  std::vector<uint32_t> open_;
};

}  // namespace mvd::wynerziv
