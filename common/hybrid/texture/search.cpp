// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/texture/search.h"

#include <cmath>

namespace mvd::hybrid {
namespace {

constexpr double kNever = std::numeric_limits<double>::max();
// A residual will mend part of a prediction's error, so in a sketch the error counts for less.
constexpr double kSketchShare = 0.6;

}  // namespace

TextureSearch::TextureSearch(TextureSlice& slice, const ColourPicture& source, double lambda, SpeedPreset preset)
    : slice_(slice), source_(source), lambda_(lambda), preset_(preset) {}

// What lies beyond the picture counts only as far as the kernels' width demands.
double TextureSearch::error(int plane, Levels samples) const {
  const Block block = block_in(plane, block_);
  const Picture& source = source_.planes[plane];
  const Size inside = {std::min(block.side, divide_up(source.width() - block.x, kMinSide) * kMinSide),
                       std::min(block.side, source.height() - block.y)};
  return static_cast<double>(squared_error(source.window(block.x, block.y, inside), samples));
}

double TextureSearch::sketch(Leaf leaf) {
  CostEstimator bits;
  slice_.code_head(bits, leaf);
  const PlaneView<Level> samples = trial_.samples[0].view(block_.side);
  slice_.predict(leaf, 0, samples);
  candidates_.push_back({leaf, kSketchShare * error(0, samples) + price(bits.cost)});
  return candidates_.back().cost;
}

void TextureSearch::sketch_refinements(Leaf leaf) {
  if (slice_.may_light(leaf.motion)) {
    Leaf lit = leaf;
    lit.motion.lit = true;
    sketch(lit);
  }
  if (!slice_.may_predict_residual(leaf.motion)) return;
  for (const uint8_t halves : {2, 1}) {
    leaf.motion.residual_halves = halves;
    sketch(leaf);
  }
}

Vector TextureSearch::search_vector(Source source, Levels goal, int dilution, Vector start, bool widely) {
  const ColourPicture& reference = slice_.scene().guides.references[source];
  const Vector predicted = slice_.predicted_vector(source);
  const auto per_bit = static_cast<int64_t>(lambda_ * dilution / kSketchShare);
  BlockBuffer<Level> room;
  MotionSearch search([&](Vector vector) {
    return squared_error(goal, compensate(reference, 0, block_, vector, room.view(block_.side))) +
           per_bit * vector_bits(vector, predicted);
  });
  const auto whole = [](Vector vector) { return Vector::of((vector.x + 2) & ~3, (vector.y + 2) & ~3); };
  const bool fast = preset_ == SpeedPreset::Fast;
  if (widely) {
    for (const Vector vector : {predicted, start, Vector{}}) search.consider(whole(vector));
    if (source == kBeside && (block_.side >= 32 || preset_ == SpeedPreset::Best)) {
      // Cameras mostly stand side by side.
      const int reach = 4 * std::min(source_.size().width / (block_.side >= 32 ? 4 : 16), 512);
      const Vector centre = search.best();
      for (int dx = 4; dx <= reach; dx += fast ? 16 : 4) {
        search.consider(Vector::of(centre.x + dx, centre.y));
        search.consider(Vector::of(centre.x - dx, centre.y));
      }
    }
    if (!fast || block_.side >= 32) search.look_afar(8, source >= kRendered ? 16 : fast ? 32 : 128);
    search.descend(4, 8, !fast);
    search.consider(predicted);
  }
  search.consider(start);
  search.look_around(2, !fast);
  search.descend(1, fast ? 1 : 2, preset_ == SpeedPreset::Best);
  return search.best();
}

void TextureSearch::sketch_vectors() {
  const Levels goal = block_.of(source_.planes[0]);
  auto& found = found_[block_.size_index()];
  std::vector<Candidate> singles;
  for (const Source source : {kBefore, kAfter, kBeside, kRendered, kFollowed}) {
    if (!slice_.has(source) || (preset_ == SpeedPreset::Fast && source == kRendered)) continue;
    found[source] = search_vector(source, goal, 1, found_[block_.size_index() + 1][source], true);
    sketch({block_, false, -1, {1, {source}, {found[source]}}});
    singles.push_back(candidates_.back());
  }
  if (singles.empty()) return;
  std::ranges::stable_sort(singles, {}, &Candidate::cost);
  sketch_refinements(singles[0].leaf);
  if (preset_ == SpeedPreset::Fast) return;

  // A second prediction should make up for the first one's error.
  const TextureMotion first = singles[0].leaf.motion;
  BlockBuffer<Level> buffer;
  const PlaneView<Level> rest = buffer.view(block_.side);
  slice_.predict(singles[0].leaf, 0, rest);
  for (int y = 0; y < block_.side; ++y) {
    for (int x = 0; x < block_.side; ++x) rest.at(x, y) = static_cast<Level>(2 * goal.at(x, y) - rest.at(x, y));
  }
  for (size_t i = preset_ == SpeedPreset::Best ? 0 : 1;
       i < std::min<size_t>(singles.size(), preset_ == SpeedPreset::Best ? 3 : 2); ++i) {
    const TextureMotion& other = singles[i].leaf.motion;
    const Vector vector = search_vector(other.sources[0], rest, 4, other.vectors[0], false);
    sketch({block_, false, -1, {2, {first.sources[0], other.sources[0]}, {first.vectors[0], vector}}});
  }
}

void TextureSearch::sketch_intra() {
  const Border border = slice_.border(0).smoothed();
  const PlaneView<Level> samples = trial_.samples[0].view(block_.side);
  const int mode =
      search_intra_mode(preset_ == SpeedPreset::Best     ? 2
                        : preset_ == SpeedPreset::Medium ? 4
                                                         : 8,
                        [&](int tried) {
                          CostEstimator bits;
                          code_intra_mode(bits, slice_.contexts().intra_mode, tried, slice_.neighbouring_intra_mode());
                          border.predict(tried, samples);
                          return kSketchShare * error(0, samples) + price(bits.cost);
                        });
  sketch({.block = block_, .intra_mode = mode});
  if (mode != kPlanar && preset_ == SpeedPreset::Best) sketch({block_});
}

// Codes the leaf in full, with its residuals and, if it is merged, without.
void TextureSearch::finish(Leaf leaf) {
  Choice& winner = winners_[block_.size_index()];
  const auto keep = [&](const Leaf& kept, double cost) {
    if (cost >= winner.cost) return;
    winner.leaf = kept;
    winner.cost = cost;
    for (int plane = 0; plane < 3; ++plane) {
      std::copy_n(trial_.samples[plane].samples.begin(), block_in(plane, block_).area(),
                  winner.samples[plane].samples.begin());
    }
  };
  const auto head_cost = [&](bool skip) {
    CostEstimator bits;
    leaf.skip = skip;
    slice_.code_head(bits, leaf);
    return price(bits.cost);
  };
  std::array<double, 3> errors{};
  for (int plane = 0; plane < 3; ++plane) {
    const PlaneView<Level> samples = trial_.samples[plane].view(block_in(plane, block_).side);
    slice_.predict(leaf, plane, samples);
    errors[plane] = error(plane, samples);
  }
  if (leaf.merge >= 0) {
    const double cost = head_cost(true);
    keep(leaf, cost + errors[0] + errors[1] + errors[2]);
  }
  double total = head_cost(false);
  for (int plane = 0; plane < 3 && total < winner.cost; ++plane) {
    constexpr double kFewestBits = 8;
    const Block block = block_in(plane, block_);
    const PlaneView<Level> samples = trial_.samples[plane].view(block.side);
    const int step = slice_.scene().steps[plane > 0];
    const auto cost_with = [&](double error_left) {
      CostEstimator bits;
      slice_.code_plane(bits, leaf, plane);
      return error_left + price(bits.cost);
    };
    double lowest = cost_with(errors[plane]);
    Residual best;
    for (const Basis basis : {Basis::Cosine, Basis::Sine}) {
      const bool tries_sine = plane == 0 && preset_ != SpeedPreset::Fast && block.side < kMaxBlockSide;
      if (errors[plane] < kFewestBits * lambda_ || (basis == Basis::Sine && !tries_sine)) break;
      Residual& residual = leaf.residuals[plane] =
          quantise_residual(block.of(source_.planes[plane]), samples, {}, basis, {step, lambda_},
                            slice_.contexts().residual[plane > 0], preset_ == SpeedPreset::Fast ? 16 : kMaxFrequencies);
      if (residual.empty()) continue;
      BlockBuffer<Level> mended;
      copy_samples(samples, mended.view(block.side));
      add_residual(residual, step, mended.view(block.side), kWhitest);
      if (const double cost = cost_with(error(plane, mended.view(block.side))); cost < lowest) {
        lowest = cost;
        best = residual;
      }
    }
    add_residual(best, step, samples, kWhitest);
    leaf.residuals[plane] = std::move(best);
    total += lowest;
  }
  keep(leaf, total);
}

TextureSearch::Choice& TextureSearch::best_leaf(const Block& block) {
  const bool fast = preset_ == SpeedPreset::Fast;
  const bool thorough = preset_ == SpeedPreset::Best;
  block_ = block;
  slice_.enter(block);
  Choice& winner = winners_[block.size_index()];
  winner.cost = kNever;
  found_[block.size_index()] = found_[block.size_index() + 1];
  const auto finish_best = [&](size_t count, double bar) {
    std::ranges::stable_sort(candidates_, {}, &Candidate::cost);
    for (size_t i = 0; i < std::min(count, candidates_.size()) && candidates_[i].cost < bar; ++i)
      finish(candidates_[i].leaf);
    const double lowest = candidates_.empty() ? kNever : candidates_[0].cost;
    candidates_.clear();
    return lowest;
  };

  for (int merge = 0; merge < std::min(slice_.merge_count(), fast ? 5 : kTextureMerges); ++merge) {
    sketch({block, true, merge, slice_.merge(merge)});
  }
  std::ranges::stable_sort(candidates_, {}, &Candidate::cost);
  for (size_t i = 0, merges = candidates_.size(); i < std::min<size_t>(merges, thorough ? 4 : fast ? 1 : 2); ++i) {
    sketch_refinements(candidates_[i].leaf);
  }
  double sketched = finish_best(thorough ? 4 : fast ? 1 : 2, kNever);
  const double calm = (fast ? 12 + block.area() / 64.0 : thorough ? 6 : 10 + block.area() / 128.0) * lambda_;
  if (winner.cost < kNever && winner.leaf.skip && (winner.cost < calm || (!thorough && block.side < 32))) return winner;

  const double leeway = thorough ? 1.4 : fast ? 1 : 1.1;
  const auto bar = [&](double more) { return sketched == kNever ? kNever : sketched * leeway * more; };
  sketch_vectors();
  sketched = std::min(sketched, finish_best(thorough ? 3 : 1, bar(1)));
  if (winner.cost == kNever || thorough || (!winner.leaf.skip && block.side < kMaxBlockSide)) {
    sketch_intra();
    finish_best(2, bar(1.5));
  }
  return winner;
}

bool TextureSearch::worth_splitting(const Choice& whole) const {
  if (preset_ == SpeedPreset::Best) return whole.cost > 12 * lambda_;
  const bool fast = preset_ == SpeedPreset::Fast;
  const double bits = whole.leaf.skip
                          ? (fast ? 60 + whole.leaf.block.area() / 24.0 : 35 + whole.leaf.block.area() / 64.0)
                      : fast ? 60
                             : 30;
  return whole.cost > bits * lambda_;
}

void TextureSearch::adopt(Choice& choice) {
  for (int plane = 0; plane < 3; ++plane) {
    const Block block = block_in(plane, choice.leaf.block);
    copy_samples(choice.samples[plane].view(block.side), block.of(slice_.scene().picture.planes[plane]));
  }
  slice_.record(choice.leaf);
}

}  // namespace mvd::hybrid
