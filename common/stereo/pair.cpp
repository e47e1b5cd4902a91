// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/stereo/pair.h"

#include <numeric>

#include "common/base/mirror.h"
#include "common/stereo/refinement.h"

namespace mvd::stereo {
namespace {

// The left view's first.
template <class T>
using Both = std::array<T, 2>;

// make(side) for both sides at once.
template <class Make>
auto for_both(const Workers& workers, Make make) {
  Both<decltype(make(0))> made;
  workers.for_each(2, [&](int side) { made[side] = make(side); });
  return made;
}

Side side_of(int side, const Both<Colours>& colours, const Both<Disparities>& disparities) {
  return {colours[side], disparities[side], side == 0 ? -1 : 1};
}

Colours colours_of(const Texture& texture) {
  const auto out = Plane<Colour>::uninitialised(texture.size());
  const auto& [luma, blue, red] = texture.planes;
  for (int y = 0; y < out.height(); ++y) {
    for (int x = 0; x < out.width(); ++x) out.at(x, y) = {luma.at(x, y), blue.at(x / 2, y / 2), red.at(x / 2, y / 2)};
  }
  return out;
}

Colours halved(const Colours& colours) {
  const auto out = Plane<Colour>::uninitialised(chroma_size(colours.size()));
  for (int y = 0; y < out.height(); ++y) {
    for (int x = 0; x < out.width(); ++x) {
      std::array<int, 3> sums = {2, 2, 2};
      for (int corner = 0; corner < 4; ++corner) {
        const Colour& colour = colours.clamped(2 * x + corner % 2, 2 * y + corner / 2);
        for (size_t i = 0; i < sums.size(); ++i) sums[i] += colour[i];
      }
      for (size_t i = 0; i < sums.size(); ++i) out.at(x, y)[i] = static_cast<uint8_t>(sums[i] / 4);
    }
  }
  return out;
}

// In a mirror, the right view is the left one.
Both<Disparities> matched(const Both<Colours>& colours, int max_disparity, Matcher matcher, const Workers& workers) {
  const Both<Disparities> raw = for_both(workers, [&](int side) {
    return side == 0 ? matcher(colours[0], colours[1], max_disparity)
                     : mirrored(matcher(mirrored(colours[1]), mirrored(colours[0]), max_disparity));
  });
  return for_both(workers,
                  [&](int side) { return checked(side_of(side, colours, raw), side_of(1 - side, colours, raw)); });
}

// By whole pixels. Holes are left out.
std::vector<int64_t> histogram(const Disparities& disparities) {
  std::vector<int64_t> counts(kMaxDisparity + 1);
  for (int y = 0; y < disparities.height(); ++y) {
    for (int x = 0; x < disparities.width(); ++x)
      counts[disparities.at(x, y) / kUnitsPerPixel] += disparities.at(x, y) > 0;
  }
  return counts;
}

// Matches small pictures over a third of their width, and leaves room above what that finds.
int automatic_range(Both<Colours> colours, Matcher matcher, const Workers& workers) {
  constexpr int kWidest = 200;
  constexpr int kSamplesPerStray = 1000;
  int scale = 1;
  for (; colours[0].width() > kWidest; scale *= 2) colours = {halved(colours[0]), halved(colours[1])};
  int nearest = divide_up(colours[0].width(), 3);
  const std::vector<int64_t> counts = histogram(matched(colours, nearest, matcher, workers)[0]);
  for (int64_t strays = colours[0].size().area() / kSamplesPerStray; nearest > 0; --nearest) {
    strays -= counts[nearest];
    if (strays < 0) break;
  }
  return std::min((nearest + nearest / 8 + 2) * scale, kMaxDisparity);
}

double share_matched(const Disparities& disparities) {
  const std::vector<int64_t> counts = histogram(disparities);
  return static_cast<double>(std::reduce(counts.begin(), counts.end())) /
         static_cast<double>(disparities.size().area());
}

// For pictures of `size`, given those for their halves.
Disparities doubled(const Disparities& disparities, Size size) {
  auto out = Disparities::uninitialised(size);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) out.at(x, y) = static_cast<int16_t>(2 * disparities.at(x / 2, y / 2));
  }
  return out;
}

void limit(const Disparities& disparities, int max_disparity) {
  const auto most = static_cast<int16_t>(max_disparity * kUnitsPerPixel);
  for (int y = 0; y < disparities.height(); ++y) {
    for (int x = 0; x < disparities.width(); ++x) disparities.at(x, y) = std::min(disparities.at(x, y), most);
  }
}

}  // namespace

MatchedPair match_pair(const Texture& left, const Texture& right, const Settings& settings, Matcher matcher,
                       const Workers& workers) {
  const Both<Colours> whole = for_both(workers, [&](int side) { return colours_of(side == 0 ? left : right); });
  const int range =
      std::min(settings.max_disparity > 0 ? settings.max_disparity : automatic_range(whole, matcher, workers),
               left.size().width);
  const bool halves = settings.preset == SpeedPreset::Fast;
  Both<Colours> colours = halves ? for_both(workers, [&](int side) { return halved(whole[side]); }) : whole;
  Both<Disparities> found = matched(colours, halves ? divide_up(range, 2) : range, matcher, workers);
  const double share = share_matched(found[0]);

  const auto refine = [&](auto step, auto... arguments) {
    found = for_both(workers, [&](int side) {
      return step(side_of(side, colours, found), side_of(1 - side, colours, found), arguments...);
    });
  };
  refine(polished);
  if (settings.fill_holes) refine(filled);
  // Each round moves an edge by a few samples, and lets each view learn from the other's last.
  constexpr int kRounds = 3;
  for (int round = 0; round < kRounds; ++round) refine(aligned, halves ? 2 : 3);
  if (halves) {
    colours = whole;
    found = for_both(workers, [&](int side) { return doubled(found[side], left.size()); });
    refine(aligned, 1);
    refine(polished);
  }
  for (const Disparities& disparities : found) limit(disparities, range);
  return {found, range, share};
}

}  // namespace mvd::stereo
