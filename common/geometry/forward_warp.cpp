// Depth, moved into another camera.
#include "common/geometry/warp.h"

namespace mvd {
namespace {

constexpr int kBandRows = 32;
// Neighbours are one surface if they part by no more than this many pixels, or their distances by this share.
constexpr float kWidestCrack = 1.5F;
constexpr float kSurfaceStep = 0.02F;

class Surfaces {
 public:
  Surfaces(const PlacedCamera& from, const PlacedCamera& to) : crack_(kWidestCrack / parallax(from, to)) {}
  bool joined(float a, float b) const { return (b > 0) & (std::abs(a - b) <= std::max(crack_, kSurfaceStep * a)); }

 private:
  float crack_;
};

// The first pixel at or after `place`, from 0 to `count`. NaN gives 0.
int pixel_from(float place, float count) {
  const float inside = place > 0 ? (place < count ? place : count) : 0;
  const int below = static_cast<int>(inside);
  return below + (static_cast<float>(below) < inside);
}

void warp_row(const float* from, int width, RowShift shift, const Surfaces& surfaces, float* to) {
  constexpr int kLongestStretch = 8;
  const auto count = static_cast<float>(width);
  for (int x = 0; x < width; ++x) {
    const float value = from[x];
    const float place = static_cast<float>(x) + shift(value) + 0.5F;
    if (!(value > 0 && place >= 0 && place < count)) continue;
    const int at = static_cast<int>(place);
    to[at] = std::max(to[at], value);
    if (x + 1 == width || from[x + 1] == value || !surfaces.joined(value, from[x + 1])) continue;
    const float next = static_cast<float>(x + 1) + shift(from[x + 1]) + 0.5F;
    const int end = next > 0 ? std::min(static_cast<int>(std::min(next, count)), at + kLongestStretch) : 0;
    for (int u = at + 1; u < end; ++u) to[u] = std::max(to[u], (value + from[x + 1]) / 2);
  }
}

// The pixels that a sample covers, ends excluded.
struct Splat {
  int16_t left, right, top, bottom;
  float inverse_distance;
};

// A row of samples in the other camera, each with half the width and height of its footprint.
struct Footprints {
  explicit Footprints(int count) : centres(count), half_width(count), half_height(count) {}

  PointRow centres;
  std::vector<float> half_width;
  std::vector<float> half_height;
};

class Splatter {
 public:
  Splatter(const PlaneView<const float>& depth, const PlacedCamera& from, const PlacedCamera& to)
      : depth_(depth), projection_(from, to), surfaces_(from, to), size_(to.intrinsics.size) {
    const Matrix3 turn = to.pose.rotation * transposed(from.pose.rotation);
    const Intrinsics& a = from.intrinsics;
    const Intrinsics& b = to.intrinsics;
    half_width_ = to_float((std::abs(turn[0] * b.fx / a.fx) + std::abs(turn[1] * b.fx / a.fy)) / 2);
    half_height_ = to_float((std::abs(turn[3] * b.fy / a.fx) + std::abs(turn[4] * b.fy / a.fy)) / 2);
    // However a camera magnifies, the work stays within a fixed multiple of the two pictures' sizes.
    constexpr int kLongestStretch = 12;
    longest_ = {kLongestStretch * divide_up(size_.width, depth.width()),
                kLongestStretch * divide_up(size_.height, depth.height())};
  }

  void splat_rows(int first, int end, const PlaneView<Splat>& splats) const {
    Footprints row(depth_.width());
    Footprints below(depth_.width());
    project(first, row);
    for (int y = first; y < end; ++y) {
      const int next = std::min(y + 1, depth_.height() - 1);
      project(next, below);
      for (int x = 0; x < depth_.width(); ++x) splats.at(x, y) = splat(x, depth_.row(y), row, depth_.row(next), below);
      std::swap(row, below);
    }
  }

 private:
  void project(int y, Footprints& out) const {
    projection_.row(y, depth_.row(y), out.centres);
    for (int x = 0; x < depth_.width(); ++x) {
      const float zoom = out.centres.inverse_distance[x] / depth_.at(x, y);
      out.half_width[x] = half_width_ * zoom;
      out.half_height[x] = half_height_ * zoom;
    }
  }

