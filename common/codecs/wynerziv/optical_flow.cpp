// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/optical_flow.h"

#include <cmath>
#include <functional>

#include "common/codecs/wynerziv/float_planes.h"

namespace mvd::wynerziv {
namespace {

// How loosely the field that fits the data is tied to the smooth one, and the step of the dual variables.
constexpr float kTheta = 0.3F;
constexpr float kTau = 0.25F;
// How much a match counts against the smoothness of the motion.
constexpr float kMatchWeight = 0.15F;
constexpr int kIterations = 10;
constexpr int kCoarsestSide = 12;
constexpr float kPyramidRatio = 0.6F;

// A match near the present motion (x, y): its mismatch is rest + by_x * x + by_y * y.
struct Linearised {
  Plane<float> rest;
  Plane<float> by_x;
  Plane<float> by_y;
};

Linearised linearise(const Match& match, const Motion& motion) {
  const Plane<float> first = moved(match.first, motion.x, motion.y, match.first_step);
  const Plane<float> second = moved(match.second, motion.x, motion.y, match.second_step);
  const Size size = first.size();
  // The two pictures should look alike, so a fixed one lends its slope too. The sum has a border of one column.
  const auto both = Plane<float>::uninitialised({size.width + 2, size.height});
  for (int y = 0; y < size.height; ++y) {
    float* row = both.row(y);
    std::transform(first.row(y), first.row(y) + size.width, second.row(y), row + 1, std::plus());
    row[0] = row[1];
    row[size.width + 1] = row[size.width];
  }
  // A half for the mean of the two, and a half for a difference over two samples.
  const float scale = (match.second_step - match.first_step) / 4;
  const auto blank = [size] { return Plane<float>::uninitialised(size); };
  const Linearised term = {blank(), blank(), blank()};
  for (int y = 0; y < size.height; ++y) {
    const float* row = both.row(y);
    const float* above = &both.clamped(1, y - 1);
    const float* below = &both.clamped(1, y + 1);
    float* __restrict by_x = term.by_x.row(y);
    float* __restrict by_y = term.by_y.row(y);
    float* __restrict rest = term.rest.row(y);
    for (int x = 0; x < size.width; ++x) by_x[x] = scale * (row[x + 2] - row[x]);
    for (int x = 0; x < size.width; ++x) by_y[x] = scale * (below[x] - above[x]);
    for (int x = 0; x < size.width; ++x) {
      rest[x] = second.at(x, y) - first.at(x, y) - by_x[x] * motion.x.at(x, y) - by_y[x] * motion.y.at(x, y);
    }
  }
  return term;
}

// Moves each vector towards no mismatch, by at most what the weight allows.
void fit_data(const Linearised& term, float* __restrict x, float* __restrict y) {
  constexpr float kFlat = 1e-6F;
  constexpr float kMost = kMatchWeight * kTheta;
  const float* rest = term.rest.row(0);
  const float* by_x = term.by_x.row(0);
  const float* by_y = term.by_y.row(0);
  for (size_t i = 0, count = term.rest.size().area(); i < count; ++i) {
    const float wanted = (rest[i] + by_x[i] * x[i] + by_y[i] * y[i]) / (by_x[i] * by_x[i] + by_y[i] * by_y[i] + kFlat);
    const float taken = (std::abs(wanted + kMost) - std::abs(wanted - kMost)) / 2;
    x[i] -= taken * by_x[i];
    y[i] -= taken * by_y[i];
  }
}

// One step of Chambolle's projection, which lowers a field's total variation.
class Smoother {
 public:
  // A zero column and row come first, and those for the last column and row stay zero.
  explicit Smoother(Size size) : across_({size.width + 1, size.height}), down_({size.width, size.height + 1}) {}

  void smooth(const PlaneView<float>& field) {
    const int width = field.width();
    for (int y = 0; y < field.height(); ++y) {
      float* __restrict row = field.row(y);
      const float* across = across_.row(y);
      const float* above = down_.row(y);
      const float* below = down_.row(y + 1);
      for (int x = 0; x < width; ++x) row[x] += kTheta * (across[x + 1] - across[x] + below[x] - above[x]);
    }
    constexpr float kRate = kTau / kTheta;
    for (int y = 0; y < field.height(); ++y) {
      const float* row = field.row(y);
      const float* next = &field.clamped(0, y + 1);
      float* __restrict across = across_.row(y) + 1;
      float* __restrict down = down_.row(y + 1);
      for (int x = 0; x + 1 < width; ++x) {
        const float dx = row[x + 1] - row[x];
        const float dy = next[x] - row[x];
        const float shrink = 1 / (1 + kRate * std::sqrt(dx * dx + dy * dy));
        across[x] = (across[x] + kRate * dx) * shrink;
        down[x] = (down[x] + kRate * dy) * shrink;
      }
    }
  }

 private:
  Plane<float> across_;
  Plane<float> down_;
};

Motion starting_motion(std::vector<Match> matches, int warps) {
  const Size size = matches[0].first.size();
  const auto scaled = [](int side) { return static_cast<int>(kPyramidRatio * static_cast<float>(side)); };
  const Size coarse = {scaled(size.width), scaled(size.height)};
  if (std::min(coarse.width, coarse.height) < kCoarsestSide) return {Plane<float>(size), Plane<float>(size)};
  for (Match& match : matches) {
    match.first = resized(match.first, coarse);
    match.second = resized(match.second, coarse);
  }
  // Coarse levels are cheap, and set what the finer can find.
  const Motion small = optical_flow(matches, warps + 1);
  const Motion motion = {resized(small.x, size), resized(small.y, size)};
  const auto stretch = [](const Plane<float>& part, int to, int from) {
    const float ratio = static_cast<float>(to) / static_cast<float>(from);
    std::for_each(part.row(0), part.row(part.height()), [ratio](float& length) { length *= ratio; });
  };
  stretch(motion.x, size.width, coarse.width);
  stretch(motion.y, size.height, coarse.height);
  return motion;
}

}  // namespace

Motion optical_flow(const std::vector<Match>& matches, int warps) {
  Motion motion = starting_motion(matches, warps);
  const Plane<float>& x = motion.x;
  const Plane<float>& y = motion.y;
  Smoother smooth_x(x.size());
  Smoother smooth_y(x.size());
  for (int warp = 0; warp < warps; ++warp) {
    std::vector<Linearised> terms;
    for (const Match& match : matches) terms.push_back(linearise(match, motion));
    for (int iteration = 0; iteration < kIterations; ++iteration) {
      for (const Linearised& term : terms) fit_data(term, x.row(0), y.row(0));
      smooth_x.smooth(x);
      smooth_y.smooth(y);
    }
    median_filter(x);
    median_filter(y);
  }
  return motion;
}

}  // namespace mvd::wynerziv
