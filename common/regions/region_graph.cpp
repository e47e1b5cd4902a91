// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/regions/region_graph.h"

#include <numeric>

#include "common/regions/disjoint_sets.h"

namespace mvd::regions {
namespace {

// Each round joins a good share of what can be joined; the limit only bounds the time on made-up pictures.
constexpr int kMostRounds = 24;

}  // namespace

RegionGraph::RegionGraph(const Segments& segments, const Contrasts& contrasts, int highest)
    : regions_(segments.count), sizes_(segments.count) {
  std::iota(regions_.begin(), regions_.end(), 0);
  members_ = regions_;
  // Most pairs of samples lie on a border that was met a moment ago.
  constexpr uint32_t kRemembered = 4096;
  std::vector<size_t> recent(kRemembered);
  const auto meet = [&](int32_t a, int32_t b, int contrast) {
    const int32_t first = std::min(a, b);
    const int32_t second = std::max(a, b);
    size_t& index = recent[(static_cast<uint32_t>(first) * 61 + second) % kRemembered];
    if (index >= borders_.size() || borders_[index].first != first || borders_[index].second != second) {
      index = borders_.size();
      borders_.push_back({first, second, 0, 0});
    }
    ++borders_[index].length;
    borders_[index].contrast += std::min(contrast, highest);
  };
  const Size size = segments.labels.size();
  for (int y = 0; y < size.height; ++y) {
    const int32_t* row = segments.labels.row(y);
    const int32_t* below = segments.labels.row(std::min(y + 1, size.height - 1));
    for (int x = 0, start = 0; x < size.width; ++x) {
      if (below[x] != row[x]) meet(row[x], below[x], contrasts.down.at(x, y));
      if (x + 1 < size.width && row[x + 1] == row[x]) continue;
      if (x + 1 < size.width) meet(row[x], row[x + 1], contrasts.right.at(x, y));
      sizes_[row[x]] += x + 1 - start;
      start = x + 1;
    }
  }
  join_equal_borders();
}

std::vector<std::vector<const Border*>> RegionGraph::borders_by_region() const {
  std::vector<std::vector<const Border*>> all(count());
  for (const Border& border : borders_) {
    all[border.first].push_back(&border);
    all[border.second].push_back(&border);
  }
  return all;
}

void RegionGraph::merge(const std::function<int64_t(const Border&)>& cost,
                        const std::function<void(const std::vector<int32_t>&, int)>& renumbered) {
  for (int round = 0; round < kMostRounds; ++round) {
    // By region: the lowest cost, and of which neighbour.
    std::vector<std::pair<int64_t, int32_t>> cheapest(sizes_.size(), {0, kNoSegment});
    for (const Border& border : borders_) {
      const bool first_moves = sizes_[border.first] < sizes_[border.second];
      auto& merge = cheapest[first_moves ? border.first : border.second];
      merge = std::min(merge, {cost(border), first_moves ? border.second : border.first});
    }
    // The cost was of two regions as they stood, so one that moves takes nobody along.
    enum State : uint8_t { kFree, kMoved, kJoined };
    std::vector<State> states(sizes_.size(), kFree);
    DisjointSets sets(count());
    for (int region = 0; region < count(); ++region) {
      const int32_t neighbour = cheapest[region].second;
      if (neighbour == kNoSegment || states[region] != kFree || states[neighbour] == kMoved) continue;
      states[region] = kMoved;
      states[neighbour] = kJoined;
      sets.join(region, neighbour);
    }
    int left = 0;
    const std::vector<int32_t> numbers = sets.numbered(left);
    if (left == count()) return;
    contract(numbers, left);
    if (renumbered) renumbered(numbers, left);
  }
}

void RegionGraph::contract(const std::vector<int32_t>& numbers, int count) {
  std::vector<int32_t> sizes(count);
  std::vector<int32_t> members(count);
  for (size_t region = 0; region < numbers.size(); ++region) {
    sizes[numbers[region]] += sizes_[region];
    members[numbers[region]] = members_[region];
  }
  sizes_ = std::move(sizes);
  members_ = std::move(members);
  for (int32_t& region : regions_) region = numbers[region];
  for (Border& border : borders_) {
    const int32_t a = numbers[border.first];
    const int32_t b = numbers[border.second];
    border = {std::min(a, b), std::max(a, b), border.length, border.contrast};
  }
  std::erase_if(borders_, [](const Border& border) { return border.first == border.second; });
  join_equal_borders();
}

// Sorts by counting: on the second region, and then on the first.
void RegionGraph::join_equal_borders() {
  std::vector<Border> sorted(borders_.size());
  for (const auto key : {&Border::second, &Border::first}) {
    std::vector<size_t> starts(sizes_.size() + 1);
    for (const Border& border : borders_) ++starts[border.*key + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (const Border& border : borders_) sorted[starts[border.*key]++] = border;
    borders_.swap(sorted);
  }
  size_t kept = 0;
  for (const Border& border : borders_) {
    if (kept > 0 && borders_[kept - 1].first == border.first && borders_[kept - 1].second == border.second) {
      borders_[kept - 1].length += border.length;
      borders_[kept - 1].contrast += border.contrast;
    } else {
      borders_[kept++] = border;
    }
  }
  borders_.resize(kept);
}

}  // namespace mvd::regions
