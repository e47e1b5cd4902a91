// SPDX-License-Identifier: LGPL-2.1-or-later
// What a depth block's neighbours and references predict for it.
#include <numeric>

#include "common/hybrid/depth/slice.h"

namespace mvd::hybrid {
namespace {

void copy_raised(Levels from, int offset, PlaneView<Level> out) {
  copy_samples(from, out);
  if (offset != 0) draw_ramp({offset * (1 << kRampBits), 0, 0}, true, {}, 0, out);
}

void draw_contour(PlaneView<const uint8_t> luma, PlaneView<uint8_t> labels) {
  const int side = luma.width();
  int sum = 0;
  for (int y = 0; y < side; ++y) sum = std::accumulate(luma.row(y), luma.row(y) + side, sum);
  const int mean = sum / (side * side);
  for (int y = 0; y < side; ++y) {
    std::transform(luma.row(y), luma.row(y) + side, labels.row(y), [mean](int v) { return v > mean; });
  }
}

}  // namespace

DepthSlice::DepthSlice(const DepthScene& scene, const Slice& extent, DepthModels& models)
    : scene_(scene),
      extent_(extent),
      models_(models),
      cells_(extent),
      reading_sums_({extent.width / kMinSide + 1, (extent.bottom - extent.top) / kMinSide + 1}) {
  for (int y = 1; y < reading_sums_.height(); ++y) {
    const MaskView rows = scene.wanted.window(0, extent.top + (y - 1) * kMinSide, {extent.width, kMinSide});
    int in_row = 0;
    for (int x = 1; x < reading_sums_.width(); ++x) {
      uint32_t columns = 0;
      for (int i = 0; i < kMinSide; ++i) {
        uint32_t four = 0;
        std::copy_n(&rows.at((x - 1) * kMinSide, i), kMinSide, reinterpret_cast<uint8_t*>(&four));
        columns += four;
      }
      in_row += static_cast<int>((columns * 0x01010101U) >> 24);
      reading_sums_.at(x, y) = reading_sums_.at(x, y - 1) + in_row;
    }
  }
}

int DepthSlice::readings(const Block& block) const {
  const int side = block.side / kMinSide;
  const auto sums = reading_sums_.window(block.x / kMinSide, (block.y - extent_.top) / kMinSide, {side + 1, side + 1});
  return sums.at(side, side) - sums.at(0, side) - sums.at(side, 0) + sums.at(0, 0);
}

void DepthSlice::fill_empty(const Block& block) {
  const bool beside = block.x > 0 && block.y < scene_.picture.height();
  Border(scene_.picture, extent_, block, kMaxLevel / 4)
      .predict(beside ? kHorizontal : kVertical, block.of(scene_.picture));
  cells_.set(block, {});
}

void DepthSlice::enter(const Block& block) {
  site_.block = block;
  site_.around = {block.of(scene_.picture), block.y > extent_.top, block.x > 0,
                  extent_.has(block, block.x + block.side, block.y - 1), scene_.step / 6 + 1};
  site_.crossings = find_crossings(site_.around);
  site_.has_holes = readings(block) < block.area();
  const int references = static_cast<int>(scene_.references.size());
  if (references == 0) return;
  site_.merges = {};
  int count = 0;
  const auto offer = [&](const DepthMotion& motion) {
    const auto end = site_.merges.begin() + count;
    if (count < kDepthMerges && std::find(site_.merges.begin(), end, motion) == end) site_.merges[count++] = motion;
  };
  for (const DepthCell* cell : cells_.around(block)) {
    if (cell && cell->has_motion && count < kDepthMerges - 1) offer(cell->motion);
  }
  for (int i = 0; i < references; ++i) offer({.reference = static_cast<uint8_t>(i)});
}

bool DepthSlice::offers(DepthMode mode) const {
  const int side = site_.block.side;
  switch (mode) {
    case DepthMode::Skip:
    case DepthMode::Inter:
      return !scene_.references.empty();
    case DepthMode::Edge:
      return scene_.tools & kEdgeTool;
    case DepthMode::ContinuedWedgelet:
      return scene_.tools & kWedgeletTool && site_.crossings.count > 0;
    case DepthMode::Wedgelet:
      return scene_.tools & kWedgeletTool;
    case DepthMode::Inherited:
      return scene_.tools & kInheritMotionTool && !scene_.references.empty() && side >= BlockMotion::kBlockSide;
    case DepthMode::TextureContour:
    case DepthMode::TextureWedgelet:
      return scene_.tools & kTextureTool && side > kMinSide && side < kMaxBlockSide;
    case DepthMode::Bitplanes:
      return scene_.tools & kBitplaneTool && side > kMinSide && side < kMaxBlockSide;
    default:
      return true;
  }
}

const DepthCell* DepthSlice::edge_neighbour(bool above) const {
  const DepthCell* cell = above ? cells_.above(site_.block) : cells_.left(site_.block);
  return cell && cell->mode == DepthMode::Edge ? cell : nullptr;
}

Vector DepthSlice::predicted_vector(int reference) const {
  const auto same = std::ranges::find(site_.merges, reference, &DepthMotion::reference);
  return same == site_.merges.end() ? Vector{} : same->vector;
}

int DepthSlice::neighbouring_intra_mode() const {
  const DepthCell* left = cells_.left(site_.block);
  const DepthCell* above = cells_.above(site_.block);
  return left && left->intra_mode >= kFirstDirection ? left->intra_mode : above ? above->intra_mode : kPlanar;
}

DepthSlice::Thresholds DepthSlice::thresholds(const Leaf& leaf) const {
  Thresholds all;
  for (int i = 0; i < site_.crossings.count; ++i) all.levels[all.count++] = site_.crossings.found[i].threshold;
  if (!leaf.guided) return all;
  const Levels reference = moved(leaf);
  Level low = kMaxLevel;
  Level high = 0;
  for (int y = 0; y < reference.height(); ++y) {
    for (int x = 0; x < reference.width(); ++x) {
      low = std::min(low, reference.at(x, y));
      high = std::max(high, reference.at(x, y));
    }
  }
  all.levels[all.count++] = (low + high) / 2 + leaf.motion.offset;
  return all;
}

Wedgelet DepthSlice::continued_wedgelet() const {
  const Crossing& crossing = site_.crossings.found[0];
  return continue_line(site_.block.side, crossing.place, heading_of(site_.around, crossing));
}

int DepthSlice::corner_level() const {
  const Surroundings& around = site_.around;
  return around.has_left ? around.samples.at(-1, 0) : around.has_top ? around.samples.at(0, -1) : kMaxLevel / 4;
}

std::array<int, 2> DepthSlice::ladder(const Leaf& leaf) const {
  const auto within = [](int64_t level, int lowest) {
    return static_cast<int>(std::clamp<int64_t>(level, lowest, kMaxLevel));
  };
  return {within(corner_level() + int64_t{leaf.lowest} * quarter_step(), 0),
          within(int64_t{leaf.spacing} * quarter_step(), 1)};
}

void DepthSlice::shape(Leaf& leaf) {
  switch (leaf.mode) {
    case DepthMode::Edge:
      return regions_.set(leaf.label_view(), leaf.cut_count + 1);
    case DepthMode::TextureWedgelet:
      leaf.wedgelet = fit_wedgelet(leaf.block.of(scene_.luma));
      [[fallthrough]];
    case DepthMode::Wedgelet:
    case DepthMode::ContinuedWedgelet:
      leaf.labels.resize(leaf.block.area());
      leaf.wedgelet.draw(leaf.label_view());
      return regions_.set(leaf.label_view(), 2);
    case DepthMode::TextureContour:
      leaf.labels.resize(leaf.block.area());
      draw_contour(leaf.block.of(scene_.luma), leaf.label_view());
      return regions_.set(leaf.label_view(), 2);
    default:
      return regions_.set_whole(leaf.block.side);
  }
}

void DepthSlice::predict(const Leaf& leaf, PlaneView<Level> out) {
  touching_.fill(true);
  switch (leaf.mode) {
    case DepthMode::Skip:
    case DepthMode::Inter:
      return copy_raised(moved(leaf), leaf.motion.offset, out);
    case DepthMode::Inherited:
      return inherit_motion(out);
    case DepthMode::Intra:
      return border().predict(leaf.intra_mode, out, 2 * site_.around.edge);
    case DepthMode::Bitplanes: {
      const std::array<int, 2> rungs = ladder(leaf);
      const uint8_t* number = leaf.labels.data();
      for (int y = 0; y < out.height(); ++y) {
        for (int x = 0; x < out.width(); ++x) out.at(x, y) = clamp_level(rungs[0] + *number++ * rungs[1]);
      }
      return;
    }
    default:
      return predict_regions(leaf, out);
  }
}

void DepthSlice::predict_regions(const Leaf& leaf, PlaneView<Level> out) {
  if (leaf.variant != EdgeVariant::Intra) {
    const auto& constants = edge_neighbour(leaf.from_above)->constants;
    return regions_.paint({Ramp{1.0 * constants[0]}, Ramp{1.0 * constants[1]}}, out);
  }
  regions_.paint(continue_surfaces(site_.around, regions_, leaf.surface == Surface::Sloped, touching_), out);
  if (leaf.surface == Surface::Spread) spread_border(site_.around, regions_, out);
  if (leaf.surface == Surface::Moved) move_regions(leaf, out);
}

// A sample that lay in the same region in the reference keeps its level. The others take the nearest such level in
// their run, or else the one above.
void DepthSlice::move_regions(const Leaf& leaf, PlaneView<Level> out) {
  const Thresholds all = thresholds(leaf);
  const Levels reference = moved(leaf);
  const int offset = leaf.motion.offset;
  std::array<std::array<int, 2>, kMaxRegions> ranges{{{INT32_MIN, INT32_MAX}}};
  for (int i = 0; i < leaf.cut_count; ++i) {
    const Cut& cut = leaf.cuts[i];
    const int threshold = cut.threshold < 0 ? INT32_MAX : all.levels[cut.threshold];
    ranges[i + 1] = {std::max(ranges[cut.region][0], threshold), ranges[cut.region][1]};
    ranges[cut.region][1] = std::min(ranges[cut.region][1], threshold);
  }
  for (const Regions::Run& run : regions_.runs()) {
    const std::array<int, 2> range = ranges[run.label];
    const auto fits = [&](int x, int y) {
      return reference.at(x, y) + offset > range[0] && reference.at(x, y) + offset <= range[1];
    };
    int first = run.first;
    while (first < run.end && !fits(first, run.y)) ++first;
    Level level = out.at(run.first, run.y);
    if (first < run.end) {
      level = clamp_level(reference.at(first, run.y) + offset);
      touching_[run.label] = true;
    } else if (run.y > 0 && regions_.label(run.first, run.y - 1) == run.label) {
      level = out.at(run.first, run.y - 1);
    } else if (fits(run.first, run.y + 2)) {
      level = clamp_level(reference.at(run.first, run.y + 2) + offset);
    }
    for (int x = run.first; x < run.end; ++x) {
      if (fits(x, run.y)) level = clamp_level(reference.at(x, run.y) + offset);
      out.at(x, run.y) = level;
    }
  }
}

void DepthSlice::inherit_motion(PlaneView<Level> out) const {
  constexpr int kSide = BlockMotion::kBlockSide;
  for (int y = 0; y < out.height(); y += kSide) {
    for (int x = 0; x < out.width(); x += kSide) {
      const Block part = {site_.block.x + x, site_.block.y + y, kSide};
      const BlockMotion& motion = scene_.motion.clamped(part.x / kSide, part.y / kSide);
      const Vector vector =
          motion.partition_width ? Vector::of((motion.dx + 2) >> 2, (motion.dy + 2) >> 2) : predicted_vector(0);
      copy_samples(scene_.references[0].displaced(part, vector), out.window(x, y, part.size()));
    }
  }
}

void DepthSlice::record(const Leaf& leaf) {
  const auto byte = [](int value) { return static_cast<uint8_t>(value); };
  DepthCell cell{leaf.motion,
                 {},
                 byte(leaf.block.side),
                 leaf.mode,
                 leaf.has_motion(),
                 byte(leaf.intra_mode),
                 byte(leaf.adaptive_template)};
  if (leaf.mode == DepthMode::Inter) {
    const int64_t rise = int64_t{leaf.corrections[0].level} * std::max(scene_.step, leaf.block.side) / leaf.block.side;
    cell.motion.offset = static_cast<int16_t>(std::clamp<int64_t>(leaf.motion.offset + rise, -kMaxLevel, kMaxLevel));
  }
  if (leaf.mode == DepthMode::Edge) {
    // Each region's last sample, which lies nearest to the blocks that follow.
    for (int region = 0; region < 2; ++region) {
      const auto last = std::find(leaf.labels.rbegin(), leaf.labels.rend(), region);
      const int index = std::max(static_cast<int>(leaf.labels.rend() - last) - 1, 0);
      cell.constants[region] = leaf.block.of(scene_.picture).at(index % leaf.block.side, index / leaf.block.side);
    }
  }
  cells_.set(leaf.block, cell);
}

}  // namespace mvd::hybrid