  // A footprint grows until it touches those of the same surface to its right and below it.
  Splat splat(int x, const float* values, const Footprints& row, const float* values_below,
              const Footprints& below) const {
    const float inverse_distance = row.centres.inverse_distance[x];
    if (!(values[x] > 0 && inverse_distance > 0)) return {};
    float left = row.centres.x[x] - row.half_width[x];
    float right = row.centres.x[x] + row.half_width[x];
    float top = row.centres.y[x] - row.half_height[x];
    float bottom = row.centres.y[x] + row.half_height[x];
    const auto reach = [&](const Footprints& other, int at, float value) {
      if (!surfaces_.joined(values[x], value) || !(other.half_width[at] >= 0)) return;
      left = std::min(left, other.centres.x[at] + other.half_width[at]);
      right = std::max(right, other.centres.x[at] - other.half_width[at]);
      top = std::min(top, other.centres.y[at] + other.half_height[at]);
      bottom = std::max(bottom, other.centres.y[at] - other.half_height[at]);
    };
    const int after = std::min(x + 1, depth_.width() - 1);
    reach(row, after, values[after]);
    reach(below, x, values_below[x]);
    reach(below, after, values_below[after]);
    const auto width = static_cast<float>(size_.width);
    const auto height = static_cast<float>(size_.height);
    const int first_column = pixel_from(left, width);
    const int first_row = pixel_from(top, height);
    return {static_cast<int16_t>(first_column),
            static_cast<int16_t>(std::min(pixel_from(right, width), first_column + longest_.width)),
            static_cast<int16_t>(first_row),
            static_cast<int16_t>(std::min(pixel_from(bottom, height), first_row + longest_.height)),
            to_float(inverse_distance)};
  }

  PlaneView<const float> depth_;
  Projection projection_;
  Surfaces surfaces_;
  Size size_;
  Size longest_;
  float half_width_;
  float half_height_;
};

// The rows that a run of splats touches, so that each band of the output visits only the runs that concern it.
struct RowSpan {
  int top = INT16_MAX;
  int bottom = 0;
};
constexpr int kRunLength = 64;

void paint(const Splat* splats, int count, int first, int end, const PlaneView<float>& out) {
  for (const Splat* splat = splats; splat < splats + count; ++splat) {
    for (int y = std::max<int>(splat->top, first); y < std::min<int>(splat->bottom, end); ++y) {
      float* row = out.row(y);
#pragma GCC unroll 1
      for (int x = splat->left; x < splat->right; ++x) row[x] = std::max(row[x], splat->inverse_distance);
    }
  }
}

void warp_freely(const PlaneView<const float>& depth, const PlacedCamera& from, const PlacedCamera& to,
                 const Workers& workers, const PlaneView<float>& out) {
  const Splatter splatter(depth, from, to);
  const auto splats = Plane<Splat>::uninitialised(depth.size());
  const Plane<RowSpan> spans({divide_up(depth.width(), kRunLength), depth.height()});
  workers.for_bands(depth.height(), kBandRows, [&](int first, int end) {
    splatter.splat_rows(first, end, splats);
    for (int y = first; y < end; ++y) {
      for (int x = 0; x < depth.width(); ++x) {
        const Splat& splat = splats.at(x, y);
        RowSpan& span = spans.at(x / kRunLength, y);
        if (splat.bottom > splat.top)
          span = {std::min<int>(span.top, splat.top), std::max<int>(span.bottom, splat.bottom)};
      }
    }
  });
  workers.for_bands(out.height(), kBandRows, [&](int first, int end) {
    for (int y = 0; y < spans.height(); ++y) {
      for (int run = 0; run < spans.width(); ++run) {
        if (spans.at(run, y).bottom <= first || spans.at(run, y).top >= end) continue;
        paint(&splats.at(run * kRunLength, y), std::min(kRunLength, depth.width() - run * kRunLength), first, end, out);
      }
    }
  });
}

}  // namespace

Plane<float> warp_depth(const PlaneView<const float>& depth, const PlacedCamera& from, const PlacedCamera& to,
                        const Workers& workers) {
  Plane<float> out(to.intrinsics.size);
  if (depth.empty()) return out;
  if (const auto shift = row_shift(from, to); shift && depth.size() == out.size()) {
    const Surfaces surfaces(from, to);
    workers.for_bands(out.height(), kBandRows, [&](int first, int end) {
      for (int y = first; y < end; ++y) warp_row(depth.row(y), depth.width(), *shift, surfaces, out.row(y));
    });
  } else {
    warp_freely(depth, from, to, workers, out);
  }
  return out;
}

void fill_from_background(const PlaneView<float>& depth) {
  const int width = depth.width();
  int filled_rows = 0;
  for (int y = 0; y < depth.height(); ++y) {
    float* row = depth.row(y);
    for (float* gap = row; (gap = std::find(gap, row + width, 0.F)) != row + width;) {
      float* const end = std::find_if(gap, row + width, [](float value) { return value != 0; });
      const bool closed = end != row + width;
      std::fill(gap, end, gap == row ? (closed ? *end : 0) : closed ? std::min(gap[-1], *end) : gap[-1]);
      gap = end;
    }
    if (row[0] == 0) continue;
    for (int empty = filled_rows; empty < y; ++empty) {
      std::copy_n(filled_rows > 0 && empty - filled_rows < y - empty ? depth.row(filled_rows - 1) : row, width,
                  depth.row(empty));
    }
    filled_rows = y + 1;
  }
  if (filled_rows == 0) return depth.fill(kInfinitelyFar);
  for (int y = filled_rows; y < depth.height(); ++y) std::copy_n(depth.row(filled_rows - 1), width, depth.row(y));
}

}  // namespace mvd
