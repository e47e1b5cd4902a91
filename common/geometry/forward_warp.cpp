// SPDX-License-Identifier: LGPL-2.1-or-later
// Depth, moved into another camera.
#include "common/geometry/splats.h"
#include "common/geometry/warp.h"

namespace mvd {
namespace {

constexpr int kBandRows = 32;

class RowWarper {
 public:
  RowWarper(int width, RowShift shift, const Surfaces& surfaces)
      : width_(width), shift_(shift), surfaces_(surfaces), places_(width + 1), landed_(width + 2) {}

  void warp(const float* from, float* to) {
    constexpr int kLongestStretch = 8;
    const int width = width_;
    // Places count from one before the row, where all that misses it on that side lands.
    int* const places = places_.data();
    float* const landed = landed_.data();
    land_row(from, width, shift_, places);
    places[width] = 0;
    std::fill_n(landed, width + 2, 0);
    for (int x = 0; x < width; ++x) {
      const int at = places[x];
      landed[at] = std::max(landed[at], from[x]);
      if (places[x + 1] <= at + 1 || !(from[x] > 0 && surfaces_.joined(from[x], from[x + 1]))) continue;
      for (int u = at + 1; u < std::min(places[x + 1], at + kLongestStretch); ++u)
        landed[u] = std::max(landed[u], (from[x] + from[x + 1]) / 2);
    }
    std::copy_n(landed + 1, width, to);
  }

 private:
  int width_;
  RowShift shift_;
  Surfaces surfaces_;
  std::vector<int> places_;
  std::vector<float> landed_;
};

// A row of samples in the other camera.
struct ProjectedRow {
  explicit ProjectedRow(int count) : centres(count), boxes(count + 1) {}

  PointRow centres;
  Footprints boxes;
};

class Splatter {
 public:
  Splatter(const PlaneView<const float>& depth, const PlacedCamera& from, const PlacedCamera& to)
      : depth_(depth), projection_(from, to) {
    const Matrix3 turn = to.pose.rotation * transposed(from.pose.rotation);
    const Intrinsics& a = from.intrinsics;
    const Intrinsics& b = to.intrinsics;
    // However a camera magnifies, the work stays within a fixed multiple of the two pictures' sizes.
    constexpr int kLongestStretch = 12;
    shape_ = {to_float((std::abs(turn[0] * b.fx / a.fx) + std::abs(turn[1] * b.fx / a.fy)) / 2),
              to_float((std::abs(turn[3] * b.fy / a.fx) + std::abs(turn[4] * b.fy / a.fy)) / 2),
              Surfaces(from, to),
              b.size,
              {kLongestStretch * divide_up(b.size.width, depth.width()),
               kLongestStretch * divide_up(b.size.height, depth.height())}};
  }

  // Of as many rows as `splats` has.
  void splat_rows(int first, const PlaneView<Splat>& splats) const {
    ProjectedRow row(depth_.width());
    ProjectedRow below(depth_.width());
    project(first, row);
    for (int y = 0; y < splats.height(); ++y) {
      project(std::min(first + y + 1, depth_.height() - 1), below);
      splat_row(row.boxes, below.boxes, row.centres.inverse_distance.data(), depth_.width(), shape_, splats.row(y));
      std::swap(row, below);
    }
  }

 private:
  void project(int y, ProjectedRow& out) const {
    projection_.row(y, depth_.row(y), out.centres);
    footprint_row(depth_.row(y), out.centres, shape_, out.boxes);
  }

  PlaneView<const float> depth_;
  Projection projection_;
  SplatShape shape_;
};

// The rows that a run of splats touches, so that each band of the output visits only the runs that concern it.
struct RowSpan {
  int top = INT16_MAX;
  int bottom = 0;
};
constexpr int kRunLength = 64;

RowSpan span_of(const Splat* splats, int count) {
  RowSpan span;
  for (const Splat* splat = splats; splat < splats + count; ++splat) {
    span = {std::min<int>(span.top, splat->bottom > 0 ? splat->top : INT16_MAX),
            std::max<int>(span.bottom, splat->bottom)};
  }
  return span;
}

void paint(const Splat* splats, int count, int first, int end, const PlaneView<float>& out) {
  for (const Splat* splat = splats; splat < splats + count; ++splat) {
    // Most cover one pixel.
    if (splat->right - splat->left == 1 && splat->bottom - splat->top == 1 && splat->top >= first && splat->top < end) {
      float& pixel = out.at(splat->left, splat->top);
      pixel = std::max(pixel, splat->inverse_distance);
      continue;
    }
    for (int y = std::max<int>(splat->top, first); y < std::min<int>(splat->bottom, end); ++y) {
      float* row = out.row(y);
#pragma GCC unroll 1
      for (int x = splat->left; x < splat->right; ++x) row[x] = std::max(row[x], splat->inverse_distance);
    }
  }
}

// `splats` is room for those of the rows from `top` on.
void warp_strip(const Splatter& splatter, int top, const PlaneView<Splat>& splats, const Workers& workers,
                const PlaneView<float>& out) {
  const int width = splats.width();
  const Plane<RowSpan> spans({divide_up(width, kRunLength), splats.height()});
  workers.for_bands(splats.height(), kBandRows, [&](int first, int end) {
    splatter.splat_rows(top + first, splats.window(0, first, {width, end - first}));
    for (int y = first; y < end; ++y) {
      for (int run = 0; run < spans.width(); ++run) {
        spans.at(run, y) = span_of(&splats.at(run * kRunLength, y), std::min(kRunLength, width - run * kRunLength));
      }
    }
  });
  workers.for_bands(out.height(), kBandRows, [&](int first, int end) {
    for (int y = 0; y < spans.height(); ++y) {
      for (int run = 0; run < spans.width(); ++run) {
        if (spans.at(run, y).bottom <= first || spans.at(run, y).top >= end) continue;
        paint(&splats.at(run * kRunLength, y), std::min(kRunLength, width - run * kRunLength), first, end, out);
      }
    }
  });
}

// A splat is three times a sample's size, so only a strip of them is held. The nearest wins in any order.
void warp_freely(const PlaneView<const float>& depth, const PlacedCamera& from, const PlacedCamera& to,
                 const Workers& workers, const PlaneView<float>& out) {
  constexpr int kStripRows = 8 * kBandRows;
  const Splatter splatter(depth, from, to);
  const auto splats = Plane<Splat>::uninitialised({depth.width(), std::min(depth.height(), kStripRows)});
  for (int top = 0; top < depth.height(); top += kStripRows) {
    warp_strip(splatter, top, splats.cropped({depth.width(), std::min(kStripRows, depth.height() - top)}), workers,
               out);
  }
}

}  // namespace

Plane<float> warp_depth(const PlaneView<const float>& depth, const PlacedCamera& from, const PlacedCamera& to,
                        const Workers& workers) {
  Plane<float> out(to.intrinsics.size);
  if (depth.empty()) return out;
  if (const auto shift = row_shift(from, to); shift && depth.size() == out.size()) {
    const Surfaces surfaces(from, to);
    workers.for_bands(out.height(), kBandRows, [&](int first, int end) {
      RowWarper warper(depth.width(), *shift, surfaces);
      for (int y = first; y < end; ++y) warper.warp(depth.row(y), out.row(y));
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
