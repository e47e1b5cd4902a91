#include "common/codecs/wynerziv/optical_flow.h"

#include <cmath>

#include "common/codecs/wynerziv/matrices.h"

namespace mvd::wynerziv {
namespace {

// How loosely the field that fits the data is tied to the smooth one, and the step of the dual variables.
constexpr float kTheta = 0.3F;
constexpr float kTau = 0.25F;
constexpr int kIterations = 10;
constexpr int kCoarsestSide = 12;
constexpr float kPyramidRatio = 0.6F;

// A match near the present motion (x, y): its mismatch is rest + by_x * x + by_y * y.
struct Linearised {
  cv::Mat1f rest;
  cv::Mat1f by_x;
  cv::Mat1f by_y;
  float weight;
};

Linearised linearise(const Match& match, const cv::Mat1f& x, const cv::Mat1f& y) {
  const cv::Mat1f first = moved(matrix_of(match.first), x, y, match.first_step);
  const cv::Mat1f second = moved(matrix_of(match.second), x, y, match.second_step);
  // The two pictures should look alike, so a fixed one lends its slope too.
  cv::Mat1f both;
  const float apart = match.second_step - match.first_step;
  cv::addWeighted(second, apart / 2, first, apart / 2, 0, both);
  Linearised term = {{}, {}, {}, match.weight};
  cv::Sobel(both, term.by_x, CV_32F, 1, 0, 1, 0.5, 0, cv::BORDER_REPLICATE);
  cv::Sobel(both, term.by_y, CV_32F, 0, 1, 1, 0.5, 0, cv::BORDER_REPLICATE);
  term.rest = second - first - term.by_x.mul(x) - term.by_y.mul(y);
  return term;
}

// Moves each vector towards no mismatch, by at most what the weight allows.
void fit_data(const Linearised& term, float* __restrict x, float* __restrict y) {
  constexpr float kFlat = 1e-6F;
  const float most = term.weight * kTheta;
  const float* rest = term.rest[0];
  const float* by_x = term.by_x[0];
  const float* by_y = term.by_y[0];
  for (size_t i = 0, count = term.rest.total(); i < count; ++i) {
    const float wanted = (rest[i] + by_x[i] * x[i] + by_y[i] * y[i]) / (by_x[i] * by_x[i] + by_y[i] * by_y[i] + kFlat);
    const float taken = (std::abs(wanted + most) - std::abs(wanted - most)) / 2;
    x[i] -= taken * by_x[i];
    y[i] -= taken * by_y[i];
  }
}

// One step of Chambolle's projection, which lowers a field's total variation.
class Smoother {
 public:
  // A zero column and row come first, and those for the last column and row stay zero.
  explicit Smoother(cv::Size size)
      : across_(size.height, size.width + 1, 0.F), down_(size.height + 1, size.width, 0.F) {}

  void smooth(cv::Mat1f& field) {
    const int width = field.cols;
    for (int y = 0; y < field.rows; ++y) {
      float* __restrict row = field[y];
      const float* across = across_[y];
      const float* above = down_[y];
      const float* below = down_[y + 1];
      for (int x = 0; x < width; ++x) row[x] += kTheta * (across[x + 1] - across[x] + below[x] - above[x]);
    }
    constexpr float kRate = kTau / kTheta;
    for (int y = 0; y < field.rows; ++y) {
      const float* row = field[y];
      const float* next = field[std::min(y + 1, field.rows - 1)];
      float* __restrict across = across_[y] + 1;
      float* __restrict down = down_[y + 1];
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
  cv::Mat1f across_;
  cv::Mat1f down_;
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
  matrix_of(motion.x) *= 1.0 * size.width / coarse.width;
  matrix_of(motion.y) *= 1.0 * size.height / coarse.height;
  return motion;
}

}  // namespace

Motion optical_flow(const std::vector<Match>& matches, int warps) {
  Motion motion = starting_motion(matches, warps);
  cv::Mat1f x = matrix_of(motion.x);
  cv::Mat1f y = matrix_of(motion.y);
  Smoother smooth_x(x.size());
  Smoother smooth_y(x.size());
  for (int warp = 0; warp < warps; ++warp) {
    std::vector<Linearised> terms;
    for (const Match& match : matches) terms.push_back(linearise(match, x, y));
    for (int iteration = 0; iteration < kIterations; ++iteration) {
      for (const Linearised& term : terms) fit_data(term, x[0], y[0]);
      smooth_x.smooth(x);
      smooth_y.smooth(y);
    }
    cv::medianBlur(x.clone(), x, 3);
    cv::medianBlur(y.clone(), y, 3);
  }
  return motion;
}

}  // namespace mvd::wynerziv
