#include "common/regions/planes.h"

#include <cmath>

namespace mvd::regions {
namespace {

// Calls visit(label, y, first, end) for each run of one label, kNoSegment too.
template <class Visit>
void for_each_run(const PlaneView<const int32_t>& labels, Visit visit) {
  for (int y = 0; y < labels.height(); ++y) {
    const int32_t* row = labels.row(y);
    for (int first = 0, end = 0; first < labels.width(); first = end) {
      while (end < labels.width() && row[end] == row[first]) ++end;
      visit(row[first], y, first, end);
    }
  }
}

// `counts(label, x, y)` says whether a sample is summed.
template <class Counts>
std::vector<Sums> sum_where(const Segments& segments, hybrid::Levels levels, Counts counts) {
  std::vector<Sums> all(segments.count);
  for_each_run(segments.labels, [&](int32_t label, int y, int first, int end) {
    if (label == kNoSegment) return;
    std::array<int64_t, 6> run{};
    for (int64_t x = first; x < end; ++x) {
      const int64_t weight = counts(label, static_cast<int>(x), y);
      const int64_t v = levels.empty() ? 0 : weight * levels.row(y)[x];
      run = {run[0] + weight, run[1] + weight * x, run[2] + weight * x * x, run[3] + v, run[4] + x * v, run[5] + v * v};
    }
    const auto part = [&run](int index) { return static_cast<double>(run[index]); };
    all[label] += {
        {part(0), part(1), part(0) * y, part(2), part(1) * y, part(0) * y * y, part(3), part(4), part(3) * y}, part(5)};
  });
  return all;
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
  if (counted.empty()) return sum_where(segments, levels, [](int32_t, int, int) { return 1; });
  return sum_where(segments, levels, [&counted](int32_t, int x, int y) { return counted.at(x, y); });
}

std::vector<Sums> sums_by(std::span<const int32_t> groups, int count, std::span<const Sums> members) {
  std::vector<Sums> sums(count);
  for (size_t member = 0; member < members.size(); ++member) sums[groups[member]] += members[member];
  return sums;
}

std::vector<Sums> robust_sums_of(const Segments& segments, hybrid::Levels levels, MaskView counted, double tolerance) {
  std::vector<Sums> sums = sums_of(segments, levels, counted);
  std::vector<Ramp> planes(segments.count);
  std::vector<double> limits(segments.count);
  for (int pass = 0; pass < 2; ++pass) {
    for (int label = 0; label < segments.count; ++label) {
      planes[label] = sums[label].plane();
      limits[label] = std::max(sums[label].misfit(planes[label]) / std::max(sums[label].n, 1.0), tolerance * tolerance);
    }
    sums = sum_where(segments, levels, [&](int32_t label, int x, int y) {
      const Ramp& plane = planes[label];
      const double error = plane.level + plane.across * x + plane.down * y - levels.at(x, y);
      return counted.at(x, y) & static_cast<int>(error * error <= limits[label]);
    });
  }
  return sums;
}

hybrid::Picture paint(const Segments& segments, std::span<const Ramp> planes) {
  const hybrid::Picture picture(segments.labels.size());
  for_each_run(segments.labels, [&](int32_t label, int y, int first, int end) {
    hybrid::Level* row = picture.row(y);
    if (label == kNoSegment) {
      std::fill(row + first, row + end, first > 0 ? row[first - 1] : y > 0 ? picture.at(0, y - 1) : hybrid::Level{0});
      return;
    }
    const double start = planes[label].level + planes[label].down * y + 0.5;
    const double across = planes[label].across;
    for (int x = first; x < end; ++x) {
      row[x] = static_cast<hybrid::Level>(std::min<double>(std::max(start + across * x, 0.0), hybrid::kMaxLevel));
    }
  });
  picture.extend();
  return picture;
}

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
