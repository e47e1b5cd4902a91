#include "common/regions/segmentation.h"

#include <cstdlib>
#include <numeric>

namespace mvd::regions {
namespace {

constexpr int kTileArea = kTileSide * kTileSide;
constexpr int kWeights = UINT8_MAX + 1;

uint8_t saturated(int contrast) {
  return static_cast<uint8_t>(std::min(contrast, kWeights - 1));
}

// An edge is twice the number of its first sample, plus one if it leads down. The lightest come first.
std::vector<uint16_t> sorted_edges(const PlaneView<const uint8_t>& right, const PlaneView<const uint8_t>& down,
                                   std::array<int, kWeights + 1>& ends) {
  const auto each_edge = [&](auto visit) {
    for (int y = 0; y < right.height(); ++y) {
      const int first = 2 * y * right.width();
      for (int x = 0; x + 1 < right.width(); ++x) visit(right.at(x, y), first + 2 * x);
      for (int x = 0; y + 1 < right.height() && x < right.width(); ++x) visit(down.at(x, y), first + 2 * x + 1);
    }
  };
  each_edge([&](int weight, int /*edge*/) { ++ends[weight + 1]; });
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<uint16_t> edges(ends.back());
  each_edge([&](int weight, int edge) { edges[ends[weight]++] = static_cast<uint16_t>(edge); });
  return edges;
}

// Labels one tile from 0, and gives the count.
int segment_tile(const PlaneView<const uint8_t>& right, const PlaneView<const uint8_t>& down, int scale, int least_size,
                 const PlaneView<int32_t>& labels) {
  const int width = labels.width();
  std::array<int, kWeights + 1> ends{};
  std::vector<uint16_t> edges = sorted_edges(right, down, ends);
  DisjointSets sets(width * labels.height());
  std::array<uint16_t, kTileArea> sizes;
  std::array<uint8_t, kTileArea> highest{};
  sizes.fill(1);
  const auto ends_of = [&](int edge) {
    return std::array{sets.find(edge / 2), sets.find(edge / 2 + (edge % 2 ? width : 1))};
  };

  size_t refused = 0;
  for (int weight = 0, next = 0; weight < kWeights; ++weight) {
    const auto accepts = [&](int set) { return (weight - highest[set]) * sizes[set] <= scale; };
    for (; next < ends[weight]; ++next) {
      const auto [a, b] = ends_of(edges[next]);
      if (a == b) continue;
      if (accepts(a) && accepts(b)) {
        const int joined = sets.join(a, b);
        sizes[joined] = sizes[a] + sizes[b];
        highest[joined] = static_cast<uint8_t>(weight);
      } else {
        edges[refused++] = edges[next];
      }
    }
  }
  edges.resize(refused);
  // A sliver on the rim that stands out may be the corner of something in the next tile.
  std::array<bool, kTileArea> on_rim{};
  const int area = width * labels.height();
  for (int x = 0; x < width; ++x) on_rim[sets.find(x)] = on_rim[sets.find(area - 1 - x)] = true;
  for (int first = 0; first < area; first += width)
    on_rim[sets.find(first)] = on_rim[sets.find(area - 1 - first)] = true;
  for (const int edge : edges) {
    const auto [a, b] = ends_of(edge);
    const int smaller = sizes[a] < sizes[b] ? a : b;
    if (a == b || sizes[smaller] >= least_size) continue;
    if (on_rim[smaller] && 2 * (edge % 2 ? down : right).at(edge / 2 % width, edge / 2 / width) > scale) continue;
    const int joined = sets.join(a, b);
    sizes[joined] = sizes[a] + sizes[b];
    on_rim[joined] = on_rim[a] || on_rim[b];
  }

  int count = 0;
  const std::vector<int32_t> numbers = sets.numbered(count);
  for (int y = 0; y < labels.height(); ++y) std::copy_n(&numbers[static_cast<size_t>(y) * width], width, labels.row(y));
  return count;
}

// `contrast(x, y, dx, dy)` is asked for each sample that has a neighbour that way.
template <class Contrast>
Contrasts contrasts_of(Size size, const Workers& workers, Contrast contrast) {
  Contrasts contrasts{Plane<uint8_t>(size), Plane<uint8_t>(size)};
  workers.for_bands(size.height, kTileSide, [&](int first, int end) {
    for (int y = first; y < end; ++y) {
      for (int x = 0; x + 1 < size.width; ++x) contrasts.right.at(x, y) = saturated(contrast(x, y, 1, 0));
      for (int x = 0; y + 1 < size.height && x < size.width; ++x)
        contrasts.down.at(x, y) = saturated(contrast(x, y, 0, 1));
    }
  });
  return contrasts;
}

}  // namespace

DisjointSets::DisjointSets(int count) : parents_(count) {
  std::iota(parents_.begin(), parents_.end(), 0);
}

int DisjointSets::add() {
  return parents_.emplace_back(static_cast<int32_t>(parents_.size()));
}

std::vector<int32_t> DisjointSets::numbered(int& count) const {
  // A parent always comes before its children.
  std::vector<int32_t> numbers(parents_.size());
  count = 0;
  for (int member = 0; member < std::ssize(numbers); ++member) {
    numbers[member] = parents_[member] == member ? count++ : numbers[parents_[member]];
  }
  return numbers;
}

Contrasts colour_contrasts(const Texture& texture, const Workers& workers) {
  const auto& planes = texture.planes;
  return contrasts_of(texture.size(), workers, [&planes](int x, int y, int dx, int dy) {
    int contrast = std::abs(planes[0].at(x, y) - planes[0].at(x + dx, y + dy));
    // Chroma changes at every second sample only, so its step is shared between the edges around that place.
    for (const int plane : {1, 2}) {
      const int before = planes[plane].at(std::max(x - dx, 0) / 2, std::max(y - dy, 0) / 2);
      contrast += std::abs(before - planes[plane].at((x + dx) / 2, (y + dy) / 2));
    }
    return contrast;
  });
}

Contrasts depth_contrasts(const PlaneView<const int16_t>& levels, int unit, const Workers& workers) {
  const int64_t per_unit = (1 << 16) / unit;
  return contrasts_of(levels.size(), workers, [&levels, per_unit](int x, int y, int dx, int dy) {
    const int step = levels.at(x + dx, y + dy) - levels.at(x, y);
    if (step == 0) return 0;
    const int before = levels.at(x, y) - levels.clamped(x - dx, y - dy);
    const int after = levels.clamped(x + 2 * dx, y + 2 * dy) - levels.at(x + dx, y + dy);
    const int slope = std::clamp(step, std::min(std::max(before, after), 0), std::max(std::min(before, after), 0));
    return static_cast<int>(std::abs(step - slope) * per_unit >> 16);
  });
}

Segments oversegment(const Contrasts& contrasts, int scale, int least_size, const Workers& workers) {
  const Size size = contrasts.right.size();
  const int across = divide_up(size.width, kTileSide);
  const auto tile = [&](const auto& plane, int index) {
    const int x = index % across * kTileSide;
    const int y = index / across * kTileSide;
    return plane.window(x, y, {std::min(kTileSide, size.width - x), std::min(kTileSide, size.height - y)});
  };
  Segments segments{Plane<int32_t>::uninitialised(size)};
  std::vector<int> counts(static_cast<size_t>(across) * divide_up(size.height, kTileSide));
  workers.for_each(static_cast<int>(counts.size()), [&](int index) {
    counts[index] = segment_tile(tile(contrasts.right, index), tile(contrasts.down, index), scale, least_size,
                                 tile(segments.labels, index));
  });
  for (int index = 0; index < std::ssize(counts); ++index) {
    const PlaneView<int32_t> labels = tile(segments.labels, index);
    const int32_t first = segments.count;
    for (int y = 0; y < labels.height(); ++y) {
      std::for_each_n(labels.row(y), labels.width(), [first](int32_t& label) { label += first; });
    }
    segments.count += counts[index];
  }
  return segments;
}

Segments connected_parts(const PlaneView<const uint8_t>& classes, uint8_t none) {
  Segments parts{Plane<int32_t>::uninitialised(classes.size())};
  DisjointSets runs;
  for (int y = 0; y < classes.height(); ++y) {
    const uint8_t* row = classes.row(y);
    for (int x = 0, end = 0; x < classes.width(); x = end) {
      while (end < classes.width() && row[end] == row[x]) ++end;
      const int32_t run = row[x] == none ? kNoSegment : runs.add();
      std::fill(&parts.labels.at(x, y), parts.labels.row(y) + end, run);
      for (int32_t at = x, joined = kNoSegment; y > 0 && run != kNoSegment && at < end; ++at) {
        if (classes.at(at, y - 1) != row[x] || parts.labels.at(at, y - 1) == joined) continue;
        joined = parts.labels.at(at, y - 1);
        runs.join(run, joined);
      }
    }
  }
  const std::vector<int32_t> numbers = runs.numbered(parts.count);
  for (int y = 0; y < classes.height(); ++y) {
    std::for_each_n(parts.labels.row(y), classes.width(),
                    [&](int32_t& label) { label = label < 0 ? label : numbers[label]; });
  }
  return parts;
}

}  // namespace mvd::regions
