// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/segment/motion_search.h"

#include <cmath>

namespace mvd::segment {
namespace {

using hybrid::Level;
using hybrid::Vector;

// An error counts for at most so many quantiser steps. The block coder mends a missed edge at a price that hardly
// depends on its height.
constexpr double kWorstErrorSteps = 0.25;
// The block coder would mend much of what motion gains, so a bit here must gain this many times as much as one there.
constexpr double kLambdaScale = 4;
// A segment is measured on about so many samples at `fast`, and four times as many otherwise.
constexpr double kFastSamples = 512;
constexpr int kWidestRowStep = 16;

// One segment's search.
class Search {
 public:
  Search(SegmentMotion& motion, int32_t segment, const regions::Source& source, const hybrid::Picture& before,
         bool fast)
      : motion_(motion),
        segment_(segment),
        source_(source),
        before_(before),
        fast_(fast),
        lambda_(kLambdaScale * source.scale.lambda()),
        worst_(std::clamp(static_cast<int>(kWorstErrorSteps * source.scale.step()), 1, kHighestWorst)),
        candidates_(motion.candidates(segment)) {
    const double samples = motion.shape(segment).n;
    const int top = motion.runs(segment).front().y;
    const int rows = motion.runs(segment).back().y + 1 - top;
    const int row_step =
        std::clamp(static_cast<int>(samples / kFastSamples / (fast ? 1 : 4)), 1, std::min(rows, kWidestRowStep));
    for (const SegmentMotion::Run& run : motion.runs(segment)) {
      if ((run.y - top) % row_step != row_step / 2) continue;
      runs_.push_back(run);
      count_ += run.end - run.first;
    }
    weight_ = samples / std::max(count_, 1);
  }

  MotionSyntax choose() {
    for (int index = 0; index < std::ssize(candidates_); ++index) consider({index, candidates_[index].vector});
    // What a new vector or a correction costs at the least.
    constexpr double kFewestBits = 8;
    for (int round = 0; round < (fast_ ? 1 : 2) && lowest_ > kFewestBits * lambda_; ++round) {
      // A wrong distance would hide the right vector, and the other way round.
      MotionSyntax trial = corrected(best_);
      consider(trial);
      trial.vector = search_vector(trial);
      if (trial.vector == best_.vector) break;
      consider({trial.candidate, trial.vector});
      consider(corrected(trial));
    }
    return best_;
  }

  std::span<const Motion> candidates() const { return candidates_; }

 private:
  // So that the squares of kChunk errors fit 32 bits.
  static constexpr int kHighestWorst = 4095;
  static constexpr int kChunk = 128;

  Motion motion_of(const MotionSyntax& syntax) {
    CostEstimator unused;
    return motion_.code(unused, segment_, candidates_, syntax);
  }

  // Sets what the samples of the map before would be, along the runs, if `change` were all that happened to them.
  void aim(const regions::Ramp& change) {
    targets_.resize(count_);
    row_.resize(source_.levels.width());
    Level* to = targets_.data();
    for (const SegmentMotion::Run& run : runs_) {
      paint_change(change, run, row_.data());
      const Level* wanted = source_.levels.row(run.y);
      to = std::transform(wanted + run.first, wanted + run.end, row_.data() + run.first, to,
                          [](int level, int added) { return hybrid::clamp_level(level - added + kChangeBias); });
    }
  }

  const Level* fetched(const SegmentMotion::Run& run, Vector vector) const {
    return before_.row(run.y + vector.y) + run.first + vector.x;
  }

  double error_of(Vector vector) const {
    const auto worst = static_cast<int16_t>(worst_);
    const Level* target = targets_.data();
    int64_t error = 0;
    for (const SegmentMotion::Run& run : runs_) {
      const Level* from = fetched(run, vector);
      const uint8_t* readings = &source_.readings.at(run.first, run.y);
      const int length = run.end - run.first;
      for (int first = 0; first < length; first += kChunk) {
        int32_t sum = 0;
        for (int x = first, end = std::min(first + kChunk, length); x < end; ++x) {
          const auto difference = static_cast<int16_t>(std::max(target[x], from[x]) - std::min(target[x], from[x]));
          const auto counted = static_cast<int16_t>(std::min(difference, worst) * readings[x]);
          sum += counted * counted;
        }
        error += sum;
      }
      target += length;
    }
    return weight_ * static_cast<double>(error);
  }

