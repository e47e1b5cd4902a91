// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/warpstack/stack.h"

#include <cstring>

#include "common/geometry/registration.h"

namespace mvd::warpstack {
namespace {

Canvas copy_of(const Texture& texture) {
  Canvas canvas({});
  for (size_t plane = 0; plane < canvas.planes.size(); ++plane) canvas.planes[plane] = clone(texture.planes[plane]);
  return canvas;
}

// The pixels on an object's rim are partly its own, and must move with it.
Plane<float> widened(const PlaneView<const float>& depth, float jump) {
  Plane<float> out = clone(depth);
  for (int y = 0; y < depth.height(); ++y) {
    const float* row = depth.row(y);
    const float* above = &depth.clamped(0, y - 1);
    const float* below = &depth.clamped(0, y + 1);
    float* to = out.row(y);
    for (int x = 1, last = depth.width() - 1; x < last; ++x) {
      const float nearest = std::max(std::max(row[x - 1], row[x + 1]), std::max(above[x], below[x]));
      to[x] = nearest - row[x] > jump ? nearest : row[x];
    }
  }
  return out;
}

// std::find, at the speed of memchr.
template <class T>
const T* find_byte(const T* from, const T* end, T value) {
  static_assert(sizeof(T) == 1);
  const void* found = std::memchr(from, static_cast<int>(value), end - from);
  return found ? static_cast<const T*>(found) : end;
}

// Calls action(plane, x, y) for the samples of the pixels where `mask` is `value`.
template <class T, class Action>
void for_samples(const PlaneView<T>& mask, std::remove_const_t<T> value, Action action) {
  for (int y = 0; y < mask.height(); ++y) {
    const auto* const row = mask.row(y);
    const auto* const end = row + mask.width();
    for (const auto* at = row; (at = find_byte(at, end, value)) != end; ++at) {
      const int x = static_cast<int>(at - row);
      action(0, x, y);
      if ((x | y) % 2) continue;
      for (const int plane : {1, 2}) action(plane, x / 2, y / 2);
    }
  }
}

// A stretch of unseen samples in a row, from its background end.
struct Run {
  int y;
  int start;
  int length;
  int direction;
};

std::vector<Run> unseen_runs(const PlaneView<const Sight>& sight, const PlaneView<const float>& depth, int halve) {
  std::vector<Run> runs;
  const int width = divide_up(sight.width(), 1 << halve);
  for (int y = 0; y << halve < sight.height(); ++y) {
    const Sight* row = sight.row(y << halve);
    for (int x = 0; x < width; ++x) {
      x = static_cast<int>(find_byte(row + (x << halve), row + sight.width(), Sight::Unseen) - row + halve) >> halve;
      const int first = x;
      while (x < width && row[x << halve] == Sight::Unseen) ++x;
      if (x == first || x - first == width) continue;
      const bool from_left =
          first > 0 && (x == width || depth.at((first - 1) << halve, y << halve) <= depth.at(x << halve, y << halve));
      runs.push_back({y, from_left ? first : x - 1, x - first, from_left ? 1 : -1});
    }
  }
  return runs;
}

// The background spreads into each hole, and blurs as it goes.
void interpolate_holes(const PlaneView<const Sight>& sight, const PlaneView<const float>& depth, const Canvas& canvas) {
  for (int plane = 0; plane < 3; ++plane) {
    const int halve = plane > 0;
    const PlaneView<uint8_t>& picture = canvas.planes[plane];
    std::vector<Run> runs = unseen_runs(sight, depth, halve);
    for (const Run& run : runs) {
      uint8_t* start = &picture.at(run.start, run.y);
      std::fill_n(run.direction > 0 ? start : start + 1 - run.length, run.length, start[-run.direction]);
    }
    for (int step = 1; std::erase_if(runs, [&](const Run& run) { return run.length <= step; }), !runs.empty(); ++step) {
      for (const Run& run : runs) {
        const int behind = run.start + (step - 1) * run.direction;
        const auto beside = [&](int y) {
          return picture.at(
              behind,
              picture.contains(behind, y) && sight.at(behind << halve, y << halve) == Sight::Unseen ? y : run.y);
        };
        picture.at(behind + run.direction, run.y) =
            static_cast<uint8_t>((beside(run.y - 1) + beside(run.y) + beside(run.y + 1) + 1) / 3);
      }
    }
  }
}

// Warping cuts objects out with a hard edge, where a camera blends them into the background.
void soften_edges(const PlaneView<const float>& depth, float jump, const PlaneView<uint8_t>& luma) {
  const int width = luma.width();
  std::vector<uint8_t> edges(width);
  std::vector<uint8_t> own(width);
  for (int y = 0; y < luma.height(); ++y) {
    const float* row = depth.row(y);
    uint8_t* __restrict marks = edges.data();
    for (int x = 1; x < width - 1; ++x) marks[x] = std::abs(row[x + 1] - row[x - 1]) > jump;
    std::copy_n(luma.row(y), width, own.begin());
    const uint8_t* const end = edges.data() + width;
    for (const uint8_t* at = edges.data(); (at = find_byte(at, end, uint8_t{1})) != end; ++at) {
      const int x = static_cast<int>(at - edges.data());
      luma.at(x, y) = static_cast<uint8_t>((own[x - 1] + 2 * own[x] + own[x + 1] + 2) >> 2);
    }
  }
}

// Each unseen sample lies between the nearest views on either side that see it, or repeats the only one.
void fill_along_views(const std::vector<Plane<uint8_t>>& seen, int view, const std::vector<Canvas>& layers) {
  const int count = static_cast<int>(layers.size());
  for_samples(seen[view], 0, [&](int plane, int x, int y) {
    const int halve = plane > 0;
    int before = view;
    int after = view;
    while (before >= 0 && !seen[before].at(x << halve, y << halve)) --before;
    while (after < count && !seen[after].at(x << halve, y << halve)) ++after;
    const int a = layers[before >= 0 ? before : after].planes[plane].at(x, y);
    const int b = after < count ? layers[after].planes[plane].at(x, y) : a;
    layers[view].planes[plane].at(x, y) =
        static_cast<uint8_t>(a == b ? a : a + (b - a) * (view - before) / (after - before));
  });
}

}  // namespace

StackGeometry::StackGeometry(const Frame& frame, int reference, const Workers& workers)
    : workers_(workers), reference_(reference) {
  const Rig rig(frame);
  cameras_ = rig.texture_cameras();
  const PlacedCamera& own = cameras_[reference];
  const PlacedCamera& sensor = rig.depth_cameras()[reference];
  Plane<float> depth = inverse_depth(frame, rig, reference);
  if (depth.size() != own.intrinsics.size || !is_registered(sensor, own))
    depth = warp_depth(depth, sensor, own, workers);
  fill_from_background(depth);
  // In pixels of parallax.
  const float kSmallestJump = 1;
  depth_ = widened(depth, kSmallestJump / std::max(parallax(own, cameras_.front()), parallax(own, cameras_.back())));
}

Plane<float> StackGeometry::depth_in(int view) const {
  return warp_depth(depth_, cameras_[reference_], cameras_[view], workers_);
}

Stack StackGeometry::stack_of(const Frame& frame) const {
  const int count = static_cast<int>(frame.views.size());
  const PlacedCamera& own = cameras_[reference_];
  std::vector<Canvas> layers(count, Canvas({}));
  std::vector<Plane<uint8_t>> seen(count);
  workers_.for_each(count, [&](int view) {
    const Texture& texture = frame.views[view].texture;
    const bool moves = view != reference_;
    layers[view] = copy_of(moves ? fetch_texture(texture, cameras_[view], depth_, own, workers_) : texture);
    seen[view] =
        moves ? seen_by(depth_in(view), cameras_[view], depth_, own, workers_) : Plane<uint8_t>(depth_.size(), 1);
  });
  Stack stack(count);
  workers_.for_each(count, [&](int view) {
    fill_along_views(seen, view, layers);
    stack[view] = layers[view].finished(frame.views[view].texture.colorimetry);
  });
  return stack;
}

Plane<float> StackGeometry::brightness_differences(const Frame& frame, int view) const {
  constexpr int kStride = 4;
  constexpr int kSamples = (kMacroblock / kStride) * (kMacroblock / kStride);
  // A larger difference is an occlusion.
  constexpr int kLargest = 32;
  const Projection projection(cameras_[reference_], cameras_[view]);
  const PlaneView<const uint8_t>& own = frame.views[reference_].texture.luma();
  const PlaneView<const uint8_t>& other = frame.views[view].texture.luma();
  Plane<float> means({own.width() / kMacroblock, own.height() / kMacroblock});
  for (int y = kStride / 2; y < means.height() * kMacroblock; y += kStride) {
    for (int x = kStride / 2; x < means.width() * kMacroblock; x += kStride) {
      const ImagePoint there = projection({static_cast<float>(x), static_cast<float>(y), depth_.at(x, y)});
      const float u = there.x + 0.5F;
      const float v = there.y + 0.5F;
      if (!(u >= 0 && v >= 0 && u < static_cast<float>(own.width()) && v < static_cast<float>(own.height()))) continue;
      const int brighter = other.at(static_cast<int>(u), static_cast<int>(v)) - own.at(x, y);
      if (std::abs(brighter) <= kLargest)
        means.at(x / kMacroblock, y / kMacroblock) += static_cast<float>(brighter) / kSamples;
    }
  }
  return means;
}

Unstacked StackGeometry::unstack(int view, const Texture& layer, const FinishedView* neighbour) const {
  if (view == reference_) return {layer, {}, Plane<Sight>(layer.size()), depth_};
  const PlacedCamera& camera = cameras_[view];
  const Plane<float> depth = depth_in(view);
  const auto sight = Plane<Sight>::uninitialised(depth.size());
  for (int y = 0; y < depth.height(); ++y) {
    std::transform(depth.row(y), depth.row(y) + depth.width(), sight.row(y),
                   [](float value) { return value > 0 ? Sight::FromStack : Sight::Unseen; });
  }
  fill_from_background(depth);
  const Canvas own = copy_of(fetch_texture(layer, cameras_[reference_], depth, camera, workers_));
  constexpr float kSmallestJump = 2;
  const float jump = kSmallestJump / parallax(cameras_[reference_], camera);
  if (!neighbour) {
    interpolate_holes(sight, depth, own);
    soften_edges(depth, jump, own.planes[0]);
    return {own.finished(layer.colorimetry), {}, sight, depth};
  }

  const PlacedCamera& outer = cameras_[neighbour->view];
  const Canvas shared = copy_of(fetch_texture(neighbour->texture, outer, depth, camera, workers_));
  const Plane<uint8_t> seen = seen_by(neighbour->depth, outer, depth, camera, workers_);
  for_samples(sight, Sight::Unseen, [&](int plane, int x, int y) {
    own.planes[plane].at(x, y) = shared.planes[plane].at(x, y);
    if (plane == 0 && seen.at(x, y)) sight.at(x, y) = Sight::Shared;
  });
  interpolate_holes(sight, depth, own);
  for_samples(seen, 0, [&](int plane, int x, int y) { shared.planes[plane].at(x, y) = own.planes[plane].at(x, y); });
  for (const Canvas* canvas : {&own, &shared}) soften_edges(depth, jump, canvas->planes[0]);
  return {own.finished(layer.colorimetry), shared.finished(layer.colorimetry), sight, depth};
}

}  // namespace mvd::warpstack
