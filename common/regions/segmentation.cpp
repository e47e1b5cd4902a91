// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/regions/segmentation.h"

#include <numeric>

#include "common/regions/disjoint_sets.h"

namespace mvd::regions {
namespace {

constexpr int kTileArea = kTileSide * kTileSide;
constexpr int kWeights = UINT8_MAX + 1;

// The pieces of one tile, as they are joined.
class TileSegmenter {
 public:
  TileSegmenter(const PlaneView<const uint8_t>& right, const PlaneView<const uint8_t>& down,
                const PlaneView<int32_t>& labels)
      : right_(right), down_(down), labels_(labels) {}

  // Labels the tile from 0, and gives the count.
  int segment(const Fineness& fineness) {
    join_level_samples(fineness.level);
    std::vector<Edge> edges = sorted_edges();
    std::erase_if(edges, [&](const Edge& edge) { return join_if_alike(edge, fineness); });
    for (const Edge& edge : edges) join_if_small(edge, fineness);
    int count = 0;
    const std::vector<int32_t> numbers = sets_.numbered(count);
    relabel(numbers);
    return count;
  }

 private:
  struct Edge {
    uint16_t a;
    uint16_t b;
    uint8_t weight;
  };
  struct Piece {
    int size = 0;
    int highest = 0;
    bool on_rim = false;
  };

  void relabel(const std::vector<int32_t>& numbers) const {
    for (int y = 0; y < labels_.height(); ++y) {
      std::for_each_n(labels_.row(y), labels_.width(), [&](int32_t& label) { label = numbers[label]; });
    }
  }

  // Most edges are this light, and joining them run by run needs no sorting. The loops over samples have no branches.
  void join_level_samples(int level) {
    const int width = labels_.width();
    const int height = labels_.height();
    // By run, the number of the sample after it.
    std::array<uint16_t, kTileArea> ends;
    int run = 0;
    for (int y = 0; y < height; ++y) {
      const uint8_t* right = right_.row(y);
      int32_t* row = labels_.row(y);
      for (int x = 0; x < width; ++x) {
        row[x] = run;
        ends[run] = static_cast<uint16_t>(y * width + x + 1);
        run += (right[x] > level) | (x + 1 == width);
      }
    }
    DisjointSets runs(run);
    for (int y = 1; y < height; ++y) {
      const uint8_t* down = down_.row(y - 1);
      const int32_t* above = labels_.row(y - 1);
      const int32_t* row = labels_.row(y);
      std::array<int, kTileSide + 1> links;
      int count = 0;
      // Both labels only rise along a row, so their sum tells pairs apart.
      for (int x = 0, linked = -1; x < width; ++x) {
        const int fresh = (down[x] <= level) & (row[x] + above[x] != linked);
        links[count] = x;
        count += fresh;
        linked ^= (linked ^ (row[x] + above[x])) & -fresh;
      }
      for (int i = 0; i < count; ++i) runs.join(row[links[i]], above[links[i]]);
    }
    int count = 0;
    const std::vector<int32_t> numbers = runs.numbered(count);
    relabel(numbers);
    sets_ = DisjointSets(count);
    pieces_.assign(count, {0, level});
    for (int i = 0; i < run; ++i) pieces_[numbers[i]].size += ends[i] - (i > 0 ? ends[i - 1] : 0);
    for (int x = 0; x < width; ++x) pieces_[labels_.at(x, 0)].on_rim = pieces_[labels_.at(x, height - 1)].on_rim = true;
    for (int y = 0; y < height; ++y) pieces_[labels_.at(0, y)].on_rim = pieces_[labels_.at(width - 1, y)].on_rim = true;
  }

  // Those between pieces, the lightest first.
  std::vector<Edge> sorted_edges() const {
    if (pieces_.size() == 1) return {};
    std::array<Edge, 2 * kTileArea + 1> found;
    size_t count = 0;
    const auto add = [&](int32_t a, int32_t b, uint8_t weight) {
      found[count] = {static_cast<uint16_t>(a), static_cast<uint16_t>(b), weight};
      count += a != b;
    };
    for (int y = 0; y < labels_.height(); ++y) {
      const int32_t* row = labels_.row(y);
      for (int x = 0; x + 1 < labels_.width(); ++x) add(row[x], row[x + 1], right_.at(x, y));
      for (int x = 0; y + 1 < labels_.height() && x < labels_.width(); ++x)
        add(row[x], labels_.at(x, y + 1), down_.at(x, y));
    }
    std::array<int, kWeights + 1> starts{};
    for (size_t i = 0; i < count; ++i) ++starts[found[i].weight + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<Edge> edges(count);
    for (size_t i = 0; i < count; ++i) edges[starts[found[i].weight]++] = found[i];
    return edges;
  }

  static Piece both(const Piece& a, const Piece& b) {
    return {a.size + b.size, std::max(a.highest, b.highest), a.on_rim || b.on_rim};
  }

  // Whether the edge now lies inside a piece.
  bool join_if_alike(const Edge& edge, const Fineness& fineness) {
    const int a = sets_.find(edge.a);
    const int b = sets_.find(edge.b);
    if (a == b) return true;
    const auto accepts = [&](const Piece& piece) {
      return (edge.weight - piece.highest) * piece.size <= fineness.scale;
    };
    if (!accepts(pieces_[a]) || !accepts(pieces_[b])) return false;
    Piece joined = both(pieces_[a], pieces_[b]);
    joined.highest = edge.weight;
    pieces_[sets_.join(a, b)] = joined;
    return true;
  }

  void join_if_small(const Edge& edge, const Fineness& fineness) {
    const int a = sets_.find(edge.a);
    const int b = sets_.find(edge.b);
    const Piece& smaller = pieces_[pieces_[a].size < pieces_[b].size ? a : b];
    // A sliver on the rim that stands out may be the corner of something in the next tile.
    if (a == b || smaller.size >= fineness.least_size || (smaller.on_rim && 2 * edge.weight > fineness.scale)) return;
    pieces_[sets_.join(a, b)] = both(pieces_[a], pieces_[b]);
  }

  PlaneView<const uint8_t> right_;
  PlaneView<const uint8_t> down_;
  PlaneView<int32_t> labels_;
  DisjointSets sets_;
  std::vector<Piece> pieces_;
};

}  // namespace

Segments oversegment(const Contrasts& contrasts, const Fineness& fineness, const Workers& workers) {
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
    counts[index] =
        TileSegmenter(tile(contrasts.right, index), tile(contrasts.down, index), tile(segments.labels, index))
            .segment(fineness);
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
  for_each_run(classes, [&](uint8_t own, int y, int first, int end) {
    const int32_t run = own == none ? kNoSegment : runs.add();
    std::fill(parts.labels.row(y) + first, parts.labels.row(y) + end, run);
    for (int32_t x = first, joined = kNoSegment; y > 0 && run != kNoSegment && x < end; ++x) {
      if (classes.at(x, y - 1) != own || parts.labels.at(x, y - 1) == joined) continue;
      joined = parts.labels.at(x, y - 1);
      runs.join(run, joined);
    }
  });
  const std::vector<int32_t> numbers = runs.numbered(parts.count);
  for (int y = 0; y < classes.height(); ++y) {
    std::for_each_n(parts.labels.row(y), classes.width(),
                    [&](int32_t& label) { label = label < 0 ? label : numbers[label]; });
  }
  return parts;
}

}  // namespace mvd::regions
