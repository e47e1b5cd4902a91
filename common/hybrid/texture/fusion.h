// SPDX-License-Identifier: LGPL-2.1-or-later
// Pictures of the same scene, aligned sample by sample and averaged where they agree.
#pragma once

#include "common/base/workers.h"
#include "common/entropy/context.h"
#include "common/hybrid/texture/colour_picture.h"

namespace mvd::hybrid {

/// A view's picture of another time, brought to this one by the neighbouring view's motion.
struct Followed {
  Texture picture;
  /// The neighbouring view's luma of that time, moved likewise and rendered into this view.
  Plane<const uint8_t> witness;
};

/// Of one or two. Each counts the more, the better its witness matches what is `rendered` from that view now.
ColourPicture blend(const std::vector<Followed>& followed, PlaneView<const uint8_t> rendered);

/// A block's vector is a compromise that its bits could pay for. Once a picture is decoded, both ends can align its
/// references with it exactly, and take from them the detail that it lacks.
class Fusion {
 public:
  static constexpr int kMostSources = 3;
  /// For each source, three terms: the detail in which it differs, times the trust in it squared; that detail times
  /// the trust; and the detail's lower frequencies times the trust.
  static constexpr int kTermsEach = 3;
  static constexpr int kMostTerms = kMostSources * kTermsEach;
  static constexpr int kWholeWeight = 16;
  static constexpr int kHeaviest = 4 * kWholeWeight;
  using Weights = std::array<int, kMostTerms>;

  /// `sources` are lumas. Trust in one is a half where the detail's mean square is `tolerance`, in squared levels.
  Fusion(const Picture& luma, const std::vector<Plane<const uint8_t>>& sources, float tolerance,
         const Workers& workers);

  /// The weights that bring the luma nearest to `goal`, for a price of `lambda` a bit.
  Weights design(Levels goal, double lambda) const;
  /// The luma with the weighted terms added.
  Picture fused(const Weights& weights) const;

  template <class Coder>
  void code(Coder& coder, MagnitudeContexts& contexts, Weights& weights) const {
    for (int i = 0; i < terms(); ++i)
      weights[i] = std::clamp(code_signed(coder, contexts, weights[i]), -kHeaviest, kHeaviest);
  }

 private:
  struct Aligned {
    Plane<float> detail;
    Plane<float> soft_detail;
    Plane<float> trust;
  };

  int terms() const { return kTermsEach * static_cast<int>(aligned_.size()); }
  /// Row `y` of each term becomes a row of `out`.
  void write_terms(int y, const PlaneView<float>& out) const;

  Picture luma_;
  std::vector<Aligned> aligned_;
};

}  // namespace mvd::hybrid
