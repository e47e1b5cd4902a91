// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/synth/camera_motion.h"

#include <utility>

#include "common/geometry/projection.h"
#include "common/synth/bilinear.h"

namespace mvd::synth {
namespace {

constexpr int kWidestLevel = 400;
constexpr int kNarrowestLevel = 24;
constexpr size_t kFewestPoints = 24;
constexpr size_t kUnknowns = 6;

Plane<uint8_t> halved(const PlaneView<const uint8_t>& from) {
  auto to = Plane<uint8_t>::uninitialised({from.width() / 2, from.height() / 2});
  for (int y = 0; y < to.height(); ++y) {
    const uint8_t* __restrict upper = from.row(2 * y);
    const uint8_t* __restrict lower = from.row(2 * y + 1);
    uint8_t* __restrict out = to.row(y);
    for (ptrdiff_t x = 0, width = to.width(); x < width; ++x)
      out[x] = static_cast<uint8_t>((upper[2 * x] + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1] + 2) >> 2);
  }
  return to;
}

struct LevelLens {
  LevelLens(const Intrinsics& lens, int halvings)
      : fx(to_float(std::ldexp(lens.fx, -halvings))),
        fy(to_float(std::ldexp(lens.fy, -halvings))),
        cx(to_float(std::ldexp(lens.cx + 0.5, -halvings) - 0.5)),
        cy(to_float(std::ldexp(lens.cy + 0.5, -halvings) - 0.5)) {}

  float fx, fy, cx, cy;
};

// Each row is the normal equations' coefficients and then their right side. They are positive definite.
using Equations = std::array<std::array<double, kUnknowns + 1>, kUnknowns>;

std::array<double, kUnknowns> solved(Equations rows) {
  for (size_t pivot = 0; pivot < kUnknowns; ++pivot) {
    for (size_t row = 0; row < kUnknowns; ++row) {
      const double factor = row == pivot ? 0 : rows[row][pivot] / rows[pivot][pivot];
      for (size_t column = 0; column <= kUnknowns; ++column) rows[row][column] -= factor * rows[pivot][column];
    }
  }
  std::array<double, kUnknowns> solution{};
  for (size_t row = 0; row < kUnknowns; ++row) solution[row] = rows[row][kUnknowns] / rows[row][row];
  return solution;
}

float median_of(std::vector<float> values) {
  std::ranges::nth_element(values, values.begin() + std::ssize(values) / 2);
  return values[values.size() / 2];
}

}  // namespace

// `motion` is the new camera's pose in the old one's frame.
float MotionTracker::refine(size_t level, Pose& motion) const {
  const Plane<uint8_t>& picture = pyramid_[level];
  const LevelLens lens(camera_->intrinsics.scaled(full_size_), halvings_ + static_cast<int>(level));
  const Projection move({{.fx = 1, .fy = 1}}, {{.fx = 1, .fy = 1}, motion});
  std::vector<const Point*> seen;
  std::vector<float> errors;
  for (const Point& point : points_[level]) {
    const ImagePoint there = move.moved({point.x, point.y, point.inverse_distance});
    const float u = lens.fx * there.x + lens.cx;
    const float v = lens.fy * there.y + lens.cy;
    if (!(u >= 0 && v >= 0 && u < static_cast<float>(picture.width() - 1) &&
          v < static_cast<float>(picture.height() - 1))) {
      continue;
    }
    seen.push_back(&point);
    errors.push_back(bilinear(picture, u, v) - point.shade);
  }
  if (seen.size() < kFewestPoints) return HUGE_VALF;
  // The median is a change of exposure.
  const float brighter = median_of(errors);
  std::vector<float> sizes(errors.size());
  std::ranges::transform(errors, sizes.begin(), [&](float error) { return std::abs(error - brighter); });
  const float mismatch = median_of(sizes);

  // Cauchy's weights leave out what moves by itself.
  const float scale = 1 / (2 * mismatch + 0.5F);
  std::array<std::array<float, 8>, kUnknowns> sums{};
  for (size_t i = 0; i < seen.size(); ++i) {
    std::array<float, 8> terms{};
    std::ranges::copy(seen[i]->slopes, terms.begin());
    terms[kUnknowns] = errors[i] - brighter;
    const float weight = 1 / (1 + sizes[i] * sizes[i] * scale * scale);
    for (size_t row = 0; row < kUnknowns; ++row) {
      for (size_t column = 0; column < terms.size(); ++column) sums[row][column] += weight * terms[row] * terms[column];
    }
  }
  // Damped, for scenes that cannot tell a move from a turn.
  constexpr double kDamping = 1e-3;
  Equations equations{};
  for (size_t row = 0; row < kUnknowns; ++row) {
    std::copy_n(sums[row].begin(), kUnknowns + 1, equations[row].begin());
    equations[row][row] += kDamping * (equations[row][row] + 1);
  }
  const auto step = solved(equations);
  const Vector3 turn = {step[3], step[4], step[5]};
  const double angle = length(turn);
  if (!std::isfinite(angle + step[0] + step[1] + step[2])) return HUGE_VALF;
  const Matrix3 rotation = angle > 0 ? turned_about((1 / angle) * turn, -angle) : kIdentity;
  motion = composed({rotation, (1 / typical_inverse_distance_) * Vector3{step[0], step[1], step[2]}}, motion);
  return mismatch;
}

