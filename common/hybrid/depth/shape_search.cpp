// SPDX-License-Identifier: LGPL-2.1-or-later
// The encoder's search for the regions of a depth block.
#include "common/hybrid/depth/search.h"

namespace mvd::hybrid {
namespace {

constexpr std::array<Level, kMaxBlockSide> kZeros{};

}  // namespace

// The level that parts a region's samples into two clusters, unless they are too alike to be worth a mask.
std::optional<int> DepthSearch::two_means(const Leaf& leaf, int region) const {
  constexpr double kFewestBits = 8;
  const int side = block().side;
  const int row_stride = side > 16 ? 2 : 1;
  const auto above = [&](int threshold) {
    std::array<double, 2> total{};
    for (int y = 0; y < side; y += row_stride) {
      const Level* level = source().row(y);
      const uint8_t* weight = weights().row(y);
      const uint8_t* label = leaf.labels.data() + y * side;
      int count = 0;
      int sum = 0;
      for (int x = 0; x < side; ++x) {
        const auto share = static_cast<int16_t>(weight[x] * ((level[x] > threshold) & (label[x] == region)));
        count += share;
        sum += share * level[x];
      }
      total[0] += count;
      total[1] += sum;
    }
    return total;
  };
  const auto all = above(-1);
  if (all[0] == 0) return std::nullopt;
  int threshold = static_cast<int>(all[1] / all[0]);
  double explained = 0;
  for (int round = 0; round < (preset_ == SpeedPreset::Fast ? 2 : 3); ++round) {
    const auto high = above(threshold);
    if (high[0] == 0 || high[0] == all[0]) return std::nullopt;
    const double upper = high[1] / high[0];
    const double lower = (all[1] - high[1]) / (all[0] - high[0]);
    threshold = static_cast<int>((upper + lower) / 2);
    explained = (upper - lower) * (upper - lower) * high[0] * (all[0] - high[0]) / all[0];
  }
  if (explained * row_stride < kFewestBits * lambda_ * target_.unit_weight) return std::nullopt;
  // In a hurry, no mask is made where two levels are far worse than what is already found.
  if (preset_ == SpeedPreset::Fast) {
    const auto mean = static_cast<Level>(all[1] / all[0]);
    std::array<Level, kMaxBlockSide> flat;
    flat.fill(mean);
    const double left = (static_cast<double>(target_.squared_error(block(), {flat.data(), block().size(), 0})) -
                         explained * row_stride) /
                        target_.unit_weight;
    if (left > 1.5 * best().cost) return std::nullopt;
  }
  return threshold;
}

// Picks the threshold whose labels agree best with the mask, and says whether the mask should be inverted.
bool DepthSearch::choose_threshold(Leaf& leaf, int index, MaskView mask, MaskView within) {
  const Surroundings& around = slice_.site().around;
  const int side = block().side;
  const Levels reference =
      leaf.guided ? slice_.scene().references[leaf.motion.reference].displaced(block(), leaf.motion.vector) : Levels();
  const auto misses = [&](int threshold) {
    int count = 0;
    for (int i = 0; i < side; ++i) {
      count += around.has_top && within.at(i, 0) && mask.at(i, 0) != (around.samples.at(i, -1) > threshold);
      count += around.has_left && within.at(0, i) && mask.at(0, i) != (around.samples.at(-1, i) > threshold);
    }
    int inside = 0;
    for (int y = 1; leaf.guided && y < side; y += 4) {
      for (int x = 0; x < side; ++x)
        inside += within.at(x, y) & (mask.at(x, y) != (reference.at(x, y) + leaf.motion.offset > threshold));
    }
    return count + 2 * inside / side * 4;
  };
  const int as_it_is = misses(INT32_MAX);
  const int inverted = misses(INT32_MIN);
  int fewest = std::min(as_it_is, inverted) + 1;
  leaf.cuts[index].threshold = -1;
  const DepthSlice::Thresholds all = slice_.thresholds(leaf);
  for (int i = 0; i < all.count; ++i) {
    if (const int count = misses(all.levels[i]); count < fewest) {
      fewest = count;
      leaf.cuts[index].threshold = i;
    }
  }
  return leaf.cuts[index].threshold < 0 && inverted < as_it_is;
}

std::optional<int64_t> DepthSearch::add_cut(Leaf& leaf, int region, std::optional<int> threshold) {
  if (!threshold) return std::nullopt;
  const int side = block().side;
  const int area = block().area();
  const int index = leaf.cut_count++;
  leaf.cuts[index].region = region;
  BlockBuffer<uint8_t> sides;
  BlockBuffer<uint8_t> within;
  BlockBuffer<int32_t> penalties;
  for (int y = 0; y < side; ++y) {
    const Level* level = source().row(y);
    const uint8_t* weight = weights().row(y);
    const uint8_t* label = leaf.labels.data() + y * side;
    for (int x = 0, limit = *threshold; x < side; ++x) {
      within.samples[y * side + x] = (label[x] == region) & (weight[x] != 0);
      sides.samples[y * side + x] = label[x] == region ? level[x] > limit : 2;
    }
  }

  // Each side gets a plane, and each sample goes to the nearer of the two.
  const auto scale = static_cast<float>(kCostPerBit / (lambda_ * target_.unit_weight));
  for (int round = 0; round < (preset_ == SpeedPreset::Best ? 2 : 1); ++round) {
    constexpr float kDecisive = 1 << 20;
    const Levels zeros = {kZeros.data(), block().size(), 0};
    const std::array moments = {moments_of(sides.view(side), 0, zeros), moments_of(sides.view(side), 1, zeros)};
    if (moments[0].n == 0 || moments[1].n == 0) return std::nullopt;
    const std::array<Ramp, 2> ramps = {moments[0].fit(side * 4), moments[1].fit(side * 4)};
    for (int y = 0; y < side; ++y) {
      const Level* level = source().row(y);
      const uint8_t* weight = weights().row(y);
      const std::array start = {static_cast<float>(ramps[0].level + y * ramps[0].down),
                                static_cast<float>(ramps[1].level + y * ramps[1].down)};
      const std::array rise = {static_cast<float>(ramps[0].across), static_cast<float>(ramps[1].across)};
      int32_t* __restrict penalty = &penalties.samples[y * side];
      for (int x = 0; x < side; ++x) {
        const float low = static_cast<float>(level[x]) - start[0] - static_cast<float>(x) * rise[0];
        const float high = static_cast<float>(level[x]) - start[1] - static_cast<float>(x) * rise[1];
        const float more = (high * high - low * low) * scale * static_cast<float>(weight[x]);
        penalty[x] = static_cast<int32_t>(std::min(kDecisive, std::max(-kDecisive, more)));
      }
    }
    for (int i = 0; i < area; ++i) sides.samples[i] = sides.samples[i] == 2 ? 2 : penalties.samples[i] < 0;
  }
  for (int i = 0; i < area; ++i) sides.samples[i] &= 1;
  if (choose_threshold(leaf, index, sides.view(side), within.view(side))) {
    for (int i = 0; i < area; ++i) {
      sides.samples[i] ^= 1;
      penalties.samples[i] = -penalties.samples[i];
    }
  }

  const MaskWindow window = slice_.cut_window(leaf, index);
  const MaskModel& model = slice_.models().shapes;
  copy_samples(sides.view(side), window.mask);
  // Smoothing the mask would take a tenth of a hurried map's time, for one percent of its bytes.
  const int64_t cost = hurried_ ? model.estimate(window)
                                : model.simplify(window, penalties.view(side), preset_ == SpeedPreset::Fast ? 1 : 4);
  for (int y = 0; y < side; ++y) {
    uint8_t* row = leaf.label_view().row(y);
    std::transform(row, row + side, window.mask.row(y), row,
                   [=](uint8_t label, uint8_t bit) -> uint8_t { return label == region && bit ? index + 1 : label; });
  }
  if (index == 0 && preset_ != SpeedPreset::Fast) {
    // The template is one voice among the model's several, so only a clear lead is worth signalling.
    constexpr int64_t kClearLead = int64_t{16} * kCostPerBit;
    const auto costs = model.template_costs(window);
    const auto cheapest = std::ranges::min_element(costs);
    if (*cheapest + kClearLead < costs[0]) leaf.adaptive_template = static_cast<int>(cheapest - costs.begin());
  }
  return cost;
}

void DepthSearch::try_edge_variants(const Leaf& edge, int64_t mask_cost) {
  for (const bool above : {false, true}) {
    const DepthCell* neighbour = slice_.edge_neighbour(above);
    if (!neighbour) continue;
    Leaf leaf = edge;
    leaf.surface = Surface::Flat;
    leaf.from_above = above;
    leaf.variant =
        neighbour->adaptive_template == edge.adaptive_template ? EdgeVariant::InterFull : EdgeVariant::InterCv;
    try_leaf(leaf, mask_cost);
  }
}

void DepthSearch::try_edges() {
  const bool fast = preset_ == SpeedPreset::Fast;
  const bool thorough = preset_ == SpeedPreset::Best;
  if (fast && block().side == kMaxBlockSide) return;
  const bool predicted = slice_.offers(DepthMode::Skip);
  const Leaf& moved = moved_[block().size_index()];
  Leaf whole{block(), DepthMode::Edge};
  whole.labels.assign(block().area(), 0);
  const std::optional<int> clustered = two_means(whole, 0);
  if (!clustered) return;
  const auto try_cut = [&](const Leaf& from, int64_t cost_so_far, int region, std::optional<int> threshold) {
    Leaf leaf = from;
    const auto cost = add_cut(leaf, region, threshold);
    if (!cost || price(cost_so_far + *cost) >= best().cost) return;
    try_surfaces(leaf, cost_so_far + *cost);
    if (leaf.cut_count == 1 && best().leaf.mode == DepthMode::Edge) try_edge_variants(leaf, *cost);
  };
  if (!predicted || !fast) try_cut(whole, 0, 0, clustered);
  if (predicted) {
    whole.guided = true;
    whole.merge = moved.merge;
    whole.motion = moved.motion;
    try_cut(whole, 0, 0, clustered);
    if (thorough && moved.merge != 0) {
      Leaf merged = whole;
      merged.merge = 0;
      merged.motion = slice_.site().merges[0];
      try_cut(merged, 0, 0, clustered);
    }
  }
  const Crossings& crossings = slice_.site().crossings;
  for (int i = 0; thorough && i < std::min(crossings.count, 2); ++i) {
    const Crossing& crossing = crossings.found[i];
    if (4 * std::abs(crossing.threshold - *clustered) > crossing.height) try_cut(whole, 0, 0, crossing.threshold);
  }

  constexpr double kFewestBits = 20;
  for (size_t rank = 0; rank < (fast ? 0 : 2) && block().side > kMinSide; ++rank) {
    const Choice& two = *ranked_[rank];
    if (two.cost > 2 * best().cost || two.leaf.mode != DepthMode::Edge || two.distortion < kFewestBits * lambda_)
      continue;
    Leaf from = two.leaf;
    from.variant = EdgeVariant::Intra;
    const int64_t cost = two.mask_cost;
    for (const int region : {0, 1}) try_cut(from, cost, region, two_means(from, region));
    return;
  }
}

void DepthSearch::try_wedgelets() {
  const auto window = [&](int index) {
    return sums_[index].window(block().x - tree_.x, block().y - tree_.y, {block().side + 1, block().side});
  };
  const RowSums sums = {window(0), window(1)};
  const bool hurried = preset_ == SpeedPreset::Fast && slice_.offers(DepthMode::Edge);
  for (const DepthMode mode :
       {DepthMode::ContinuedWedgelet, DepthMode::Wedgelet, DepthMode::TextureContour, DepthMode::TextureWedgelet}) {
    if (!slice_.offers(mode) || (hurried && slice_.offers(DepthMode::Skip) && (block().side != 16 || settled(60))))
      continue;
    if (hurried &&
        (mode == DepthMode::TextureWedgelet || (mode == DepthMode::Wedgelet && slice_.offers(DepthMode::Skip))))
      continue;
    if (hurried && mode == DepthMode::Wedgelet && (settled(60) || !settled(300))) continue;
    Leaf leaf{block(), mode};
    if (mode == DepthMode::Wedgelet || mode == DepthMode::ContinuedWedgelet) sum_tree();
    if (mode == DepthMode::Wedgelet) leaf.wedgelet = fit_wedgelet(sums);
    if (mode == DepthMode::ContinuedWedgelet) leaf.wedgelet = fit_wedgelet(sums, slice_.continued_wedgelet());
    try_surfaces(leaf);
  }
}

void DepthSearch::try_bitplanes() {
  // In a hurry, they are the last resort for small blocks that two regions do not fit.
  if (preset_ == SpeedPreset::Fast && slice_.offers(DepthMode::Edge) && (block().side > 8 || settled(100))) return;
  const int side = block().side;
  int low = kMaxLevel;
  int high = 0;
  for (int y = 0; y < side; ++y) {
    for (int x = 0; x < side; ++x) {
      if (weights().at(x, y) == 0) continue;
      low = std::min<int>(low, source().at(x, y));
      high = std::max<int>(high, source().at(x, y));
    }
  }
  const int unit = slice_.quarter_step();
  const int fewest = slice_.offers(DepthMode::Edge) ? 2 : 1;
  for (int planes = fewest; planes <= kMaxBitplanes && high - low > (step_ << planes) / 8; ++planes) {
    Leaf leaf{block(), DepthMode::Bitplanes};
    if (slice_.offers(DepthMode::Skip)) {
      leaf.guided = true;
      leaf.merge = moved_[block().size_index()].merge;
      leaf.motion = moved_[block().size_index()].motion;
    }
    const int top = (1 << planes) - 1;
    leaf.planes = planes;
    leaf.lowest = (low - slice_.corner_level()) / unit;
    leaf.spacing = std::max(1, (high - low + top * unit / 2) / (top * unit));
    const std::array<int, 2> rungs = slice_.ladder(leaf);
    leaf.labels.resize(block().area());
    for (int y = 0; y < side; ++y) {
      std::transform(source().row(y), source().row(y) + side, leaf.label_view().row(y), [&](int level) {
        return static_cast<uint8_t>(std::clamp((level - rungs[0] + rungs[1] / 2) / rungs[1], 0, top));
      });
    }
    CostEstimator bits;
    slice_.code_masks(bits, leaf);
    if (price(bits.cost) >= best().cost) return;
    slice_.shape(leaf);
    try_leaf(leaf, bits.cost);
  }
}

}  // namespace mvd::hybrid
