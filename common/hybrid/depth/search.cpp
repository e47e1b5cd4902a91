// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/depth/search.h"

#include <cmath>
#include <limits>
#include <utility>

namespace mvd::hybrid {
namespace {

constexpr double kNever = std::numeric_limits<double>::max();

int nearest_steps(double value) {
  constexpr double kMost = 1 << 16;
  return static_cast<int>(std::clamp(value, -kMost, kMost) + (value < 0 ? -0.45 : 0.45));
}

// How the weighted squared error changes when `ramp` is added.
double change_by(const Ramp& r, const Moments& m) {
  return r.level * (r.level * m.n + 2 * (r.across * m.x + r.down * m.y - m.v)) +
         r.across * (r.across * m.xx + 2 * (r.down * m.xy - m.xv)) + r.down * (r.down * m.yy - 2 * m.yv);
}

}  // namespace

DepthSearch::DepthSearch(DepthSlice& slice, Target& target, double lambda, SpeedPreset preset, bool hurried)
    : slice_(slice), target_(target), lambda_(lambda), preset_(preset), hurried_(hurried), step_(slice.scene().step) {
  for (Plane<int32_t>& sums : sums_) sums = Plane<int32_t>({kMaxBlockSide + 1, kMaxBlockSide});
  for (size_t i = 0; i < trials_.size(); ++i) ranked_[i] = &trials_[i];
}

void DepthSearch::sum_tree() {
  if (std::exchange(summed_, true)) return;
  for (int y = 0; y < kMaxBlockSide; ++y) {
    const uint8_t* weight = tree_.of(target_.weights).row(y);
    const Level* level = tree_.of(target_.source).row(y);
    std::array<int32_t, 2> sum{};
    for (int x = 0; x < kMaxBlockSide; ++x) {
      sums_[0].at(x + 1, y) = sum[0] += weight[x];
      sums_[1].at(x + 1, y) = sum[1] += weight[x] * level[x];
    }
  }
}

Moments DepthSearch::moments_of(MaskView labels, int region, Levels prediction) const {
  return Moments::of(weighted_sums(source(), prediction, weights(), labels, region), target_.unit_weight);
}

void DepthSearch::fit_corrections(Leaf& leaf, Levels prediction) {
  const Regions& regions = slice_.regions();
  for (int region = 0; region < regions.count(); ++region) {
    const Moments moments = moments_of(regions.labels(), region, prediction);
    if (moments.n == 0) continue;
    const Ramp steps = regions.steps(region, step_);
    double lowest = kNever;
    const auto consider = [&](Correction correction) {
      CostEstimator bits;
      slice_.code_correction(bits, leaf, region, correction);
      const double change =
          correction == Correction{} ? 0 : change_by(regions.ramp_of(region, correction, steps), moments);
      if (change + price(bits.cost) >= lowest) return;
      lowest = change + price(bits.cost);
      leaf.corrections[region] = correction;
    };
    consider({});
    if (const int level = nearest_steps(moments.v / moments.n / steps.level)) consider({level});
    const Ramp ramp = moments.fit(0.5);
    Correction sloped = {0, nearest_steps(ramp.across / steps.across), nearest_steps(ramp.down / steps.down)};
    if (sloped != Correction{}) {
      const Ramp tilt = regions.ramp_of(region, sloped, steps);
      sloped.level = nearest_steps(
          ((moments.v - tilt.across * moments.x - tilt.down * moments.y) / moments.n - tilt.level) / steps.level);
      consider(sloped);
    }
  }
}

double DepthSearch::try_leaf(Leaf& leaf, int64_t mask_cost) {
  CostEstimator bits{{mask_cost}};
  slice_.code_head(bits, leaf);
  if (price(bits.cost) >= best().cost) return kNever;
  Choice& trial = *ranked_.back();
  const PlaneView<Level> samples = trial.samples.view(block().side);
  slice_.predict(leaf, samples);
  leaf.corrections = {};
  if (leaf.mode != DepthMode::Skip) fit_corrections(leaf, samples);
  slice_.code_tail(bits, leaf);
  slice_.regions().correct(leaf.corrections, step_, samples);
  trial.distortion = target_.distortion(block(), samples);
  const double cost = trial.cost = trial.distortion + price(bits.cost);

  size_t place = 0;
  while (place < kFinalists - 1 && !(ranked_[place]->cost < kNever && ranked_[place]->leaf.mode == leaf.mode)) ++place;
  if (cost >= ranked_[place]->cost) return cost;
  trial.leaf = leaf;
  trial.mask_cost = mask_cost;
  std::swap(ranked_[place], ranked_.back());
  for (; place > 0 && cost < ranked_[place - 1]->cost; --place) std::swap(ranked_[place], ranked_[place - 1]);
  return cost;
}

void DepthSearch::try_surfaces(Leaf& leaf, int64_t mask_cost) {
  constexpr double kHopeless = 1.5;
  slice_.shape(leaf);
  const bool fast = preset_ == SpeedPreset::Fast;
  for (const Surface surface : {Surface::Moved, Surface::Sloped, Surface::Flat, Surface::Spread}) {
    if (surface == Surface::Moved && !leaf.guided) continue;
    if (fast && (surface == Surface::Spread || surface == (leaf.guided ? Surface::Sloped : Surface::Moved))) continue;
    leaf.surface = surface;
    const double cost = try_leaf(leaf, mask_cost);
    if (surface != Surface::Moved && cost > (fast ? 1.2 : kHopeless) * best().cost) return;
  }
}

// The finalists get a residual: on top of their corrections, or in place of them.
void DepthSearch::try_residuals() {
  constexpr double kFewestBits = 7;
  constexpr double kFewestBitsInHaste = 50;
  constexpr double kMostBitsInHaste = 600;
  const int side = block().side;
  const bool thorough = preset_ == SpeedPreset::Best;
  const bool fast = preset_ == SpeedPreset::Fast;
  Choice& winner = winners_[block().size_index()];
  const auto keep = [&](const Leaf& leaf, Levels samples, double cost, double distortion) {
    winner.leaf = leaf;
    winner.cost = cost;
    winner.distortion = distortion;
    copy_samples(samples, winner.samples.view(side));
  };
  keep(best().leaf, best().samples.view(side), best().cost, best().distortion);

  double weight = 0;
  double readings = 0;
  for (int y = 0; target_.unit_weight > 1 && y < side; ++y) {
    for (int x = 0; x < side; ++x) {
      weight += weights().at(x, y);
      readings += weights().at(x, y) != 0;
    }
  }
  const Quantiser quantiser = {step_, weight > 0 ? lambda_ * readings * target_.unit_weight / weight : lambda_};
  const PlaneView<const uint8_t> holes = slice_.site().has_holes ? weights() : PlaneView<const uint8_t>();
  BlockBuffer<Level> buffer;
  const PlaneView<Level> samples = buffer.view(side);
  for (size_t rank = 0, tried = 0; rank < kFinalists && tried < (fast ? 1 : thorough ? 3 : 2); ++rank) {
    Choice& finalist = *ranked_[rank];
    if (finalist.cost == kNever || finalist.leaf.mode == DepthMode::Skip || hopeless()) continue;
    if (fast && finalist.distortion > kMostBitsInHaste * lambda_ && side > 16) break;
    ++tried;
    if (finalist.distortion < (hurried_ ? kFewestBitsInHaste : kFewestBits) * lambda_ ||
        finalist.cost - finalist.distortion + kFewestBits * lambda_ > winner.cost)
      continue;
    Leaf& leaf = finalist.leaf;
    CostEstimator head{{finalist.mask_cost}};
    slice_.code_head(head, leaf);
    slice_.shape(leaf);
    BlockBuffer<Level> bare;
    slice_.predict(leaf, bare.view(side));
    const Corrections corrections = leaf.corrections;
    const bool moved = leaf.mode == DepthMode::Inter || leaf.surface == Surface::Moved;
    const bool may_drop = !hurried_ && slice_.regions().count() == 1 && corrections != Corrections{};
    for (const bool corrected : {true, false}) {
      if (!corrected && !may_drop) continue;
      leaf.corrections = corrected ? corrections : Corrections{};
      const Levels prediction = corrected ? finalist.samples.view(side) : bare.view(side);
      for (const Basis basis : {Basis::Cosine, Basis::Sine}) {
        const Basis likely = moved || (corrected && corrections != Corrections{}) ? Basis::Cosine : Basis::Sine;
        if (!thorough && basis != likely) continue;
        leaf.residual =
            quantise_residual(source(), prediction, holes, basis, quantiser, slice_.models().contexts.residual,
                              fast                    ? 8
                              : side == kMaxBlockSide ? 16
                                                      : kMaxFrequencies);
        if (leaf.residual.empty()) continue;
        CostEstimator bits = head;
        slice_.code_tail(bits, leaf);
        copy_samples(prediction, samples);
        add_residual(leaf.residual, step_, samples);
        const double distortion = target_.distortion(block(), samples);
        if (distortion + price(bits.cost) < winner.cost) keep(leaf, samples, distortion + price(bits.cost), distortion);
      }
    }
  }
}

bool DepthSearch::hopeless() const {
  constexpr double kBits = 500;
  return preset_ == SpeedPreset::Fast && block().side == kMaxBlockSide && !settled(kBits);
}

void DepthSearch::try_motion() {
  const DepthScene& scene = slice_.scene();
  const auto& merges = slice_.site().merges;
  const bool fast = preset_ == SpeedPreset::Fast;
  Leaf& moved = moved_[block().size_index()] = {block(), DepthMode::Skip};
  slice_.shape(moved);
  double lowest = kNever;
  const auto consider = [&](Leaf leaf) {
    if (const double cost = try_leaf(leaf); cost < lowest) {
      lowest = cost;
      moved = leaf;
    }
  };
  for (int merge = 0; merge < kDepthMerges && !(fast && settled(6, 8)); ++merge) {
    if (merge == 0 || merges[merge] != merges[merge - 1]) consider({block(), DepthMode::Skip, false, merge});
  }
  if (settled(fast ? 10 : 4)) return;
  if (hopeless()) return;
  for (int merge = 0, skipped = moved.merge; merge < kDepthMerges; ++merge) {
    if (merge == skipped || preset_ == SpeedPreset::Best) consider({block(), DepthMode::Inter, false, merge});
  }
  if (slice_.offers(DepthMode::Inherited)) {
    Leaf inherited{block(), DepthMode::Inherited};
    try_leaf(inherited);
  }
  if (settled(fast ? 30 : 10) || (fast && block().side < (hurried_ ? 32 : 16))) return;

  // In a hurry, only the reference that merged best is searched.
  const size_t likeliest = moved.motion.reference;
  for (size_t reference = 0; reference < scene.references.size(); ++reference) {
    if (fast && reference != likeliest) continue;
    const Vector predicted = slice_.predicted_vector(static_cast<int>(reference));
    MotionSearch search([&](Vector vector) {
      return target_.squared_error(block(), scene.references[reference].displaced(block(), vector), hurried_ ? 2 : 1) /
                 target_.unit_weight +
             static_cast<int64_t>(lambda_) * vector_bits(vector, predicted);
    });
    search.consider(predicted);
    search.consider({});
    search.consider(moved_[block().size_index() + 1].motion.vector);
    if (!fast || (block().side >= 32 && !settled(200)))
      search.look_afar(fast ? 4 : 2, preset_ == SpeedPreset::Best ? 32 : 8);
    search.descend(1, fast ? 6 : 16, !fast);
    if (search.best() == moved.motion.vector && reference == moved.motion.reference && fast) continue;
    consider({block(), DepthMode::Inter, false, -1, {search.best(), 0, static_cast<uint8_t>(reference)}});
  }
}

void DepthSearch::try_intra() {
  Leaf smooth{block(), DepthMode::Smooth};
  try_surfaces(smooth);
  if (settled(5)) return;
  if (hopeless() || (preset_ == SpeedPreset::Fast && best().leaf.has_motion())) return;
  Leaf leaf{block(), DepthMode::Intra};
  const Border border = slice_.border();
  BlockBuffer<Level> buffer;
  const PlaneView<Level> samples = buffer.view(block().side);
  const auto cost = [&](int mode) {
    CostEstimator bits;
    code_intra_mode(bits, slice_.models().contexts.intra, mode, slice_.neighbouring_intra_mode());
    border.predict(mode, samples, 2 * slice_.site().around.edge);
    return static_cast<double>(target_.squared_error(block(), samples)) / target_.unit_weight + price(bits.cost);
  };
  if (preset_ == SpeedPreset::Fast) {
    double lowest = kNever;
    for (const int mode : {kPlanar, kHorizontal, kVertical}) {
      if (const double value = cost(mode); value < lowest) {
        lowest = value;
        leaf.intra_mode = mode;
      }
    }
  } else {
    leaf.intra_mode = search_intra_mode(preset_ == SpeedPreset::Best ? 2 : 4, cost);
  }
  try_leaf(leaf);
  if (preset_ == SpeedPreset::Best && std::exchange(leaf.intra_mode, kPlanar) != kPlanar) try_leaf(leaf);
}

DepthSearch::Choice& DepthSearch::best_leaf(const Block& at) {
  slice_.enter(at);
  for (Choice& trial : trials_) trial.cost = kNever;
  const bool fast = preset_ == SpeedPreset::Fast;
  const bool predicted = slice_.offers(DepthMode::Skip);
  if (predicted) try_motion();
  if (!predicted || !(settled(fast ? 20 : 4, 25) || hopeless())) try_intra();
  if (!settled(fast ? 36 : 10, 55) && !hopeless()) {
    if (slice_.offers(DepthMode::Edge)) try_edges();
    try_wedgelets();
    if (slice_.offers(DepthMode::Bitplanes) && !settled(40)) try_bitplanes();
  }
  try_residuals();
  return winners_[at.size_index()];
}

bool DepthSearch::worth_splitting(const Choice& whole) const {
  if (preset_ == SpeedPreset::Best) return whole.cost > 10 * lambda_;
  const bool fast = preset_ == SpeedPreset::Fast;
  if (whole.leaf.block.side == 2 * kMinSide) return whole.distortion > (hurried_ ? 300 : fast ? 120 : 25) * lambda_;
  return whole.distortion > (fast ? 42 : 10) * lambda_;
}

void DepthSearch::adopt(Choice& choice) {
  copy_samples(choice.samples.view(choice.leaf.block.side), choice.leaf.block.of(slice_.scene().picture));
  target_.adopt(choice.leaf.block, choice.samples.view(choice.leaf.block.side));
  slice_.record(choice.leaf);
}

}  // namespace mvd::hybrid
