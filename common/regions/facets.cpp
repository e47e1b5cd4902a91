// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/regions/facets.h"

#include <bit>
#include <cstring>

#include "common/regions/facet_planner.h"

namespace mvd::regions {
namespace {

constexpr int kSizes = 7;

// The syntax and the painting, for BinaryEncoder, and for BinaryDecoder, which has no planner.
template <class Coder>
class FacetCoder {
 public:
  FacetCoder(Coder& coder, const Scale& scale, MaskView objects, const hybrid::Picture& picture, Planner* planner)
      : coder_(coder),
        scale_(scale),
        objects_(objects),
        picture_(picture),
        planner_(planner),
        planes_(2, PlaneCoder(scale.step())) {
    // A sample most likely goes with its neighbours to the left, above, and above to the right.
    constexpr std::array<uint32_t, 4> kChances = {1500, 18000, 47536, 64036};
    for (unsigned i = 0; i < outline_.size(); ++i) outline_[i] = {kChances[std::popcount(i & 0b1101)], 2};
  }

  void code() {
    for (top_ = 0; top_ < objects_.height(); top_ += kTreeSide) {
      for (left_ = 0; left_ < objects_.width(); left_ += kTreeSide) code_tree();
    }
  }

 private:
  void code_tree() {
    const Size size = {std::min(kTreeSide, objects_.width() - left_), std::min(kTreeSide, objects_.height() - top_)};
    std::vector<std::pair<uint8_t, Shape>> shapes;
    for (int y = 0; y < size.height; ++y) {
      const uint8_t* row = &objects_.at(left_, top_ + y);
      const bool uniform = std::memcmp(row, row + 1, size.width - 1) == 0;
      for (int x = 0, end = uniform ? size.width : 0; x < size.width; x = end) {
        while (end < size.width && row[end] == row[x]) ++end;
        if (row[x] == kNoObject) continue;
        const auto found = std::ranges::find(shapes, row[x], &std::pair<uint8_t, Shape>::first);
        (found == shapes.end() ? shapes.emplace_back(row[x], Shape{}) : *found).second[y] |= columns(x, end - x);
      }
    }
    if constexpr (!Coder::kReads) planner_->start_tree(left_, top_, size, picture_);
    for (const auto& entry : shapes) {
      object_ = entry.first;
      if constexpr (!Coder::kReads) planner_->plan(entry.second);
      code_block(entry.second, {});
    }
  }

  void code_block(const Shape& shape, const Block& block) {
    if (is_empty(shape, block)) return;
    Node node;
    if constexpr (!Coder::kReads) node = planner_->next();
    const Rim rim = rim_of(shape, block);
    const int contrast = rim.count == 0 ? 0 : 1 + std::min(8 * (rim.high - rim.low) / scale_.step(), 4);
    auto& contexts = kinds_[std::countr_zero(static_cast<unsigned>(block.side))][contrast];
    if (block.side > 1 && code_bit(coder_, contexts[0], node.kind == Kind::Split)) {
      for (int i = 0; i < 4; ++i) code_block(shape, block.quarter(i));
    } else if (block.side <= kWidestCut && block.side >= kNarrowestCut &&
               code_bit(coder_, contexts[1], node.kind == Kind::Cut)) {
      if constexpr (!Coder::kReads) planner_->cut(shape, block, node.threshold, high_);
      code_outline(shape, block, rim);
      for (int y = block.y; y < block.y + block.side; ++y) low_[y] = shape[y] & ~high_[y];
      for (const Shape* part : {&low_, &high_}) {
        if (!is_empty(*part, block)) code_plane(*part, block, rim_of(*part, block), planes_[1]);
      }
    } else if (code_bit(coder_, contexts[2], node.kind == Kind::Plane)) {
      code_plane(shape, block, rim, planes_[0]);
    }
  }

  // The decoded samples of the same object that touch a shape, from above the block and from its left.
  struct Rim {
    struct Sample {
      int16_t x;
      int16_t y;
      Level level;
    };
    std::array<Sample, size_t{2} * kTreeSide> samples;
    int count = 0;
    int low = hybrid::kMaxLevel;
    int high = 0;
  };

  Rim rim_of(const Shape& shape, const Block& block) const {
    Rim rim;
    const auto add = [&](int x, int y) {
      if (objects_.at(left_ + x, top_ + y) != object_) return;
      const Level level = picture_.at(left_ + x, top_ + y);
      rim.samples[rim.count++] = {static_cast<int16_t>(x), static_cast<int16_t>(y), level};
      rim.low = std::min<int>(rim.low, level);
      rim.high = std::max<int>(rim.high, level);
    };
    for (int i = 0; i < block.side; ++i) {
      if (top_ + block.y > 0 && (shape[block.y] >> (block.x + i) & 1)) add(block.x + i, block.y - 1);
      if (left_ + block.x > 0 && (shape[block.y + i] >> block.x & 1)) add(block.x - 1, block.y + i);
    }
    return rim;
  }

