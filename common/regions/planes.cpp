// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/regions/planes.h"

#include <cmath>

namespace mvd::regions {
namespace {

// Adds up the samples of a run for which counts(x) is 1.
template <class Counts>
Sums sum_run(const hybrid::Level* levels, int y, int first, int end, Counts counts) {
  std::array<int64_t, 6> run{};
  for (int64_t x = first; x < end; ++x) {
    const int64_t weight = counts(static_cast<int>(x));
    const int64_t v = weight * levels[x];
    run = {run[0] + weight, run[1] + weight * x, run[2] + weight * x * x, run[3] + v, run[4] + x * v, run[5] + v * v};
  }
  const auto part = [&run](int index) { return static_cast<double>(run[index]); };
  return {{part(0), part(1), part(0) * y, part(2), part(1) * y, part(0) * y * y, part(3), part(4), part(3) * y},
          part(5)};
}

// The same for all its samples, and without `levels` if that is null.
Sums sum_whole_run(const hybrid::Level* levels, int y, int first, int end) {
  int64_t v = 0;
  int64_t running = 0;
  int64_t vv = 0;
  for (int x = first; levels && x < end; ++x) {
    running += v += levels[x];
    vv += levels[x] * levels[x];
  }
  const double n = end - first;
  const double x = n * (first + end - 1) / 2;
  const auto real = [](int64_t value) { return static_cast<double>(value); };
  return {{n, x, n * y, real(hybrid::squares_below<int64_t>(end) - hybrid::squares_below<int64_t>(first)), x * y,
           n * y * y, real(v), real(end * v - running), real(v) * y},
          real(vv)};
}

int nearest_steps(double steps) {
  constexpr double kMost = 1 << 16;
  return static_cast<int>(std::lround(std::clamp(steps, -kMost, kMost)));
}

}  // namespace

Sums& Sums::operator+=(const Sums& o) {
  return *this = {{n + o.n, x + o.x, y + o.y, xx + o.xx, xy + o.xy, yy + o.yy, v + o.v, xv + o.xv, yv + o.yv},
                  vv + o.vv};
}

double Sums::misfit(const Ramp& r) const {
  return vv + r.level * (r.level * n + 2 * (r.across * x + r.down * y - v)) +
         r.across * (r.across * xx + 2 * (r.down * xy - xv)) + r.down * (r.down * yy - 2 * yv);
}

double Sums::centre_of(const Ramp& ramp) const {
  return ramp.level + (ramp.across * x + ramp.down * y) / std::max(n, 1.0);
}

std::vector<Sums> sums_of(const Segments& segments, hybrid::Levels levels, MaskView counted) {
  std::vector<Sums> sums(segments.count);
  for_each_run(segments.labels, [&](int32_t label, int y, int first, int end) {
    if (label == kNoSegment) return;
    const hybrid::Level* row = levels.empty() ? nullptr : levels.row(y);
    sums[label] += counted.empty() ? sum_whole_run(row, y, first, end)
                                   : sum_run(row, y, first, end, [marks = counted.row(y)](int x) { return marks[x]; });
  });
  return sums;
}

std::vector<Sums> sums_by(std::span<const int32_t> groups, int count, std::span<const Sums> members) {
  std::vector<Sums> sums(count);
  for (size_t member = 0; member < members.size(); ++member) sums[groups[member]] += members[member];
  return sums;
}

std::vector<Sums> trimmed(std::vector<Sums> sums, const Segments& segments, hybrid::Levels levels, MaskView counted,
                          double tolerance) {
  std::vector<Ramp> planes(segments.count);
  std::vector<double> limits(segments.count);
  const double least_limit = tolerance * tolerance;
  for (int label = 0; label < segments.count; ++label) {
    planes[label] = sums[label].plane();
    limits[label] = sums[label].misfit(planes[label]) / std::max(sums[label].n, 1.0);
    if (limits[label] > least_limit) sums[label] = {};
  }
  for_each_run(segments.labels, [&](int32_t label, int y, int first, int end) {
    if (label == kNoSegment || !(limits[label] > least_limit)) return;
    const Ramp& plane = planes[label];
    sums[label] += sum_run(levels.row(y), y, first, end, [&](int x) {
      const double error = plane.level + plane.across * x + plane.down * y - levels.at(x, y);
      return (counted.empty() || counted.at(x, y)) && error * error <= limits[label];
    });
  });
  return sums;
}

void paint_run(const Ramp& plane, int y, int first, int end, hybrid::Level* row) {
  const auto start = static_cast<float>(plane.level + plane.down * y + 0.5);
  const auto across = static_cast<float>(plane.across);
  const auto level = [=](int x) { return start + across * static_cast<float>(x); };
  const auto clamped = [&](int x) { return level(x) > 0 ? std::min<float>(level(x), hybrid::kMaxLevel) : 0; };
  // Nearly every run needs no clamping, and is then vectorised.
  if (clamped(first) == level(first) && clamped(end - 1) == level(end - 1)) {
    for (int x = first; x < end; ++x) row[x] = static_cast<hybrid::Level>(level(x));
  } else {
    for (int x = first; x < end; ++x) row[x] = static_cast<hybrid::Level>(clamped(x));
  }
}

hybrid::Picture paint(const Segments& segments, std::span<const Ramp> planes) {
  const hybrid::Picture picture(segments.labels.size());
  for_each_run(segments.labels, [&](int32_t label, int y, int first, int end) {
    hybrid::Level* row = picture.row(y);
    if (label == kNoSegment) {
      std::fill(row + first, row + end, first > 0 ? row[first - 1] : y > 0 ? picture.at(0, y - 1) : hybrid::Level{0});
      return;
    }
    paint_run(planes[label], y, first, end, row);
  });
  picture.extend();
  return picture;
}

// Nearly hybrid::Regions::steps(), but each is fixed by its own format.
Ramp PlaneCoder::steps(const Sums& shape) const {
  const double count = std::max(shape.n, 1.0);
  const auto slope = [&](double sum, double squares) {
    return step_ / std::sqrt(std::max(squares - sum * sum / count, 1.0));
  };
  return {std::max(step_ / std::sqrt(count), 1.0), slope(shape.x, shape.xx), slope(shape.y, shape.yy)};
}

Ramp PlaneCoder::corrected(const Sums& shape, const Ramp& guess, const Correction& correction) const {
  const Ramp unit = steps(shape);
  const Ramp tilt = {0, correction.across * unit.across, correction.down * unit.down};
  return {guess.level + correction.level * unit.level - shape.centre_of(tilt), guess.across + tilt.across,
          guess.down + tilt.down};
}

PlaneCoder::Correction PlaneCoder::choose(const Sums& shape, const Sums& data, const Ramp& guess, double lambda) {
  Correction best;
  if (data.n == 0) return best;
  double lowest = INFINITY;
  const auto consider = [&](Correction correction) {
    CostEstimator bits;
    const double misfit = data.misfit(code(bits, shape, guess, correction));
    const double cost = misfit + lambda * static_cast<double>(bits.cost) / kCostPerBit;
    if (cost < lowest) best = correction;
    lowest = std::min(lowest, cost);
  };
  consider({});
  const Ramp unit = steps(shape);
  const Ramp fitted = data.plane();
  for (Correction correction : {Correction{}, Correction{0, nearest_steps((fitted.across - guess.across) / unit.across),
                                                         nearest_steps((fitted.down - guess.down) / unit.down)}}) {
    correction.level =
        nearest_steps((data.v / data.n - data.centre_of(corrected(shape, guess, correction))) / unit.level);
    consider(correction);
  }
  return best;
}

}  // namespace mvd::regions
