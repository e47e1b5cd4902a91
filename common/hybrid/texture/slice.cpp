// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/texture/slice.h"

#include <functional>

namespace mvd::hybrid {
namespace {

TextureMotion single(Source source, Vector vector = {}) {
  return {1, {source}, {vector}};
}

TextureMotion mean_of(const TextureMotion& a, const TextureMotion& b) {
  return {2, {a.sources[0], b.sources[0]}, {a.vectors[0], b.vectors[0]}};
}

// Sets each sample of `out` to change(itself, that of `from`).
template <class Change>
void combine(Levels from, PlaneView<Level> out, Change change) {
  for (int y = 0; y < out.height(); ++y) {
    std::transform(out.row(y), out.row(y) + out.width(), from.row(y), out.row(y),
                   [change](Level own, Level other) { return static_cast<Level>(change(own, other)); });
  }
}

}  // namespace

TextureSlice::TextureSlice(const TextureScene& scene, const Slice& extent, TextureContexts& contexts)
    : scene_(scene), extent_(extent), contexts_(contexts), cells_(extent) {}

void TextureSlice::fill_empty(const Block& block) {
  const int mode = block.y < scene_.picture.size().height ? kHorizontal : kVertical;
  block_ = block;
  for (int plane = 0; plane < 3; ++plane)
    border(plane).predict(mode, block_in(plane, block).of(scene_.picture.planes[plane]));
  cells_.set(block, {});
}

Vector TextureSlice::disparity_of(const Block& part) const {
  const VectorField& field = scene_.guides.disparity;
  if (field.empty()) return predicted_vector(kBeside);
  return field.clamped((part.x + part.side / 2) / kFieldSide, (part.y + part.side / 2) / kFieldSide);
}

TextureMotion TextureSlice::inherited_motion(const Block& part) const {
  const Vector disparity = disparity_of(part);
  TextureMotion motion{.inherited = true};
  for (const Source source : {kBefore, kAfter}) {
    const VectorField& field = scene_.guides.neighbour_motion[source];
    if (field.empty() || !has(source)) continue;
    motion.sources[motion.count] = source;
    motion.vectors[motion.count++] = field.clamped((part.x + part.side / 2 + disparity.x / 4) / kFieldSide,
                                                   (part.y + part.side / 2 + disparity.y / 4) / kFieldSide);
  }
  return motion;
}

Vector TextureSlice::predicted_vector(Source source) const {
  for (const TextureCell* cell : around_) {
    if (cell && cell->motion.uses(source)) return cell->motion.vectors[cell->motion.sources[0] != source];
  }
  if (source != kBeside) return {};
  return scene_.guides.disparity.empty() ? usual_disparity_ : disparity_of(block_);
}

int TextureSlice::neighbouring_intra_mode() const {
  for (const TextureCell* cell : around_) {
    if (cell && cell->intra_mode >= kFirstDirection) return cell->intra_mode;
  }
  return kPlanar;
}

void TextureSlice::enter(const Block& block) {
  if (block.x / kMaxBlockSide != tree_.x / kMaxBlockSide || block.y / kMaxBlockSide != tree_.y / kMaxBlockSide) {
    usual_disparity_ = latest_disparity_;
    tree_ = block;
  }
  block_ = block;
  around_ = cells_.around(block);
  merge_count_ = 0;
  const auto offer = [&](TextureMotion motion) {
    motion.lit = false;
    motion.residual_halves = 0;
    const auto end = merges_.begin() + merge_count_;
    if (motion.count == 0 || merge_count_ == kTextureMerges || std::find(merges_.begin(), end, motion) != end) return;
    if (has(motion.sources[0]) && has(motion.sources[motion.count - 1])) merges_[merge_count_++] = motion;
  };
  const auto offer_neighbour = [&](int index) {
    if (around_[index] && !around_[index]->motion.inherited) offer(around_[index]->motion);
  };
  if (has(kFollowed)) {
    offer(mean_of(single(kFollowed), single(kRendered)));
    offer_neighbour(0);
    offer_neighbour(1);
    offer(single(kFollowed));
  }
  const TextureMotion inherited = inherited_motion(block);
  offer(inherited);
  offer_neighbour(0);
  offer_neighbour(1);
  offer(single(kRendered));
  const TextureMotion beside = single(kBeside, disparity_of(block));
  const TextureMotion before =
      single(kBefore, inherited.uses(kBefore) ? inherited.vectors[0] : predicted_vector(kBefore));
  offer(mean_of(before, has(kRendered) ? single(kRendered) : beside));
  offer_neighbour(2);
  offer(beside);
  if (merge_count_ > 1) offer(mean_of(merges_[0], merges_[1]));
  offer(mean_of(before, single(kAfter, predicted_vector(kAfter))));
  offer_neighbour(3);
  offer_neighbour(4);
  offer(single(kBefore));
}

bool TextureSlice::may_light(const TextureMotion& motion) const {
  return scene_.guides.illumination && (motion.uses(kBeside) || motion.uses(kRendered)) &&
         (block_.x > 0 || block_.y > extent_.top);
}

bool TextureSlice::may_predict_residual(const TextureMotion& motion) const {
  const auto known = [&](Source source) {
    return motion.uses(source) && !scene_.guides.neighbour_then[source].empty();
  };
  return known(kBefore) || known(kAfter);
}

int TextureSlice::light_of(Source source, Vector vector, int plane) const {
  const Block block = block_in(plane, block_);
  const int shift = plane == 0 ? 2 : 3;
  const int half = 1 << (shift - 1);
  const Levels here = block.of(scene_.picture.planes[plane]);
  const Levels there = scene_.guides.references[source].planes[plane].displaced(
      block, Vector::of((vector.x + half) >> shift, (vector.y + half) >> shift));
  const bool top = block_.y > extent_.top;
  const bool left = block_.x > 0;
  int sum = 0;
  for (int i = 0; i < block.side; ++i) {
    sum += (top ? here.at(i, -1) - there.at(i, -1) : 0) + (left ? here.at(-1, i) - there.at(-1, i) : 0);
  }
  return sum / (block.side * (top + left));
}

void TextureSlice::predict_part(const TextureMotion& motion, const Block& part, int plane, PlaneView<Level> out) const {
  const ViewGuides& guides = scene_.guides;
  BlockBuffer<Level> buffer;
  const PlaneView<Level> room = buffer.view(out.width());
  // The sum of the predictions, doubled if there is only one, stays far within 16 bits.
  out.fill(1);
  const auto add = [&](const ColourPicture& picture, Vector vector, int times, int light = 0) {
    combine(compensate(picture, plane, part, vector, room), out,
            [times = static_cast<Level>(times), light = static_cast<Level>(light)](Level sum, Level level) {
              return sum + times * level + light;
            });
  };
  const int share = 2 / motion.count;
  for (int i = 0; i < motion.count; ++i) {
    const Source source = motion.sources[i];
    const Vector vector = motion.vectors[i];
    add(guides.references[source], vector, share,
        motion.lit && (source == kBeside || source == kRendered) ? share * light_of(source, vector, plane) : 0);
  }
  combine(out, out,
          [](Level sum, Level /*same*/) { return std::clamp<Level>(static_cast<Level>(sum >> 1), 0, kWhitest); });
  if (motion.residual_halves == 0) return;

  BlockBuffer<Level> change_buffer;
  const PlaneView<Level> change = change_buffer.view(out.width());
  change.fill(0);
  // Whole samples of disparity spare one interpolation, and blur nothing.
  const Vector exact = disparity_of(part);
  const Vector disparity = Vector::of((exact.x + 2) & ~3, (exact.y + 2) & ~3);
  const Levels now = compensate(guides.neighbour, plane, part, disparity, room);
  BlockBuffer<Level> then_buffer;
  for (int i = 0; i < motion.count; ++i) {
    if (motion.sources[i] > kAfter || guides.neighbour_then[motion.sources[i]].empty()) continue;
    const Vector vector = Vector::of(disparity.x + motion.vectors[i].x, disparity.y + motion.vectors[i].y);
    combine(now, change, std::plus<>());
    combine(compensate(guides.neighbour_then[motion.sources[i]], plane, part, vector, then_buffer.view(out.width())),
            change, std::minus<>());
  }
  const int shift = motion.count + 1 - motion.residual_halves;
  combine(change, out, [shift](int level, int more) { return std::clamp(level + (more >> shift), 0, kWhitest); });
}

void TextureSlice::predict(const Leaf& leaf, int plane, PlaneView<Level> out) const {
  if (leaf.motion.count == 0) {
    const bool smooth = plane == 0 && leaf.intra_mode != kHorizontal && leaf.intra_mode != kVertical;
    return (smooth ? border(plane).smoothed() : border(plane)).predict(leaf.intra_mode, out);
  }
  if (!leaf.motion.inherited || block_.side <= kFieldSide) return predict_part(leaf.motion, block_, plane, out);
  for (int y = 0; y < block_.side; y += kFieldSide) {
    for (int x = 0; x < block_.side; x += kFieldSide) {
      const Block part = {block_.x + x, block_.y + y, kFieldSide};
      TextureMotion motion = inherited_motion(part);
      motion.residual_halves = leaf.motion.residual_halves;
      predict_part(motion, part, plane, block_in(plane, {x, y, kFieldSide}).of(out));
    }
  }
}

template <class Coder>
void TextureSlice::code_motion(Coder& coder, TextureMotion& motion) {
  motion.count = 1 + code_bit(coder, contexts_.two, motion.count == 2);
  int last = kSources - 1;
  while (!has(last)) --last;
  for (int i = 0; i < motion.count; ++i) {
    int source = 0;
    while (source < last && !(has(source) && code_bit(coder, contexts_.source[i][source], motion.sources[i] == source)))
      ++source;
    motion.sources[i] = static_cast<Source>(source);
    motion.vectors[i] = code_vector(coder, contexts_.vector[std::max(source - 1, 0)], motion.vectors[i],
                                    predicted_vector(motion.sources[i]));
  }
}

template <class Coder>
void TextureSlice::code_head(Coder& coder, Leaf& leaf) {
  const auto count = [&](auto test) { return cells_.count(block_, test); };
  if (merge_count_ > 0) {
    leaf.skip =
        code_bit(coder, contexts_.skip[block_.size_index()][count([](const TextureCell& cell) { return cell.skip; })],
                 leaf.skip);
  }
  if (merge_count_ == 0 ||
      (!leaf.skip &&
       code_bit(coder, contexts_.intra[count([](const TextureCell& cell) { return cell.motion.count == 0; })],
                leaf.motion.count == 0))) {
    leaf.intra_mode = code_intra_mode(coder, contexts_.intra_mode, leaf.intra_mode, neighbouring_intra_mode());
    return;
  }
  const TextureMotion chosen = leaf.motion;
  if (leaf.skip || code_bit(coder, contexts_.merged, leaf.merge >= 0)) {
    leaf.merge = code_choice(coder, contexts_.merge[leaf.skip], leaf.merge, merge_count_);
    leaf.motion = merges_[leaf.merge];
  } else {
    code_motion(coder, leaf.motion);
  }
  if (may_light(leaf.motion)) {
    leaf.motion.lit =
        code_bit(coder, contexts_.lit[count([](const TextureCell& cell) { return cell.motion.lit; }) > 0], chosen.lit);
  }
  if (may_predict_residual(leaf.motion)) {
    auto& flags =
        contexts_.residual_halves[count([](const TextureCell& cell) { return cell.motion.residual_halves > 0; })];
    leaf.motion.residual_halves =
        static_cast<uint8_t>((3 - code_choice(coder, flags, (3 - chosen.residual_halves) % 3)) % 3);
  }
}

template <class Coder>
void TextureSlice::code_plane(Coder& coder, Leaf& leaf, int plane) {
  if (leaf.skip) return;
  Residual& residual = leaf.residuals[plane];
  const bool intra = leaf.motion.count == 0;
  Context& flag = plane == 0 ? contexts_.has_luma[intra ? 0 : 1 + (leaf.merge < 0)][block_.size_index()]
                             : contexts_.has_chroma[plane == 1 ? 0 : 1 + !leaf.residuals[1].empty()][block_.side > 16];
  if (!code_bit(coder, flag, !residual.empty())) return;
  if (plane == 0)
    residual.basis = static_cast<Basis>(code_bit(coder, contexts_.basis[intra], residual.basis == Basis::Sine));
  code_residual(coder, contexts_.residual[plane > 0], block_in(plane, block_).side, residual);
}

void TextureSlice::record(const Leaf& leaf) {
  cells_.set(leaf.block, {leaf.motion, static_cast<uint8_t>(leaf.block.side), static_cast<uint8_t>(leaf.intra_mode),
                          leaf.skip, !leaf.residuals[0].empty()});
}

void TextureSlice::mark_seams(const Leaf& leaf) {
  const auto strength = [&](const TextureCell& other) -> uint8_t {
    const TextureMotion& a = leaf.motion;
    const TextureMotion& b = other.motion;
    if (a.count == 0 || b.count == 0) return 2;
    const bool apart =
        a.sources != b.sources || a.lit || b.lit ||
        std::max(std::abs(a.vectors[0].x - b.vectors[0].x), std::abs(a.vectors[0].y - b.vectors[0].y)) >= 3;
    return apart || other.has_residual || !leaf.residuals[0].empty();
  };
  for (int i = 0; i < block_.side; i += kSmallest) {
    if (block_.x > 0)
      scene_.seams.at(block_.x / kSmallest, (block_.y + i) / kSmallest)[0] =
          strength(cells_.at(block_.x - 1, block_.y + i));
    if (block_.y > 0) {
      scene_.seams.at((block_.x + i) / kSmallest, block_.y / kSmallest)[1] =
          block_.y > extent_.top ? strength(cells_.at(block_.x + i, block_.y - 1)) : !leaf.skip;
    }
  }
}

template <class Coder>
void TextureSlice::code_leaf(Coder& coder, Leaf& leaf) {
  enter(leaf.block);
  code_head(coder, leaf);
  for (int plane = 0; plane < 3; ++plane) {
    const PlaneView<Level> out = block_in(plane, block_).of(scene_.picture.planes[plane]);
    predict(leaf, plane, out);
    code_plane(coder, leaf, plane);
    add_residual(leaf.residuals[plane], scene_.steps[plane > 0], out, kWhitest);
  }
  record(leaf);
  mark_seams(leaf);
  const TextureMotion& motion = leaf.motion;
  if (motion.uses(kBeside)) latest_disparity_ = motion.vectors[motion.sources[0] != kBeside];
  const std::array used = {motion.uses(kBeside), motion.lit, motion.inherited || motion.uses(kFollowed),
                           motion.residual_halves > 0, motion.uses(kRendered)};
  for (size_t i = 0; i < used.size(); ++i) usage_[i] += used[i];
}

void TextureSlice::count_blocks(std::map<std::string, uint64_t>& blocks) const {
  constexpr std::array kNames = {"disparity-blocks", "illumination-blocks", "motion-blocks", "residual-blocks",
                                 "synthesis-blocks"};
  for (size_t i = 0; i < kNames.size(); ++i) blocks[kNames[i]] += usage_[i];
}

template void TextureSlice::code_leaf(BinaryEncoder&, Leaf&);
template void TextureSlice::code_leaf(BinaryDecoder&, Leaf&);
template void TextureSlice::code_head(CostEstimator&, Leaf&);
template void TextureSlice::code_plane(CostEstimator&, Leaf&, int);

}  // namespace mvd::hybrid