  // The plane through the rim's samples that lie near its median, or with no rim, the level that the shape has now.
  Ramp guess(const Shape& shape, const Block& block, const Rim& rim) const {
    if (rim.count == 0) {
      Level level = 0;
      for_each_run(shape, block, [&](int y, int first, int /*end*/) { level = picture_.at(left_ + first, top_ + y); });
      return {static_cast<double>(level)};
    }
    const int reach = scale_.step() * (block.side + kTreeSide / 4) / (2 * kTreeSide);
    int median = rim.low;
    if (rim.high - rim.low > reach) {
      std::array<Level, size_t{2} * kTreeSide> levels;
      for (int i = 0; i < rim.count; ++i) levels[i] = rim.samples[i].level;
      std::nth_element(levels.begin(), levels.begin() + rim.count / 2, levels.begin() + rim.count);
      median = levels[rim.count / 2];
    }
    hybrid::Moments near;
    for (int i = 0; i < rim.count; ++i) {
      if (std::abs(rim.samples[i].level - median) <= reach)
        near.add(rim.samples[i].x, rim.samples[i].y, rim.samples[i].level);
    }
    constexpr int kStiffness = 3;
    return near.fit(kStiffness * block.side * block.side);
  }

  void code_plane(const Shape& shape, const Block& block, const Rim& rim, PlaneCoder& planes) {
    const Ramp start = guess(shape, block, rim);
    PlaneCoder::Correction correction;
    Sums sums;
    if constexpr (Coder::kReads) {
      sums = measure(shape, block, nullptr).sums;
    } else {
      sums = planner_->sums(shape, block);
      correction = planes.choose(sums, sums, start, scale_.lambda());
    }
    const Ramp plane = planes.code(coder_, sums, start, correction);
    for_each_run(shape, block,
                 [&](int y, int first, int end) { paint_run(plane, y, first, end, &picture_.at(left_, top_ + y)); });
  }

  // Writes or reads the block's rows of high_, each sample by its ten nearest earlier ones. Outside the block, those
  // are the decoded samples, parted at the middle of the rim's range.
  void code_outline(const Shape& shape, const Block& block, const Rim& rim) {
    constexpr int kMargin = 2;
    const int middle = rim.high - rim.low > scale_.step() / 4 ? (rim.low + rim.high) / 2 : hybrid::kMaxLevel;
    const auto outside = [&](int x, int y) -> uint64_t {
      return picture_.at(std::clamp(left_ + block.x + x, 0, picture_.width() - 1),
                         std::clamp(top_ + block.y + y, 0, picture_.height() - 1)) > middle;
    };
    // Column x is bit x + kMargin of these rows.
    uint64_t above = 0;
    for (int x = -kMargin; x < block.side + kMargin; ++x) above |= outside(x, -1) << (x + kMargin);
    uint64_t higher = above;
    for (int y = 0; y < block.side; ++y) {
      const uint64_t wanted = shape[block.y + y] >> block.x;
      const uint64_t given = high_[block.y + y] >> block.x;
      uint64_t row = outside(-1, y) * 3;
      for (int x = 0; x < block.side; ++x) {
        const uint64_t context = (row >> (x + 1) & 1) | (above >> (x + 1) & 7) << 1 | (row >> x & 1) << 4 |
                                 (above >> x & 1) << 5 | (above >> (x + 4) & 1) << 6 | (higher >> (x + 1) & 7) << 7;
        const bool bit = wanted >> x & 1 ? code_bit(coder_, outline_[context], given >> x & 1) : context & 1;
        row |= uint64_t{bit} << (x + kMargin);
      }
      high_[block.y + y] = (row >> kMargin & wanted & columns(0, block.side)) << block.x;
      row |= (row >> (block.side + 1)) * 3 << (block.side + kMargin);
      higher = above;
      above = row;
    }
  }

  Coder& coder_;
  const Scale& scale_;
  MaskView objects_;
  const hybrid::Picture& picture_;
  Planner* planner_;
  // The tree and the object at hand, and the two parts of a cut.
  int left_ = 0;
  int top_ = 0;
  uint8_t object_ = 0;
  Shape low_{};
  Shape high_{};

  // By size and by the rim's contrast: whether a block is split, is cut, and has a plane.
  std::array<std::array<std::array<Context, 3>, 6>, kSizes> kinds_;
  std::array<Context, 1024> outline_;
  // For whole blocks, and for the parts of cuts.
  std::vector<PlaneCoder> planes_;
};

}  // namespace

void encode_facets(BinaryEncoder& coder, const Source& source, MaskView objects, const hybrid::Picture& picture) {
  const auto planner = std::make_unique<Planner>(source);
  FacetCoder(coder, source.scale, objects, picture, planner.get()).code();
}

void decode_facets(BinaryDecoder& coder, const Scale& scale, MaskView objects, const hybrid::Picture& picture) {
  FacetCoder(coder, scale, objects, picture, nullptr).code();
}

}  // namespace mvd::regions
