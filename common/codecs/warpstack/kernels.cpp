// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/warpstack/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/codecs/warpstack/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace mvd::warpstack::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// cos(i * pi / 16) / 2.
constexpr std::array<float, 8> kCosines = {0.5F,        0.49039264F, 0.46193977F, 0.41573481F,
                                           0.35355339F, 0.27778512F, 0.19134172F, 0.09754516F};

// The orthonormal DCT of v[0], v[stride], ..., or its inverse. The matrices of both halves are their own transposes.
// Forced inlining would take a sanitizing compiler minutes.
template <bool kInverse, class D>
inline void transform(D d, hn::Vec<D>* v, ptrdiff_t stride) {
  using V = hn::Vec<D>;
  const auto c = [d](int i) HWY_ATTR { return hn::Set(d, kCosines[i]); };
  const auto at = [&](int i) HWY_ATTR -> V& { return v[i * stride]; };
  const V a = kInverse ? at(1) : at(0) - at(7);
  const V b = kInverse ? at(3) : at(1) - at(6);
  const V e = kInverse ? at(5) : at(2) - at(5);
  const V f = kInverse ? at(7) : at(3) - at(4);
  const V odd[] = {c(1) * a + c(3) * b + c(5) * e + c(7) * f, c(3) * a - c(7) * b - c(1) * e - c(5) * f,
                   c(5) * a - c(1) * b + c(7) * e + c(3) * f, c(7) * a - c(5) * b + c(3) * e - c(1) * f};
  if constexpr (kInverse) {
    const V outer = c(4) * (at(0) + at(4));
    const V inner = c(4) * (at(0) - at(4));
    const V outer_step = c(2) * at(2) + c(6) * at(6);
    const V inner_step = c(6) * at(2) - c(2) * at(6);
    const V even[] = {outer + outer_step, inner + inner_step, inner - inner_step, outer - outer_step};
    for (int i = 0; i < 4; ++i) {
      at(i) = even[i] + odd[i];
      at(7 - i) = even[i] - odd[i];
    }
  } else {
    const V even[] = {at(0) + at(7), at(1) + at(6), at(2) + at(5), at(3) + at(4)};
    at(0) = c(4) * ((even[0] + even[3]) + (even[1] + even[2]));
    at(4) = c(4) * ((even[0] + even[3]) - (even[1] + even[2]));
    at(2) = c(2) * (even[0] - even[3]) + c(6) * (even[1] - even[2]);
    at(6) = c(6) * (even[0] - even[3]) - c(2) * (even[1] - even[2]);
    for (int i = 0; i < 4; ++i) at(2 * i + 1) = odd[i];
  }
}

template <class D>
void denoise_with(D d, const CombedRows& rows, int x, int y, float threshold) {
  constexpr int kArea = kCell * kCell;
  const float* const samples = rows.samples.row(0);
  float* const sums = rows.sums.row(0);
  float* const weights = rows.weights.row(0);
  const ptrdiff_t stride = rows.samples.stride();
  std::array<ptrdiff_t, kCell> columns{};
  for (int u = 0; u < kCell; ++u) columns[u] = (y * kCell + (x + u) % kCell) * stride + (x + u) / kCell;
  for (int first = 0; first < kBlocksAtOnce; first += static_cast<int>(hn::Lanes(d))) {
    const auto place = [&](int v, int u) { return columns[u] + v * stride * kCell + first; };
    hn::Vec<D> block[kArea];
    for (int v = 0; v < kCell; ++v) {
      for (int u = 0; u < kCell; ++u) block[v * kCell + u] = hn::LoadU(d, samples + place(v, u));
      transform<false>(d, &block[v * kCell], 1);
    }
    for (int u = 0; u < kCell; ++u) transform<false>(d, block + u, kCell);
    auto kept = hn::Set(d, 2);
    for (int i = 1; i < kArea; ++i) {
      const auto large = hn::Ge(hn::Abs(block[i]), hn::Set(d, threshold));
      block[i] = hn::IfThenElseZero(large, block[i]);
      kept = kept + hn::IfThenElseZero(large, hn::Set(d, 1));
    }
    for (int u = 0; u < kCell; ++u) transform<true>(d, block + u, kCell);
    const auto weight = hn::Set(d, 1) / kept;
    for (int v = 0; v < kCell; ++v) {
      transform<true>(d, &block[v * kCell], 1);
      for (int u = 0; u < kCell; ++u) {
        hn::StoreU(hn::LoadU(d, sums + place(v, u)) + weight * block[v * kCell + u], d, sums + place(v, u));
        hn::StoreU(hn::LoadU(d, weights + place(v, u)) + weight, d, weights + place(v, u));
      }
    }
  }
}

void denoise_vectors(const CombedRows& rows, int x, int y, float threshold, bool plain) {
  if (plain) return denoise_with(hn::CappedTag<float, 1>(), rows, x, y, threshold);
  denoise_with(hn::CappedTag<float, kBlocksAtOnce>(), rows, x, y, threshold);
}

}  // namespace mvd::warpstack::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mvd::warpstack {

HWY_EXPORT(denoise_vectors);

void add_denoised_blocks(const CombedRows& rows, int x, int y, float threshold, bool plain) {
  HWY_DYNAMIC_DISPATCH(denoise_vectors)(rows, x, y, threshold, plain);
}

}  // namespace mvd::warpstack
#endif
