// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/segment/motion.h"

#include <numeric>

namespace mvd::segment {
namespace {

bool same(const Motion& a, const Motion& b) {
  return a.vector == b.vector && a.change.level == b.change.level && a.change.across == b.change.across &&
         a.change.down == b.change.down;
}

}  // namespace

SegmentMotion::SegmentMotion(const regions::Segments& fine, const regions::RegionGraph& segments, int step)
    : borders_(segments.borders_by_region()),
      runs_(segments.count()),
      shapes_(regions::sums_by(segments.regions(), segments.count(), regions::sums_of(fine))),
      order_(segments.count()),
      motions_(segments.count()),
      planes_(step) {
  regions::for_each_run(fine.labels, [&](int32_t label, int y, int first, int end) {
    std::vector<Run>& runs = runs_[segments.regions()[label]];
    if (!runs.empty() && runs.back().y == y && runs.back().end == first) {
      runs.back().end = end;
    } else {
      runs.push_back({y, first, end});
    }
  });
  std::iota(order_.begin(), order_.end(), 0);
  std::ranges::stable_sort(order_, std::greater(), [&](int32_t segment) { return shapes_[segment].n; });
  for (auto& borders : borders_) std::ranges::stable_sort(borders, std::greater(), &regions::Border::length);
}

size_t SegmentMotion::size_class(int32_t segment) const {
  constexpr double kSmall = 256;
  constexpr double kLarge = 2048;
  return shapes_[segment].n < kSmall ? 0 : shapes_[segment].n < kLarge ? 1 : 2;
}

std::vector<Motion> SegmentMotion::candidates(int32_t segment) const {
  std::vector<Motion> found;
  const auto offer = [&](const std::optional<Motion>& motion) {
    if (!motion || found.size() == kCandidates) return;
    if (std::ranges::none_of(found, [&](const Motion& other) { return same(other, *motion); }))
      found.push_back(*motion);
  };
  for (const regions::Border* border : borders_[segment]) offer(motions_[border->across(segment)]);
  offer(motions_[order_[0]]);
  offer(Motion{});
  return found;
}

void paint_change(const regions::Ramp& change, const SegmentMotion::Run& run, hybrid::Level* out) {
  regions::paint_run({change.level + kChangeBias, change.across, change.down}, run.y, run.first, run.end, out);
}

hybrid::Picture SegmentMotion::moved(const hybrid::Picture& before) const {
  const hybrid::Picture picture(before.size());
  for (size_t segment = 0; segment < runs_.size(); ++segment) {
    const Motion motion = motions_[segment].value_or(Motion{});
    for (const Run& run : runs_[segment]) {
      const hybrid::Level* from = before.row(run.y + motion.vector.y) + motion.vector.x;
      hybrid::Level* to = picture.row(run.y);
      paint_change(motion.change, run, to);
      for (int x = run.first, end = run.end; x < end; ++x) to[x] = hybrid::clamp_level(from[x] + to[x] - kChangeBias);
    }
  }
  picture.extend();
  return picture;
}

}  // namespace mvd::segment
