// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/texture/fusion.h"

#include <functional>

#include "common/hybrid/smoothing.h"
#include "common/hybrid/texture/flow.h"

namespace mvd::hybrid {
namespace {

constexpr float kLevelsPerSample = 1 << kTextureShift;

// What is left of a difference without its mean over some fifteen samples, which is mostly one of exposure.
Plane<float> detail_of(const Plane<float>& difference) {
  return mapped(std::minus<>(), difference, smoothed(difference, 3));
}

Plane<float> energy_of(const Plane<float>& detail) {
  Plane<float> energy = mapped([](float each) { return each * each; }, detail);
  smooth(energy, 2);
  return energy;
}

Level nearest_level(float value) {
  return static_cast<Level>(std::clamp(value + 0.5F, 0.F, float{kWhitest}));
}

}  // namespace

ColourPicture blend(const std::vector<Followed>& followed, PlaneView<const uint8_t> rendered) {
  if (followed.size() == 1) return ColourPicture(followed[0].picture);
  // In squared samples. Mismatch below this is noise, and says little.
  constexpr float kNoise = 10;
  const auto mismatch = [&](int i) {
    return energy_of(detail_of(mapped(std::minus<>(), followed[i].witness, rendered)));
  };
  const Plane<float> shares =
      mapped([](float a, float b) { return (a + kNoise) / (a + b + 2 * kNoise); }, mismatch(0), mismatch(1));
  ColourPicture blended(rendered.size());
  for (int plane = 0; plane < 3; ++plane) {
    const Picture& out = blended.planes[plane];
    const ptrdiff_t step = plane == 0 ? 1 : 2;
    for (int y = 0; y < out.height(); ++y) {
      const uint8_t* first = followed[0].picture.planes[plane].row(y);
      const uint8_t* second = followed[1].picture.planes[plane].row(y);
      const float* share = shares.row(static_cast<int>(step) * y);
      Level* row = out.row(y);
      for (int x = 0, width = out.width(); x < width; ++x) {
        const float toward_second = share[step * x] * static_cast<float>(second[x] - first[x]);
        row[x] = nearest_level(kLevelsPerSample * (static_cast<float>(first[x]) + toward_second));
      }
    }
    out.extend();
  }
  return blended;
}

Fusion::Fusion(const Picture& luma, const std::vector<Plane<const uint8_t>>& sources, float tolerance,
               const Workers& workers)
    : luma_(luma), aligned_(sources.size()) {
  const auto samples = Plane<uint8_t>::uninitialised(luma.size());
  write_samples(luma, samples);
  workers.for_each(static_cast<int>(sources.size()), [&](int i) {
    const Plane<uint8_t> moved = moved_by(find_flow(samples, sources[i], workers), sources[i], workers);
    const Plane<float> detail =
        detail_of(mapped([](float other, float own) { return kLevelsPerSample * other - own; }, moved, luma));
    aligned_[i] = {detail, smoothed(detail, 1),
                   mapped([tolerance](float energy) { return tolerance / (tolerance + energy); }, energy_of(detail))};
  });
}

void Fusion::write_terms(int y, const PlaneView<float>& out) const {
  int next = 0;
  for (const Aligned& source : aligned_) {
    const auto trusted = [&](const float* from, float* to) {
      std::transform(from, from + luma_.width(), source.trust.row(y), to, std::multiplies<>());
    };
    trusted(source.detail.row(y), out.row(next + 1));
    trusted(out.row(next + 1), out.row(next));
    trusted(source.soft_detail.row(y), out.row(next + 2));
    next += kTermsEach;
  }
}

Picture Fusion::fused(const Weights& weights) const {
  const int width = luma_.width();
  Picture out(luma_.size());
  const auto rows = Plane<float>::uninitialised({width, kMostTerms});
  std::vector<float> sums(width);
  for (int y = 0; y < out.height(); ++y) {
    write_terms(y, rows);
    std::copy_n(luma_.row(y), width, sums.begin());
    for (int i = 0; i < terms(); ++i) {
      const float weight = static_cast<float>(weights[i]) / kWholeWeight;
      std::transform(sums.begin(), sums.end(), rows.row(i), sums.begin(),
                     [weight](float sum, float term) { return sum + weight * term; });
    }
    std::ranges::transform(sums, out.row(y), [](float sum) { return nearest_level(sum); });
  }
  return out;
}

}  // namespace mvd::hybrid
