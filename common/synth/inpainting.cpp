// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/synth/inpainting.h"

#include "common/base/rgb.h"

namespace mvd::synth {
namespace {

// Whole cells of the pyramid, so that no two bands share one.
constexpr int kInpaintBandRows = 16;
constexpr int kCellSide = 4;

// Y, Cb, Cr, and the width of the blur in pixels.
using Guess = float __attribute__((vector_size(4 * sizeof(float))));
constexpr int kBlur = 3;

class GuessPyramid {
 public:
  explicit GuessPyramid(Size picture) {
    for (Size size = {divide_up(picture.width, kCellSide), divide_up(picture.height, kCellSide)};;
         size = chroma_size(size)) {
      levels_.push_back({Plane<Guess>(size), Plane<float>(size), Plane<uint8_t>(size)});
      if (size.area() == 1) break;
    }
  }

  void add(int x, int y, Guess guess, float weight) const {
    const Level& base = levels_[0];
    base.sums.at(x / kCellSide, y / kCellSide) += weight * guess;
    base.weights.at(x / kCellSide, y / kCellSide) += weight;
  }

  // Sums are pushed up to the top. On the way down, each cell takes as much of its parents as its blur asks for.
  void blur() const {
    for (size_t index = 0; index + 1 < levels_.size(); ++index) push(levels_[index], levels_[index + 1]);
    const Level& top = levels_.back();
    if (top.weights.at(0, 0) == 0) return;
    top.sums.at(0, 0) /= top.weights.at(0, 0);
    for (size_t index = levels_.size() - 1; index-- > 0;) {
      const Level& level = levels_[index];
      const float per_side = 1 / static_cast<float>(kCellSide << index);
      for (int y = 0; y < level.sums.height(); ++y) {
        for (int x = 0; x < level.sums.width(); ++x) {
          if (!level.needed.at(x, y)) continue;
          const Guess coarse = between<2>(levels_[index + 1].sums, x, y);
          const float weight = level.weights.at(x, y);
          const Guess own = weight > 0 ? level.sums.at(x, y) / weight : coarse;
          level.sums.at(x, y) = own + std::clamp(own[kBlur] * per_side - 1, 0.F, 1.F) * (coarse - own);
        }
      }
    }
  }

  bool has(int x, int y) const { return levels_[0].weights.at(x / kCellSide, y / kCellSide) > 0; }
  Guess at(int x, int y) const { return between<kCellSide>(levels_[0].sums, x, y); }

 private:
  struct Level {
    Plane<Guess> sums;
    Plane<float> weights;
    // Cells within reach of a hole. The others are left out, which is what makes small holes cheap.
    Plane<uint8_t> needed;
  };

  // At the sample (x, y) of a plane that is kZoom times as fine.
  template <int kZoom>
  static Guess between(const PlaneView<Guess>& cells, int x, int y) {
    const auto place = [](int fine) { return static_cast<unsigned>(std::max(2 * fine + 1 - kZoom, 0)); };
    const auto share = [&](int fine) { return static_cast<float>(place(fine) % (2 * kZoom)) / (2 * kZoom); };
    const auto left = static_cast<int>(place(x) / (2 * kZoom));
    const auto top = static_cast<int>(place(y) / (2 * kZoom));
    const int right = std::min(left + 1, cells.width() - 1);
    const auto along = [&](const Guess* row) { return row[left] + share(x) * (row[right] - row[left]); };
    const Guess upper = along(cells.row(top));
    return upper + share(y) * (along(cells.row(std::min(top + 1, cells.height() - 1))) - upper);
  }

  static void push(const Level& level, const Level& parent) {
    for (int y = 0; y < level.sums.height(); ++y) {
      const float* const weights = level.weights.row(y);
      for (int x = 0, width = level.sums.width(); x < width; ++x) {
        if (weights[x] == 0) continue;
        parent.sums.at(x / 2, y / 2) += level.sums.at(x, y);
        parent.weights.at(x / 2, y / 2) += weights[x];
        for (int i = 0; i < 9; ++i) level.needed.clamped(x + i % 3 - 1, y + i / 3 - 1) = 1;
      }
    }
  }

  std::vector<Level> levels_;
};

class Inpainter {
 public:
  Inpainter(const Holes& holes, const PlaneView<const int16_t>& nearness, const PictureView& picture)
      : holes_(holes), nearness_(nearness), picture_(picture) {}

