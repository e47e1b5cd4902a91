// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/segment/surfaces.h"

#include <bit>
#include <utility>

namespace mvd::segment {
namespace {

using regions::Border;
using regions::Ramp;
using regions::Sums;

// A surface grows from its first segment: each free neighbour is asked once whether it joins.
class Growth {
 public:
  explicit Growth(const regions::RegionGraph& segments)
      : borders_(segments.borders_by_region()),
        surfaces_(segments.count(), kFree),
        asked_by_(segments.count(), kFree) {}

  bool is_free(int32_t segment) const { return surfaces_[segment] == kFree; }

  template <class Coder>
  const std::vector<int32_t>& grow(Coder& coder, int32_t first, const SurfacePlan& plan) {
    members_ = {first};
    surfaces_[first] = first;
    for (size_t next = 0; next < members_.size(); ++next) {
      const int32_t member = members_[next];
      for (const Border* border : borders_[member]) {
        const int32_t neighbour = border->across(member);
        if (!is_free(neighbour) || std::exchange(asked_by_[neighbour], first) == first) continue;
        const bool joins = !Coder::kReads && plan.surfaces[neighbour] == plan.surfaces[first];
        if (!code_bit(coder, context_of(neighbour, first), joins)) continue;
        surfaces_[neighbour] = first;
        members_.push_back(neighbour);
      }
    }
    return members_;
  }

  // The segment of an earlier surface that has the longest border with the last one grown, or kFree.
  int32_t closest_earlier() const {
    std::pair<int64_t, int32_t> longest = {0, kFree};
    for (const int32_t member : members_) {
      for (const Border* border : borders_[member]) {
        const int32_t neighbour = border->across(member);
        if (!is_free(neighbour) && surfaces_[neighbour] != surfaces_[member])
          longest = std::max(longest, {border->length, neighbour});
      }
    }
    return longest.second;
  }

  static constexpr int32_t kFree = -1;

 private:
  // By the contrast between a segment and the surface, and by how much of its border they share.
  Context& context_of(int32_t segment, int32_t surface) {
    int64_t contrast = 0;
    int64_t shared = 0;
    int64_t whole = 0;
    for (const Border* border : borders_[segment]) {
      const bool inside = surfaces_[border->across(segment)] == surface;
      contrast += inside ? border->contrast : 0;
      shared += inside ? border->length : 0;
      whole += border->length;
    }
    const size_t strength = std::bit_width(static_cast<uint64_t>(contrast / shared / 2));
    return joins_[std::min(strength, joins_.size() - 1)][std::min<int64_t>(6 * shared / whole, 2)];
  }

  std::vector<std::vector<const Border*>> borders_;
  // By segment: the first segment of its surface, and of the last that asked it.
  std::vector<int32_t> surfaces_;
  std::vector<int32_t> asked_by_;
  std::vector<int32_t> members_;
  std::array<std::array<Context, 3>, 5> joins_;
};

}  // namespace

template <class Coder>
Surfaces code_surfaces(Coder& coder, const regions::RegionGraph& segments, std::span<const Sums> shapes, int step,
                       const SurfacePlan& plan) {
  Surfaces result{std::vector<Ramp>(segments.count())};
  Growth growth(segments);
  regions::PlaneCoder planes(step);
  for (int32_t first = 0; first < segments.count(); ++first) {
    if (!growth.is_free(first)) continue;
    const std::vector<int32_t>& members = growth.grow(coder, first, plan);
    Sums shape;
    for (const int32_t member : members) shape += shapes[member];
    const int32_t earlier = growth.closest_earlier();
    const Ramp beside = earlier == Growth::kFree ? Ramp{regions::kFirstGuess} : result.planes[earlier];
    const Ramp guess = {std::clamp<double>(shape.centre_of(beside), 0, hybrid::kMaxLevel)};

    regions::PlaneCoder::Correction correction;
    if constexpr (!Coder::kReads)
      correction = planes.choose(shape, plan.data[plan.surfaces[first]], guess, plan.lambda);
    const Ramp plane = planes.code(coder, shape, guess, correction);
    const bool fitted = correction != regions::PlaneCoder::Correction{};
    for (const int32_t member : members) result.planes[member] = fitted ? plane : beside;
    result.fitted += fitted ? static_cast<int>(members.size()) : 0;
  }
  return result;
}

template Surfaces code_surfaces(BinaryEncoder&, const regions::RegionGraph&, std::span<const Sums>, int,
                                const SurfacePlan&);
template Surfaces code_surfaces(BinaryDecoder&, const regions::RegionGraph&, std::span<const Sums>, int,
                                const SurfacePlan&);

}  // namespace mvd::segment
