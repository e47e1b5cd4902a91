// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/synth/depth_repair.h"

#include "common/synth/steady_row.h"

namespace mvd::synth {
namespace {

constexpr int kRepairBandRows = 32;

// For each of `count` samples, the one of `other` samples that lies at its centre.
std::vector<int> matching_samples(int count, int other) {
  std::vector<int> indices(count);
  for (int i = 0; i < count; ++i) indices[i] = (2 * i + 1) * other / (2 * count);
  return indices;
}

// A pixel of the large picture lies `share` of the way from one small sample to the next.
struct Between {
  std::array<int, 2> samples;
  float share;
};

std::vector<Between> places_among(int count, int small) {
  std::vector<Between> places(count);
  for (int i = 0; i < count; ++i) {
    const double place = std::clamp((i + 0.5) * small / count - 0.5, 0., small - 1.);
    const int before = static_cast<int>(place);
    places[i] = {{before, std::min(before + 1, small - 1)}, static_cast<float>(place - before)};
  }
  return places;
}

// The columns of a row's holes, rising.
using Holes = std::vector<uint16_t>;

// As fill_from_background() does, but without a search. Some sample of the row is a reading.
void fill_row(float* row, int width, const Holes& holes) {
  for (size_t next = 0; next < holes.size();) {
    const int first = holes[next];
    int end = first;
    for (; next < holes.size() && holes[next] == end; ++next) ++end;
    std::fill(row + first, row + end, std::min(row[first > 0 ? first - 1 : end], row[end < width ? end : first - 1]));
  }
}

float median_of_five(float a, float b, float c, float d, float e) {
  const float low = std::max(std::min(a, b), std::min(c, d));
  const float high = std::min(std::max(a, b), std::max(c, d));
  return std::max(std::min(low, high), std::min(std::max(low, high), e));
}

// Each filled hole takes the median of its column's five rows. Rows that are all holes are not yet filled.
void smooth_fillings(const PlaneView<float>& depth, const std::vector<Holes>& holes, const Workers& workers) {
  if (std::ranges::any_of(holes, [&](const Holes& row) { return std::ssize(row) == depth.width(); })) {
    fill_from_background(depth);
  }
  std::vector<std::vector<float>> medians(depth.height());
  workers.for_bands(depth.height(), kRepairBandRows, [&](int first, int end) {
    for (int y = first; y < end; ++y) {
      const auto row = [&](int down) { return &depth.clamped(0, y + down); };
      const std::array rows = {row(-2), row(-1), row(0), row(1), row(2)};
      medians[y].resize(holes[y].size());
      std::ranges::transform(holes[y], medians[y].begin(), [&](int x) {
        return median_of_five(rows[0][x], rows[1][x], rows[2][x], rows[3][x], rows[4][x]);
      });
    }
  });
  for (int y = 0; y < depth.height(); ++y) {
    for (size_t i = 0; i < holes[y].size(); ++i) depth.at(holes[y][i], y) = medians[y][i];
  }
}

}  // namespace

Plane<const float> DepthSteadier::steady(Size size, const ReadRow& read_row, const PlaneView<const uint8_t>& luma,
                                         const Workers& workers) {
  if (depth_.size() != size) {
    depth_ = Plane<float>(size);
    luma_ = Plane<uint8_t>(size);
    ages_ = Plane<uint8_t>(size, SteadyRow::kNoReading);
  }
  const std::vector<int> columns = matching_samples(size.width, luma.width());
  const std::vector<int> rows = matching_samples(size.height, luma.height());
  std::vector<Holes> holes(size.height);
  workers.for_bands(size.height, kRepairBandRows, [&](int first, int end) {
    std::vector<float> readings(size.width);
    std::vector<uint8_t> scaled(size.width);
    Holes found(size.width);
    for (int y = first; y < end; ++y) {
      const uint8_t* shades = luma.row(rows[y]);
      if (luma.width() != size.width) {
        std::ranges::transform(columns, scaled.begin(), [shades](int x) { return shades[x]; });
        shades = scaled.data();
      }
      read_row(y, readings.data());
      const int count =
          steady_row(readings.data(), shades, size.width, {depth_.row(y), luma_.row(y), ages_.row(y)}, found.data());
      holes[y].assign(found.begin(), found.begin() + count);
      if (count < size.width) fill_row(depth_.row(y), size.width, holes[y]);
    }
  });
  smooth_fillings(depth_, holes, workers);
  return depth_;
}

void close_holes(const PlaneView<float>& depth, const Workers& workers) {
  std::vector<Holes> holes(depth.height());
  for (int y = 0; y < depth.height(); ++y) {
    for (int x = 0; x < depth.width(); ++x) {
      if (depth.at(x, y) == 0) holes[y].push_back(static_cast<uint16_t>(x));
    }
    if (std::ssize(holes[y]) < depth.width()) fill_row(depth.row(y), depth.width(), holes[y]);
  }
  smooth_fillings(depth, holes, workers);
}

Plane<float> enlarged(const PlaneView<const float>& depth, const PlaneView<const uint8_t>& luma,
                      const Workers& workers) {
  // Keeps distance in the choice where shades are alike, and shade in it where a sample is far.
  constexpr float kShadeSlack = 4;
  constexpr float kDistanceSlack = 0.1F;
  const std::vector<Between> columns = places_among(luma.width(), depth.width());
  const std::vector<Between> rows = places_among(luma.height(), depth.height());
  const std::vector<int> luma_columns = matching_samples(depth.width(), luma.width());
  const std::vector<int> luma_rows = matching_samples(depth.height(), luma.height());
  const auto value_at = [&](int x, int y) {
    const Between& across = columns[x];
    const Between& down = rows[y];
    std::array<float, 4> values{};
    std::array<float, 4> weights{};
    float mean = 0;
    for (size_t i = 0; i < values.size(); ++i) {
      values[i] = depth.at(across.samples[i % 2], down.samples[i / 2]);
      weights[i] = (i % 2 ? across.share : 1 - across.share) * (i / 2 ? down.share : 1 - down.share);
      mean += weights[i] * values[i];
    }
    const auto [far, near] = std::minmax({values[0], values[1], values[2], values[3]});
    if (near - far <= kSameSurfaceShare * near) return mean;
    for (size_t i = 0; i < values.size(); ++i) {
      const int shade = luma.at(luma_columns[across.samples[i % 2]], luma_rows[down.samples[i / 2]]);
      weights[i] = (weights[i] + kDistanceSlack) / (static_cast<float>(std::abs(shade - luma.at(x, y))) + kShadeSlack);
    }
    return values[std::ranges::max_element(weights) - weights.begin()];
  };
  auto out = Plane<float>::uninitialised(luma.size());
  workers.for_bands(out.height(), kRepairBandRows, [&](int first, int end) {
    for (int y = first; y < end; ++y) {
      for (int x = 0; x < out.width(); ++x) out.at(x, y) = value_at(x, y);
    }
  });
  return out;
}

}  // namespace mvd::synth