std::optional<Pose> MotionTracker::estimate() const {
  constexpr int kStepsAtLevel = 3;
  // In grey levels: the median mismatch of two pictures of one scene.
  constexpr float kWorstMismatch = 12;
  // In pixels of the first level.
  constexpr double kStill = 0.06;
  // A picture with nothing to go by is taken to stand still.
  if (points_.empty() || points_[0].size() < kFewestPoints) return Pose{};
  Pose motion;
  float mismatch = 0;
  for (size_t level = points_.size(); level-- > 0;) {
    for (int step = 0; step < kStepsAtLevel; ++step) mismatch = refine(level, motion);
  }
  if (mismatch > kWorstMismatch) return std::nullopt;
  const LevelLens lens(camera_->intrinsics.scaled(full_size_), halvings_);
  const Projection move({{.fx = 1, .fy = 1}}, {{.fx = 1, .fy = 1}, motion});
  double travel = 0;
  for (const Point& point : points_[0]) {
    const ImagePoint there = move.moved({point.x, point.y, point.inverse_distance});
    travel += length({lens.fx * (there.x - point.x), lens.fy * (there.y - point.y), 0});
  }
  return travel > kStill * static_cast<double>(points_[0].size()) ? motion : Pose{};
}

std::optional<Pose> MotionTracker::track(const PlaneView<const uint8_t>& luma, const PlacedCamera& camera) {
  pyramid_.clear();
  if (std::exchange(full_size_, luma.size()) != luma.size()) camera_.reset();
  Plane<uint8_t> level = halved(luma);
  for (halvings_ = 1; level.width() > kWidestLevel; ++halvings_) level = halved(level);
  for (; std::min(level.width(), level.height()) >= kNarrowestLevel; level = halved(level)) pyramid_.push_back(level);

  const std::optional<PlacedCamera> last = std::exchange(camera_, camera);
  if (!last || last->intrinsics != camera.intrinsics) return std::nullopt;
  if (last->pose != camera.pose) return last->pose;
  const std::optional<Pose> motion = estimate();
  if (!motion) return std::nullopt;
  return *motion == Pose{} ? camera.pose : composed(camera.pose, inverse(*motion));
}

// Each cell of a grid gives its steepest pixel.
void MotionTracker::remember(const PlaneView<const float>& depth) {
  constexpr int kCellsAcross = 28;
  constexpr int kLeastSteepness = 6;
  points_.assign(pyramid_.size(), {});
  typical_inverse_distance_ = 0;
  for (size_t level = 0; level < pyramid_.size(); ++level) {
    const Plane<uint8_t>& picture = pyramid_[level];
    const LevelLens lens(camera_->intrinsics.scaled(full_size_), halvings_ + static_cast<int>(level));
    const auto gradient = [&](int x, int y) {
      return std::pair(picture.at(x + 1, y) - picture.at(x - 1, y), picture.at(x, y + 1) - picture.at(x, y - 1));
    };
    const int cell = divide_up(std::max(picture.width(), picture.height()), kCellsAcross);
    for (int top = 1; top + cell < picture.height(); top += cell) {
      for (int left = 1; left + cell < picture.width(); left += cell) {
        // The steepness, and then the place along the cell's diagonal.
        int best = 0;
        for (int i = 0; i < cell; ++i) {
          const auto [across, down] = gradient(left + i, top + i);
          best = std::max(best, (std::abs(across) + std::abs(down)) * cell + i);
        }
        const int u = left + best % cell;
        const int v = top + best % cell;
        const float own = depth.at((2 * u + 1) * depth.width() / (2 * picture.width()),
                                   (2 * v + 1) * depth.height() / (2 * picture.height()));
        if (best / cell < kLeastSteepness || !(own > 0)) continue;
        const auto [across, down] = gradient(u, v);
        const float x = (static_cast<float>(u) - lens.cx) / lens.fx;
        const float y = (static_cast<float>(v) - lens.cy) / lens.fy;
        const float gx = lens.fx * static_cast<float>(across) / 2;
        const float gy = lens.fy * static_cast<float>(down) / 2;
        const float gz = -gx * x - gy * y;
        points_[level].push_back({x,
                                  y,
                                  own,
                                  static_cast<float>(picture.at(u, v)),
                                  {gx * own, gy * own, gz * own, y * gz - gy, gx - x * gz, x * gy - y * gx}});
        typical_inverse_distance_ = std::max(typical_inverse_distance_, own);
      }
    }
  }
  // Moves are solved for in this unit, so that their sums are of the turns' size whatever the depth's unit.
  for (std::vector<Point>& points : points_) {
    for (Point& point : points) {
      for (const size_t axis : {0, 1, 2}) point.slopes[axis] /= typical_inverse_distance_;
    }
  }
}

}  // namespace mvd::synth
