// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/transform.h"

#include <cmath>
#include <mutex>
#include <numbers>

namespace mvd::hybrid {
namespace {

// cos(pi * numerator / denominator) by its series: the maths library's last digits differ between systems.
double cosine(int numerator, int denominator) {
  const double angle = std::numbers::pi * (std::abs(numerator) % (2 * denominator) - denominator) / denominator;
  double term = -1;
  double sum = term;
  for (int power = 2; power < 32; power += 2) sum += term *= -angle * angle / (power * (power - 1));
  return sum;
}

double basis_value(Basis basis, int side, int frequency, int position) {
  if (basis == Basis::Cosine) {
    return std::sqrt((frequency == 0 ? 1.0 : 2.0) / side) * cosine((2 * position + 1) * frequency, 2 * side);
  }
  const int period = 2 * side + 1;
  return std::sqrt(4.0 / period) * cosine(2 * (2 * frequency + 1) * (position + 1) - period, 2 * period);
}

struct Matrices {
  std::once_flag made;
  Plane<int32_t> by_frequency;
  Plane<int32_t> by_position;
};

const Matrices& matrices_of(Basis basis, int side) {
  static std::array<std::array<Matrices, kMaxBlockSide + 1>, 2> all;
  Matrices& matrices = all[static_cast<size_t>(basis)][side];
  std::call_once(matrices.made, [&] {
    matrices.by_frequency = Plane<int32_t>({side, side});
    matrices.by_position = Plane<int32_t>({side, side});
    for (int frequency = 0; frequency < side; ++frequency) {
      for (int position = 0; position < side; ++position) {
        matrices.by_frequency.at(position, frequency) = matrices.by_position.at(frequency, position) =
            static_cast<int32_t>(std::lround(basis_value(basis, side, frequency, position) * (1 << kBasisBits)));
      }
    }
  });
  return matrices;
}

}  // namespace

Matrix basis_matrix(Basis basis, int side) {
  return matrices_of(basis, side).by_frequency;
}

void forward_transform(Basis basis, Matrix samples, PlaneView<int32_t> coefficients) {
  const int side = samples.width();
  const Matrices& matrices = matrices_of(basis, side);
  std::array<int32_t, kMaxBlockArea> buffer;
  const PlaneView<int32_t> columns(buffer.data(), {side, coefficients.height()}, side);
  multiply(matrices.by_frequency, samples, kBasisBits, columns);
  multiply(columns, matrices.by_position, kBasisBits, coefficients);
}

void inverse_transform(Basis basis, Matrix coefficients, PlaneView<int32_t> samples) {
  const int side = samples.width();
  const Matrices& matrices = matrices_of(basis, side);
  std::array<int32_t, kMaxBlockArea> buffer;
  const PlaneView<int32_t> rows(buffer.data(), {side, coefficients.height()}, side);
  multiply(coefficients, matrices.by_frequency, kBasisBits, rows);
  multiply(matrices.by_position.window(0, 0, {coefficients.height(), side}), rows, kBasisBits, samples);
}

}  // namespace mvd::hybrid
