// SPDX-License-Identifier: LGPL-2.1-or-later
// The syntax of depth blocks, written once for writing, reading and costing.
#include "common/hybrid/depth/slice.h"

namespace mvd::hybrid {
namespace {

constexpr int kMargin = MaskWindow::kMargin;

int family_of(const DepthLeaf& leaf, int regions) {
  return leaf.mode == DepthMode::Inter || leaf.mode == DepthMode::Inherited || leaf.surface == Surface::Moved ? 0
         : regions == 1                                                                                       ? 1
                                                                                                              : 2;
}

int size_class(const Block& block) {
  return (block.side > 8) + (block.side > 16);
}

template <class Coder>
void code_window(Coder& coder, MaskModel& model, const MaskWindow& window) {
  if constexpr (std::is_same_v<Coder, CostEstimator>) {
    coder.cost += model.estimate(window);
  } else {
    model.code(coder, window);
  }
}

}  // namespace

// The margins and the reference get label(level); where nothing is decoded yet, the nearest label repeats.
template <class Label>
MaskWindow DepthSlice::window_for(const Leaf& leaf, bool guided, Label label) {
  const int side = leaf.block.side;
  const Surroundings& around = site_.around;
  const PlaneView<uint8_t> mask = canvas_.mask(side);
  const uint8_t corner = label(corner_level());
  for (int y = -3; y < 0; ++y) {
    const int first = around.has_left ? -kMargin : 0;
    const int end = !around.has_top ? first : around.has_top_right ? side + kMargin : side;
    uint8_t* row = mask.row(y);
    std::fill(row - kMargin, row + first, corner);
    for (int x = first; x < end; ++x) row[x] = label(around.samples.at(x, y));
    std::fill(row + end, row + side + kMargin, around.has_top ? row[end - 1] : corner);
  }
  for (int y = 0; y < side; ++y) {
    for (int x = -kMargin; x < 0; ++x) mask.at(x, y) = around.has_left ? label(around.samples.at(x, y)) : corner;
  }
  MaskWindow window{mask, {}, site_.has_holes ? leaf.block.of(scene_.wanted) : MaskView(), leaf.adaptive_template};
  if (guided) {
    const Levels levels = moved(leaf);
    const PlaneView<uint8_t> reference = canvas_.reference(side);
    const int offset = leaf.motion.offset;
    for (int y = -1; y <= side; ++y) {
      std::transform(levels.row(y) - kMargin, levels.row(y) + side + kMargin, reference.row(y) - kMargin,
                     [label, offset](int level) { return label(level + offset); });
    }
    window.reference = reference;
  }
  return window;
}

MaskWindow DepthSlice::cut_window(Leaf& leaf, int index) {
  const Cut& cut = leaf.cuts[index];
  const int threshold = cut.threshold < 0 ? INT32_MAX : thresholds(leaf).levels[cut.threshold];
  MaskWindow window = window_for(leaf, leaf.guided && cut.threshold >= 0,
                                 [threshold](int level) -> uint8_t { return level > threshold; });
  if (index == 0) return window;
  const int side = leaf.block.side;
  const PlaneView<uint8_t> wanted = canvas_.wanted(side);
  for (int y = 0; y < side; ++y) {
    std::transform(
        leaf.label_view().row(y), leaf.label_view().row(y) + side, leaf.block.of(scene_.wanted).row(y), wanted.row(y),
        [region = cut.region](uint8_t label, uint8_t reading) { return reading & (label == region || label == 2); });
  }
  window.wanted = wanted;
  return window;
}

template <class Coder>
void DepthSlice::code_masks(Coder& coder, Leaf& leaf) {
  if (leaf.mode == DepthMode::Bitplanes) return code_bitplanes(coder, leaf);
  if (leaf.mode != DepthMode::Edge) return;
  const int side = leaf.block.side;
  leaf.labels.resize(leaf.block.area());
  const std::vector<uint8_t> chosen = leaf.labels;
  for (int index = 0; index < leaf.cut_count; ++index) {
    const MaskWindow window = cut_window(leaf, index);
    // Region 2 was part of region 1 at the first cut, if it is cut from that.
    const int high = index == 1 || leaf.cuts[1].region == 1 ? 2 : 1;
    for (int y = 0; y < side; ++y) {
      const uint8_t* row = chosen.data() + y * side;
      std::transform(row, row + side, window.mask.row(y), [=](int label) { return label > index && label <= high; });
    }
    code_window(coder, models_.shapes, window);
    const int parent = leaf.cuts[index].region;
    for (int y = 0; y < side; ++y) {
      uint8_t* row = leaf.label_view().row(y);
      std::transform(row, row + side, window.mask.row(y), row, [=](uint8_t label, uint8_t bit) -> uint8_t {
        return index == 0 ? bit : label == parent && bit ? 2 : label;
      });
    }
  }
}

template <class Coder>
void DepthSlice::code_bitplanes(Coder& coder, Leaf& leaf) {
  const int side = leaf.block.side;
  const int area = leaf.block.area();
  const std::array<int, 2> rungs = ladder(leaf);
  const auto gray = [](int number) { return number ^ (number >> 1); };
  leaf.labels.resize(area);
  std::vector<uint8_t> numbers(area);
  for (int plane = leaf.planes - 1; plane >= 0; --plane) {
    const MaskWindow window = window_for(leaf, leaf.guided, [&](int level) -> uint8_t {
      return gray(std::clamp((level - rungs[0] + rungs[1] / 2) / rungs[1], 0, (1 << leaf.planes) - 1)) >> plane & 1;
    });
    int ones = 0;
    for (int i = 0; i < area; ++i) ones += window.mask.at(i % side, i / side) = gray(leaf.labels[i]) >> plane & 1;
    // Coded, all 0 or all 1.
    const int kind = code_choice(coder, models_.contexts.plane_kind, ones == 0 ? 1 : ones == area ? 2 : 0);
    if (kind == 0) {
      code_window(coder, models_.shapes, window);
    } else {
      window.mask.fill(kind == 2);
    }
    for (int i = 0; i < area; ++i)
      numbers[i] = numbers[i] << 1 | (window.mask.at(i % side, i / side) ^ (numbers[i] & 1));
  }
  leaf.labels = std::move(numbers);
}

template <class Coder>
void DepthSlice::code_mode(Coder& coder, Leaf& leaf) {
  DepthContexts& contexts = models_.contexts;
  const bool predicted = !scene_.references.empty();
  if (predicted) {
    const int skipped = cells_.count(leaf.block, [](const DepthCell& cell) { return cell.mode == DepthMode::Skip; });
    if (code_bit(coder, contexts.skip[leaf.block.size_index()][skipped], leaf.mode == DepthMode::Skip)) {
      leaf.mode = DepthMode::Skip;
      return;
    }
  }
  auto& flags = contexts.mode[predicted][site_.crossings.count > 0][size_class(leaf.block)];
  int last = kDepthModes - 1;
  while (!offers(static_cast<DepthMode>(last))) --last;
  int mode = static_cast<int>(DepthMode::Inter);
  while (mode < last &&
         !(offers(static_cast<DepthMode>(mode)) && code_bit(coder, flags[mode], static_cast<int>(leaf.mode) == mode))) {
    ++mode;
  }
  leaf.mode = static_cast<DepthMode>(mode);
}

template <class Coder>
void DepthSlice::code_motion(Coder& coder, Leaf& leaf) {
  DepthContexts& contexts = models_.contexts;
  if (leaf.mode == DepthMode::Skip || code_bit(coder, contexts.merged[leaf.guided], leaf.merge >= 0)) {
    leaf.merge = code_choice(coder, contexts.merge, leaf.merge);
    leaf.motion = site_.merges[leaf.merge];
    return;
  }
  const int reference =
      code_choice(coder, contexts.reference, leaf.motion.reference, static_cast<int>(scene_.references.size()));
  leaf.merge = -1;
  leaf.motion = {code_vector(coder, contexts.vector, leaf.motion.vector, predicted_vector(reference)), 0,
                 static_cast<uint8_t>(reference)};
}

template <class Coder>
void DepthSlice::code_edge(Coder& coder, Leaf& leaf) {
  DepthContexts& contexts = models_.contexts;
  if (edge_neighbour(false) || edge_neighbour(true)) {
    leaf.variant = static_cast<EdgeVariant>(code_choice(coder, contexts.variant, static_cast<int>(leaf.variant)));
  }
  if (leaf.variant != EdgeVariant::Intra) {
    leaf.from_above = !edge_neighbour(false) || (edge_neighbour(true) && coder.code(leaf.from_above, kEvenChance));
  }
  leaf.adaptive_template = leaf.variant == EdgeVariant::InterFull
                               ? edge_neighbour(leaf.from_above)->adaptive_template
                               : code_choice(coder, contexts.adaptive_template, leaf.adaptive_template);
  const bool may_cut_again = leaf.variant == EdgeVariant::Intra && leaf.block.side > kMinSide;
  leaf.cut_count = 1 + (may_cut_again &&
                        code_bit(coder, contexts.second_cut[std::min(site_.crossings.count, 2)], leaf.cut_count > 1));
  const int choices = site_.crossings.count + leaf.guided;
  for (int index = 0; index < leaf.cut_count; ++index) {
    Cut& cut = leaf.cuts[index];
    if (index > 0) cut.region = coder.code(cut.region != 0, kEvenChance);
    const int choice =
        code_choice(coder, contexts.threshold[index], cut.threshold < 0 ? choices : cut.threshold, choices + 1);
    cut.threshold = choice == choices ? -1 : choice;
  }
}

template <class Coder>
void DepthSlice::code_head(Coder& coder, Leaf& leaf) {
  DepthContexts& contexts = models_.contexts;
  code_mode(coder, leaf);
  if ((leaf.mode == DepthMode::Edge || leaf.mode == DepthMode::Bitplanes) && !scene_.references.empty()) {
    leaf.guided = code_bit(coder, contexts.guided, leaf.guided);
  }
  if (leaf.has_motion()) code_motion(coder, leaf);
  const int pitch = Wedgelet::pitch(leaf.block.side);
  switch (leaf.mode) {
    case DepthMode::Skip:
    case DepthMode::Inter:
    case DepthMode::Inherited:
      return;
    case DepthMode::Intra:
      leaf.intra_mode = code_intra_mode(coder, contexts.intra, leaf.intra_mode, neighbouring_intra_mode());
      return;
    case DepthMode::Bitplanes:
      leaf.planes = 1 + code_choice(coder, contexts.planes, leaf.planes - 1);
      leaf.lowest = code_signed(coder, contexts.lowest, leaf.lowest);
      leaf.spacing = 1 + code_magnitude(coder, contexts.spacing, leaf.spacing - 1);
      return;
    case DepthMode::Edge:
      code_edge(coder, leaf);
      if (leaf.variant != EdgeVariant::Intra) return;
      break;
    case DepthMode::Wedgelet:
      for (int* place : {&leaf.wedgelet.start, &leaf.wedgelet.end}) {
        const int bits = std::countr_zero(static_cast<unsigned>(4 * leaf.block.side / pitch));
        *place = pitch * static_cast<int>(code_raw_bits(coder, *place / pitch, bits));
      }
      break;
    case DepthMode::ContinuedWedgelet: {
      const Wedgelet straight = continued_wedgelet();
      const int turn = code_signed(coder, contexts.turn, (leaf.wedgelet.end - straight.end) / pitch);
      leaf.wedgelet = {straight.start, straight.end + turn * pitch};
      break;
    }
    default:
      break;
  }
  auto& flags = contexts.surface[leaf.guided ? 0 : leaf.mode == DepthMode::Smooth ? 1 : 2];
  leaf.surface = static_cast<Surface>(code_choice(coder, flags, static_cast<int>(leaf.surface), 3 + leaf.guided));
}

template <class Coder>
void DepthSlice::code_correction(Coder& coder, const Leaf& leaf, int region, Correction& correction) {
  constexpr int kSmallestSloped = 12;
  DepthContexts& contexts = models_.contexts;
  const int family = family_of(leaf, regions_.count());
  const int area = regions_.area(region);
  if (area == 0 || leaf.variant != EdgeVariant::Intra) {
    correction = {};
    return;
  }
  correction.level = code_signed(coder, contexts.level[touching_[region] ? family : 3], correction.level);
  if (area < kSmallestSloped ||
      !code_bit(coder, contexts.has_slopes[family][(area > 80) + (area > 400)], correction.across || correction.down)) {
    correction.across = correction.down = 0;
    return;
  }
  correction.across = code_signed(coder, contexts.slope, correction.across);
  correction.down = code_signed(coder, contexts.slope, correction.down);
}

template <class Coder>
void DepthSlice::code_tail(Coder& coder, Leaf& leaf) {
  if (leaf.mode == DepthMode::Skip) return;
  DepthContexts& contexts = models_.contexts;
  for (int region = 0; region < regions_.count(); ++region)
    code_correction(coder, leaf, region, leaf.corrections[region]);
  const int family = family_of(leaf, regions_.count());
  if (!code_bit(coder, contexts.has_residual[family][leaf.block.size_index()], !leaf.residual.empty())) return;
  leaf.residual.basis = static_cast<Basis>(code_bit(coder, contexts.basis[family], leaf.residual.basis == Basis::Sine));
  code_residual(coder, contexts.residual, leaf.block.side, leaf.residual);
}

template <class Coder>
void DepthSlice::code_leaf(Coder& coder, Leaf& leaf) {
  const PlaneView<Level> out = leaf.block.of(scene_.picture);
  enter(leaf.block);
  const DepthMotion searched = leaf.motion;
  code_head(coder, leaf);
  code_masks(coder, leaf);
  shape(leaf);
  // A moved block depends on no neighbour's samples, so what the search has left in the picture stands.
  if (!Coder::kReads && (leaf.mode == DepthMode::Skip || leaf.mode == DepthMode::Inter) && leaf.motion == searched) {
    touching_.fill(true);
    code_tail(coder, leaf);
  } else {
    predict(leaf, out);
    code_tail(coder, leaf);
    regions_.correct(leaf.corrections, scene_.step, out);
    add_residual(leaf.residual, scene_.step, out);
  }
  record(leaf);
  ++usage_.modes[static_cast<size_t>(leaf.mode)];
  usage_.variants[static_cast<size_t>(leaf.variant)] += leaf.mode == DepthMode::Edge;
}

template void DepthSlice::code_leaf(BinaryEncoder&, Leaf&);
template void DepthSlice::code_leaf(BinaryDecoder&, Leaf&);
template void DepthSlice::code_head(CostEstimator&, Leaf&);
template void DepthSlice::code_masks(CostEstimator&, Leaf&);
template void DepthSlice::code_correction(CostEstimator&, const Leaf&, int, Correction&);
template void DepthSlice::code_tail(CostEstimator&, Leaf&);

}  // namespace mvd::hybrid