  void consider(const MotionSyntax& syntax) {
    CostEstimator bits;
    aim(motion_.code(bits, segment_, candidates_, syntax).change);
    const double cost = error_of(syntax.vector) + lambda_ * static_cast<double>(bits.cost) / kCostPerBit;
    if (cost < lowest_) best_ = syntax;
    lowest_ = std::min(lowest_, cost);
  }

  Vector search_vector(const MotionSyntax& start) {
    aim(motion_of(start).change);
    const Vector predicted = candidates_[start.candidate].vector;
    hybrid::MotionSearch search([&](Vector vector) {
      if (!SegmentMotion::is_in_range(vector)) return INT64_MAX;
      return static_cast<int64_t>(error_of(vector) + lambda_ * hybrid::vector_bits(vector, predicted));
    });
    search.consider(start.vector);
    for (const Motion& candidate : candidates_) search.consider(candidate.vector);
    constexpr double kBitsWorthLookingAfar = 40;
    if (lowest_ > kBitsWorthLookingAfar * lambda_) search.look_afar(fast_ ? 4 : 2, fast_ ? 16 : 32);
    search.descend(2, 4);
    search.descend(1, 8, !fast_);
    return search.best();
  }

  // With the correction that best fits the differences near their median.
  MotionSyntax corrected(MotionSyntax syntax) {
    const auto for_each_difference = [&](int spacing, auto visit) {
      for (const SegmentMotion::Run& run : runs_) {
        const Level* from = fetched(run, syntax.vector) - run.first;
        for (int x = run.first; x < run.end; x += spacing) {
          if (source_.readings.at(x, run.y)) visit(x, run.y, source_.levels.at(x, run.y) - from[x]);
        }
      }
    };
    constexpr int kMedianSpacing = 8;
    constexpr int kFitSpacing = 2;
    std::vector<int> differences;
    for_each_difference(kMedianSpacing,
                        [&](int /*x*/, int /*y*/, int difference) { differences.push_back(difference); });
    if (differences.empty()) return syntax;
    const auto middle = differences.begin() + std::ssize(differences) / 2;
    std::ranges::nth_element(differences, middle);
    regions::Sums near;
    for_each_difference(kFitSpacing, [&](int x, int y, int difference) {
      if (std::abs(difference - *middle) > worst_) return;
      near.add(x, y, difference);
      near.vv += 1.0 * difference * difference;
    });
    syntax.correction = motion_.planes().choose(motion_.shape(segment_), near, candidates_[syntax.candidate].change,
                                                lambda_ / (kFitSpacing * weight_));
    return syntax;
  }

  SegmentMotion& motion_;
  int32_t segment_;
  const regions::Source& source_;
  const hybrid::Picture& before_;
  bool fast_;
  double lambda_;
  int worst_;
  std::vector<Motion> candidates_;
  // The runs that are measured, their samples, and how many of the segment's each of those stands for.
  std::vector<SegmentMotion::Run> runs_;
  int count_ = 0;
  double weight_ = 1;
  std::vector<Level> targets_;
  std::vector<Level> row_;

  MotionSyntax best_;
  double lowest_ = INFINITY;
};

}  // namespace

int encode_motion(BinaryEncoder& coder, SegmentMotion& motion, const regions::Source& source,
                  const hybrid::Picture& before, SpeedPreset preset) {
  int vectors = 0;
  for (const int32_t segment : motion.order()) {
    Search search(motion, segment, source, before, preset == SpeedPreset::Fast);
    const MotionSyntax syntax = search.choose();
    motion.set(segment, motion.code(coder, segment, search.candidates(), syntax));
    vectors += syntax.vector != search.candidates()[syntax.candidate].vector;
  }
  return vectors;
}

}  // namespace mvd::segment
