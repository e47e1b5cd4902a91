// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/regions/facets.h"

#include <bit>

#include "common/regions/planes.h"

namespace mvd::regions {
namespace {

using hybrid::Block;
using hybrid::Level;

constexpr int kTreeSide = 64;
constexpr int kSizes = 7;
constexpr int kWidestCut = 32;
constexpr int kNarrowestCut = 4;
// About what each kind of block costs, in bits; a cut costs more for each step of its outline.
constexpr double kKeepBits = 2;
constexpr double kPlaneBits = 8;
constexpr double kCutBits = 16;
constexpr double kOutlineBits = 0.8;
constexpr double kSplitBits = 1;

// Some of a tree's samples: a word for each row, and a bit for each column. Blocks count from the tree's corner.
using Shape = std::array<uint64_t, kTreeSide>;

enum class Kind : uint8_t { Split, Keep, Plane, Cut };

struct Node {
  Kind kind = Kind::Split;
  /// Of a cut: the samples above this make its second part.
  int threshold = 0;
};

uint64_t columns(int first, int count) {
  return ~uint64_t{0} >> (kTreeSide - count) << first;
}

// Calls visit(y, first, end) for each run of the shape inside the block.
template <class Visit>
void for_each_run(const Shape& shape, const Block& block, Visit visit) {
  for (int y = block.y; y < block.y + block.side; ++y) {
    for (uint64_t row = shape[y] & columns(block.x, block.side); row != 0;) {
      const int first = std::countr_zero(row);
      const int count = std::countr_one(row >> first);
      visit(y, first, first + count);
      row &= ~columns(first, count);
    }
  }
}

bool is_empty(const Shape& shape, const Block& block) {
  return std::none_of(shape.begin() + block.y, shape.begin() + block.y + block.side,
                      [inside = columns(block.x, block.side)](uint64_t row) { return (row & inside) != 0; });
}

// Running sums along a row: of the level, times x, and squared, and of the squared error of the planes so far.
struct Running {
  int32_t v = 0;
  int32_t xv = 0;
  int64_t vv = 0;
  int64_t error = 0;
};
using RunningSums = std::array<std::array<Running, kTreeSide + 1>, kTreeSide>;

struct Measure {
  Sums sums;
  double error = 0;
};

// Without `running`, only the shape is measured.
Measure measure(const Shape& shape, const Block& block, const RunningSums* running) {
  static constexpr auto kSquaresBelow = [] {
    std::array<int, kTreeSide + 1> table{};
    for (int x = 0; x <= kTreeSide; ++x) table[x] = hybrid::squares_below(x);
    return table;
  }();
  struct {
    int64_t n, x, y, xx, xy, yy, v, xv, yv, vv, error;
  } all{};
  for_each_run(shape, block, [&](int64_t y, int first, int end) {
    const int64_t n = end - first;
    const int64_t x = n * (first + end - 1) >> 1;
    all.n += n;
    all.x += x;
    all.y += n * y;
    all.xx += kSquaresBelow[end] - kSquaresBelow[first];
    all.xy += x * y;
    all.yy += n * y * y;
    if (!running) return;
    const Running& from = (*running)[y][first];
    const Running& to = (*running)[y][end];
    all.v += to.v - from.v;
    all.xv += to.xv - from.xv;
    all.yv += (to.v - from.v) * y;
    all.vv += to.vv - from.vv;
    all.error += to.error - from.error;
  });
  const auto real = [](int64_t value) { return static_cast<double>(value); };
  return {{{real(all.n), real(all.x), real(all.y), real(all.xx), real(all.xy), real(all.yy), real(all.v), real(all.xv),
            real(all.yv)},
           real(all.vv)},
          real(all.error)};
}

// The encoder's choices within one tree.
class Planner {
 public:
  explicit Planner(const Source& source) : source_(source), lambda_(source.scale.lambda()) {}

