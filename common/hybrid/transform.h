// SPDX-License-Identifier: LGPL-2.1-or-later
// Separable integer transforms of square blocks, and the quantiser's step sizes.
#pragma once

#include "common/hybrid/kernels.h"

namespace mvd::hybrid {

inline constexpr int kMinSide = 4;
inline constexpr int kMaxBlockSide = 64;
inline constexpr int kMaxBlockArea = kMaxBlockSide * kMaxBlockSide;
/// A block of 64 keeps only its lowest 32 by 32 frequencies.
inline constexpr int kMaxFrequencies = 32;

enum class Basis : uint8_t {
  Cosine,  // DCT-II
  Sine,    // DST-VII, for errors that grow away from the top and the left
};

/// The orthonormal basis of `side` points (any from 1 to 64), times 2^kBasisBits: one frequency a row.
inline constexpr int kBasisBits = 10;
Matrix basis_matrix(Basis basis, int side);

/// Orthonormal, for sides of 4, 8, 16, 32 and 64 and samples within +-32767. It rounds to whole numbers, so give
/// 8-bit samples some bits of fraction. `coefficients` takes the lowest frequencies; its width is a multiple of 4.
void forward_transform(Basis basis, Matrix samples, PlaneView<int32_t> coefficients);
/// `coefficients` holds the lowest frequencies, any number of them, with any values.
void inverse_transform(Basis basis, Matrix coefficients, PlaneView<int32_t> samples);

/// H.264's step size in 16ths, which doubles with every 6 of `qp`. It goes on past 51, up to 120.
constexpr int step_in_16ths(int qp) {
  constexpr std::array kSteps = {10, 11, 13, 14, 16, 18};
  return kSteps[qp % 6] << (qp / 6);
}

}  // namespace mvd::hybrid
