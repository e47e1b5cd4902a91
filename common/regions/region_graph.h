// SPDX-License-Identifier: LGPL-2.1-or-later
// Regions and the borders between them, and merging them.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "common/regions/segmentation.h"

namespace mvd::regions {

struct Border {
  /// The first is the lower.
  int32_t first;
  int32_t second;
  /// In pairs of neighbouring samples, and the sum of their contrasts.
  int64_t length;
  int64_t contrast;

  int32_t across(int32_t region) const { return first == region ? second : first; }
};

/// Each region is a union of the segments that the graph was made from.
class RegionGraph {
 public:
  /// A contrast counts for at most `highest`.
  RegionGraph(const Segments& segments, const Contrasts& contrasts, int highest);

  int count() const { return static_cast<int>(sizes_.size()); }
  int32_t size(int region) const { return sizes_[region]; }
  /// One of a region's segments.
  int32_t member(int region) const { return members_[region]; }
  /// By segment, its region.
  const std::vector<int32_t>& regions() const { return regions_; }
  /// In order of their regions.
  std::span<const Border> borders() const { return borders_; }
  /// They hold until the next merge.
  std::vector<std::vector<const Border*>> borders_by_region() const;

  /// In rounds, each region joins the larger neighbour across whose border `cost` is lowest, if that is below zero.
  /// After a round, `renumbered` is given each old region's new number, and the new count.
  void merge(const std::function<int64_t(const Border&)>& cost,
             const std::function<void(const std::vector<int32_t>&, int)>& renumbered = {});

 private:
  void contract(const std::vector<int32_t>& numbers, int count);
  void join_equal_borders();

  std::vector<int32_t> regions_;
  std::vector<int32_t> sizes_;
  std::vector<int32_t> members_;
  std::vector<Border> borders_;
};

}  // namespace mvd::regions
