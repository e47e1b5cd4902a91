// SPDX-License-Identifier: LGPL-2.1-or-later
// Temporal prediction: each segment is taken from the map before, with one vector.
#pragma once

#include <optional>

#include "common/hybrid/vector_syntax.h"
#include "common/regions/planes.h"
#include "common/regions/region_graph.h"

namespace mvd::segment {

struct Motion {
  /// Along either axis. A picture's margin is wider, so no sample needs clamping.
  static constexpr int kLongest = 64;

  hybrid::Vector vector;
  /// Added to the levels that are fetched: what moves, or is seen by a camera that moves, changes its distance too.
  regions::Ramp change;
};

/// A segment's motion as it is sent.
struct MotionSyntax {
  /// Which candidate it starts from.
  int candidate = 0;
  hybrid::Vector vector;
  regions::PlaneCoder::Correction correction;
};

/// The motion of all of a map's segments, which are coded one by one.
class SegmentMotion {
 public:
  struct Run {
    int y;
    int first;
    int end;
  };

  /// `segments` outlives this, and `step` is for PlaneCoder.
  SegmentMotion(const regions::Segments& fine, const regions::RegionGraph& segments, int step);

  /// The largest come first: their motion is the surest, and the small ones take it over for next to nothing.
  const std::vector<int32_t>& order() const { return order_; }
  std::span<const Run> runs(int32_t segment) const { return runs_[segment]; }
  const regions::Sums& shape(int32_t segment) const { return shapes_[segment]; }
  regions::PlaneCoder& planes() { return planes_; }

  /// The distinct motions of the neighbours that are coded, by the length of their border; then that of the largest
  /// segment, and none at all. There are from 1 to kCandidates.
  std::vector<Motion> candidates(int32_t segment) const;

  /// For BinaryEncoder, BinaryDecoder and CostEstimator.
  template <class Coder>
  Motion code(Coder& coder, int32_t segment, std::span<const Motion> candidates, MotionSyntax syntax) {
    Contexts& contexts = contexts_[size_class(segment)];
    Motion motion = candidates[code_choice(coder, contexts.candidate, syntax.candidate, std::ssize(candidates))];
    if (code_bit(coder, contexts.own_vector, syntax.vector != motion.vector)) {
      motion.vector = hybrid::code_vector(coder, vectors_, syntax.vector, motion.vector);
      require(is_in_range(motion.vector), Fault::Damaged, "a segment's vector is too long");
    }
    motion.change = planes_.code(coder, shapes_[segment], motion.change, syntax.correction);
    return motion;
  }
  void set(int32_t segment, const Motion& motion) { motions_[segment] = motion; }
  static bool is_in_range(hybrid::Vector vector) {
    return std::max(std::abs(vector.x), std::abs(vector.y)) <= Motion::kLongest;
  }

  /// The prediction, once every segment is set. Both pictures are extended.
  hybrid::Picture moved(const hybrid::Picture& before) const;

 private:
  static constexpr size_t kCandidates = 4;
  static constexpr size_t kSizeClasses = 3;

  struct Contexts {
    std::array<Context, kCandidates - 1> candidate;
    Context own_vector;
  };

  size_t size_class(int32_t segment) const;

  std::vector<std::vector<const regions::Border*>> borders_;
  std::vector<std::vector<Run>> runs_;
  std::vector<regions::Sums> shapes_;
  std::vector<int32_t> order_;
  std::vector<std::optional<Motion>> motions_;

  std::array<Contexts, kSizeClasses> contexts_;
  hybrid::VectorContexts vectors_;
  regions::PlaneCoder planes_;
};

/// paint_run() paints no level below 0, so a change is painted with this added, and reaches this far either way.
inline constexpr int kChangeBias = hybrid::kMaxLevel / 2;

/// Sets out[run.first] up to out[run.end - 1].
void paint_change(const regions::Ramp& change, const SegmentMotion::Run& run, hybrid::Level* out);

}  // namespace mvd::segment
