// SPDX-License-Identifier: LGPL-2.1-or-later
// Near samples move left. So, going along a row from its right end, a sample is seen just if it lands left of all
// before it, and no depth test is needed. Places are in sixteenths of a pixel.
#include "common/hybrid/depth/render_model.h"

#include <cmath>

#include "common/base/mirror.h"
#include "common/geometry/sampling.h"

namespace mvd::hybrid {
namespace {

constexpr int kPhases = 4;
// Neighbours that land farther apart are not one surface.
constexpr int kWidestSurface = 2 * kSubpixels + kSubpixels / 2;

template <class T>
Plane<const T> facing(const PlaneView<const T>& plane, bool mirror) {
  if (mirror) return mirrored(plane);
  return {plane, nullptr};
}

// kPhases samples for each of `luma`, and then the last again.
Plane<uint8_t> upsampled(const PlaneView<const uint8_t>& luma) {
  const int width = luma.width();
  const Plane<uint8_t> fine({kPhases * width + 1, luma.height()});
  PaddedRow shifts(width);
  PaddedRow out(width);
  PaddedRow scratch(width);
  for (int y = 0; y < luma.height(); ++y) {
    for (int phase = 0; phase < kPhases; ++phase) {
      std::fill_n(shifts.data(), width, phase * kSubpixels / kPhases);
      sample_row(luma.row(y), width, shifts.data(), out.data(), scratch.data());
      for (int x = 0; x < width; ++x) fine.at(kPhases * x + phase, y) = static_cast<uint8_t>(out.data()[x]);
    }
    fine.at(kPhases * width, y) = luma.at(width - 1, y);
  }
  return fine;
}

std::vector<int> leftward_moves(const std::vector<float>& shifts, float reach) {
  constexpr float kFarthest = 1 << 20;
  std::vector<int> moves;
  moves.reserve(shifts.size());
  for (const float shift : shifts) {
    const float exact = kSubpixels * std::abs(reach * shift);
    moves.push_back(static_cast<int>(exact < kFarthest ? exact + 0.5F : kFarthest));
  }
  return moves;
}

// What follows a row's last sample lands beyond it, and too far away to be of its surface.
int place_of_end(int width) {
  return kSubpixels * width + kWidestSurface;
}

// Calls draw(pixel, luma, seen) for the pixels from a sample's place up to `front`. `fine` points at its luma.
template <class Draw>
void draw_span(const uint8_t* fine, int place, int next_place, int front, int width, Draw draw) {
  const int gap = next_place - place;
  const int end = std::min(front, kSubpixels * width);
  for (int at = (std::max(place, 0) + kSubpixels - 1) & -kSubpixels; at < end; at += kSubpixels) {
    if (gap <= kWidestSurface) {
      draw(at >> kSubpixelBits, fine[(kPhases * (at - place) + gap / 2) / gap], true);
    } else if (at - place <= kSubpixels / 2) {
      draw(at >> kSubpixelBits, fine[0], true);
    } else {
      draw(at >> kSubpixelBits, fine[kPhases], next_place - at <= kSubpixels / 2);
    }
  }
}

}  // namespace

RenderModel::RenderModel(PlaneView<const uint8_t> luma, PlaneView<const uint8_t> original, Levels levels,
                         const std::vector<float>& shifts, float reach)
    : mirrored_(reach > 0),
      moves_(leftward_moves(shifts, reach)),
      fine_luma_(upsampled(facing(luma, mirrored_))),
      goal_(luma.size(), Pixel{}),
      samples_({luma.width() + 1, luma.height()}, {place_of_end(luma.width()), place_of_end(luma.width()), 0}) {
  render_goal(upsampled(facing(original, mirrored_)), facing(levels, mirrored_));
  adopt(0, 0, levels, Plane<uint8_t>(luma.size(), 1));
}

void RenderModel::render_goal(const PlaneView<const uint8_t>& fine_luma, Levels levels) {
  const int width = goal_.width();
  for (int y = 0; y < goal_.height(); ++y) {
    int next = place_of_end(width);
    for (int x = width - 1, front = next; x >= 0; --x) {
      const int place = kSubpixels * x - moves_[levels.at(x, y)];
      draw_span(&fine_luma.at(kPhases * x, y), place, next, front, width, [&](int pixel, uint8_t luma, bool seen) {
        goal_.at(pixel, y) = {luma, seen};
      });
      next = place;
      front = std::min(front, place);
    }
  }
}

template <bool Adopt>
double RenderModel::render(int left, int top, Levels samples, PlaneView<const uint8_t> wanted) const {
  const int width = goal_.width();
  const int count = std::min(samples.width(), width - left);
  const int first = mirrored_ ? width - left - count : left;
  int64_t change = 0;
  for (int row = 0; row < std::min(samples.height(), goal_.height() - top); ++row) {
    Sample* known = samples_.row(top + row);
    const Pixel* goal = goal_.row(top + row);
    const uint8_t* fine = fine_luma_.row(top + row);
    int next = known[first + count].place;
    int front = known[first + count].front;
    for (int x = first + count - 1; x >= 0; --x) {
      const Sample before = known[x];
      const int column = mirrored_ ? first + count - 1 - x : x - first;
      const bool moves = x >= first && wanted.at(column, row) != 0;
      const int place = moves ? kSubpixels * x - moves_[std::max<int>(samples.at(column, row), 0)] : before.place;
      int error = 0;
      // A gap that the goal has too is for another camera to fill.
      const auto add_error = [&](int pixel, int luma, bool seen) {
        const int difference = seen || goal[pixel].seen ? luma - goal[pixel].luma : 0;
        error += difference * difference;
      };
      draw_span(fine + ptrdiff_t{kPhases} * x, place, next, front, width, add_error);
      next = place;
      front = std::min(front, place);
      change += error - before.error;
      if constexpr (Adopt) known[x] = {place, front, error};
      // From here on the same samples are hidden as before.
      if (x < first && front == before.front) break;
    }
  }
  return static_cast<double>(change);
}

double RenderModel::change(int x, int y, Levels samples, PlaneView<const uint8_t> wanted) const {
  return render<false>(x, y, samples, wanted);
}

void RenderModel::adopt(int x, int y, Levels samples, PlaneView<const uint8_t> wanted) {
  render<true>(x, y, samples, wanted);
}

}  // namespace mvd::hybrid