  void start_tree(int left, int top, Size size, hybrid::Levels planes) {
    levels_ = source_.levels.window(left, top, size);
    for (int y = 0; y < size.height; ++y) {
      const Level* level = levels_.row(y);
      const Level* plane = &planes.at(left, top + y);
      Running sum;
      for (int x = 0; x < size.width; ++x) {
        const int v = level[x];
        const int64_t error = v - plane[x];
        running_[y][x + 1] = sum = {sum.v + v, sum.xv + x * v, sum.vv + int64_t{v} * v, sum.error + error * error};
      }
    }
  }

  void plan(const Shape& shape) {
    nodes_.clear();
    next_ = 0;
    choose(shape, {});
  }
  /// In the order of coding.
  Node next() { return nodes_[next_++]; }
  Sums sums(const Shape& shape, const Block& block) const { return measure(shape, block, &running_).sums; }

  /// Sets the block's rows of `high`.
  void cut(const Shape& shape, const Block& block, int threshold, Shape& high) const {
    std::fill_n(high.begin() + block.y, block.side, 0);
    for_each_run(shape, block, [&](int y, int first, int end) {
      const Level* level = levels_.row(y);
      uint64_t bits = 0;
      for (int x = end - 1; x >= first; --x) bits = 2 * bits + (level[x] > threshold);
      high[y] |= bits << first;
    });
  }

 private:
  int middle_level(const Shape& shape, const Block& block) const {
    Level low = hybrid::kMaxLevel;
    Level high = 0;
    for_each_run(shape, block, [&](int y, int first, int end) {
      const Level* level = levels_.row(y);
      for (int x = first; x < end; ++x) {
        low = std::min(low, level[x]);
        high = std::max(high, level[x]);
      }
    });
    return (low + high) / 2;
  }

  double cost_of_cut(const Shape& shape, const Block& block, const Sums& whole, int threshold) {
    cut(shape, block, threshold, high_);
    int outline = 0;
    const uint64_t inside = columns(block.x, block.side);
    for (int y = block.y; y < block.y + block.side; ++y) {
      const uint64_t row = shape[y] & inside;
      uint64_t steps = (high_[y] ^ high_[y] << 1) & row & row << 1;
      if (y > block.y) steps |= (high_[y] ^ high_[y - 1]) & row & shape[y - 1];
      outline += std::popcount(steps);
    }
    const Sums high = sums(high_, block);
    Sums low = whole;
    low += {{-high.n, -high.x, -high.y, -high.xx, -high.xy, -high.yy, -high.v, -high.xv, -high.yv}, -high.vv};
    return low.misfit(low.plane()) + high.misfit(high.plane()) + lambda_ * (kCutBits + kOutlineBits * outline);
  }

  // Appends the block's nodes, and gives their cost.
  double choose(const Shape& shape, const Block& block) {
    if (is_empty(shape, block)) return 0;
    const Measure whole = measure(shape, block, &running_);
    Node best{Kind::Keep};
    double lowest = whole.error + lambda_ * kKeepBits;
    const auto consider = [&](Node node, double cost) {
      if (cost < lowest) best = node;
      lowest = std::min(lowest, cost);
    };
    consider({Kind::Plane}, whole.sums.misfit(whole.sums.plane()) + lambda_ * kPlaneBits);
    if (block.side <= kWidestCut && block.side >= kNarrowestCut && lowest > lambda_ * (kCutBits + kPlaneBits)) {
      const int threshold = middle_level(shape, block);
      consider({Kind::Cut, threshold}, cost_of_cut(shape, block, whole.sums, threshold));
    }
    if (block.side > 1 && lowest > lambda_ * 3 * kPlaneBits) {
      const size_t before = nodes_.size();
      nodes_.push_back({Kind::Split});
      double cost = lambda_ * kSplitBits;
      for (int i = 0; i < 4 && cost < lowest; ++i) cost += choose(shape, block.quarter(i));
      if (cost < lowest) return cost;
      nodes_.resize(before);
    }
    nodes_.push_back(best);
    return lowest;
  }

  const Source& source_;
  double lambda_;
  hybrid::Levels levels_;
  RunningSums running_;
  Shape high_{};
  std::vector<Node> nodes_;
  size_t next_ = 0;
};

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