  void guess(int x, int y, Holes::Run run) const {
    const Holes::Surroundings around = holes_.around(x, y, run);
    const int nearest = around.uncovered ? around.nearness + kSameSurface : INT16_MAX;
    const auto counts = [&](const Holes::Rim& rim) { return rim.nearness > 0 && rim.nearness <= nearest; };
    int distance = kFarAway;
    for (const Holes::Rim& rim : around.rims) distance = counts(rim) ? std::min(distance, rim.distance) : distance;
    marks_.at(x, y) = static_cast<uint8_t>(2 * std::min(distance, kAllBlur) + around.uncovered);
    const bool with_chroma = (x | y) % 2 == 0;
    // It will be the pyramid's alone, if the first pixel of its block puts a guess there.
    if (distance >= kAllBlur && !with_chroma && nearness_.at(x & ~1, y & ~1) == 0) return;

    Guess sum = {};
    Guess total = {};
    for (const Holes::Rim& rim : around.rims) {
      if (!counts(rim)) continue;
      const float weight = 1 / static_cast<float>(rim.distance * rim.distance);
      sum[0] += weight * static_cast<float>(picture_[0].at(rim.x, rim.y));
      total[0] += weight;
      // A chroma sample is known if its first luma pixel is.
      const int u = rim.x + (rim.x > x ? rim.x % 2 : -(rim.x % 2));
      const int v = rim.y + (rim.y > y ? rim.y % 2 : -(rim.y % 2));
      if (!with_chroma || !nearness_.contains(u, v) || nearness_.at(u, v) == 0) continue;
      for (const int plane : {1, 2}) {
        sum[plane] += weight * static_cast<float>(picture_[plane].at(u / 2, v / 2));
        total[plane] += weight;
      }
    }
    Guess own = {};
    for (int plane = 0; plane < (with_chroma ? 3 : 1); ++plane) {
      uint8_t& sample = plane > 0 ? picture_[plane].at(x / 2, y / 2) : picture_[0].at(x, y);
      if (total[plane] > 0) sample = nearest_byte(sum[plane] / total[plane]);
      own[plane] = sample;
    }
    if (!with_chroma) return;
    own[kBlur] = (around.uncovered ? kBlurUncovered : kBlurOutside) * static_cast<float>(distance);
    // A pixel with no rim at all, in a corner, only asks to be filled.
    constexpr float kNextToNothing = 1e-6F;
    pyramids_[around.uncovered].add(x, y, own, distance < kFarAway ? 1 : kNextToNothing);
  }

  void blur_guesses(int kind) const { pyramids_[kind].blur(); }

  void soften(int x, int y) const {
    const int mark = marks_.at(x, y);
    const int distance = mark / 2;
    const GuessPyramid& pyramid = pyramids_[mark % 2];
    // A sliver between even pixels has no part in the pyramid.
    if (distance <= 1 || !pyramid.has(x, y)) return;
    const Guess blurred = pyramid.at(x, y);
    const float share = static_cast<float>(distance - 1) / (kAllBlur - 1);
    const auto mix = [&](uint8_t& sample, float other) {
      sample = nearest_byte(static_cast<float>(sample) + share * (other - static_cast<float>(sample)));
    };
    mix(picture_[0].at(x, y), blurred[0]);
    if ((x | y) % 2) return;
    for (const int plane : {1, 2}) mix(picture_[plane].at(x / 2, y / 2), blurred[plane]);
  }

 private:
  // From this distance on, a pixel is the pyramid's alone.
  static constexpr int kAllBlur = 4;
  // The blur's width for each pixel of distance from the rim.
  static constexpr float kBlurUncovered = 2;
  static constexpr float kBlurOutside = 3;
  static constexpr int kFarAway = 1 << 15;

  const Holes& holes_;
  PlaneView<const int16_t> nearness_;
  PictureView picture_;
  // Twice the distance to the nearest rim that counts, and 1 more if the pixel was uncovered.
  Plane<uint8_t> marks_ = Plane<uint8_t>::uninitialised(nearness_.size());
  std::array<GuessPyramid, 2> pyramids_ = {GuessPyramid(nearness_.size()), GuessPyramid(nearness_.size())};
};

}  // namespace

void inpaint(const Holes& holes, const PlaneView<const int16_t>& nearness, const PictureView& picture,
             const Workers& workers) {
  if (holes.empty()) return;
  const auto for_each_hole = [&](auto visit) {
    workers.for_bands(nearness.height(), kInpaintBandRows, [&](int first, int end) {
      for (int y = first; y < end; ++y) {
        for (const Holes::Run run : holes.runs(y)) {
          for (int x = run.first; x < run.end; ++x) visit(x, y, run);
        }
      }
    });
  };
  const Inpainter inpainter(holes, nearness, picture);
  for_each_hole([&](int x, int y, Holes::Run run) { inpainter.guess(x, y, run); });
  workers.for_each(2, [&](int kind) { inpainter.blur_guesses(kind); });
  for_each_hole([&](int x, int y, Holes::Run /*run*/) { inpainter.soften(x, y); });
}

}  // namespace mvd::synth
