// SPDX-License-Identifier: LGPL-2.1-or-later
// Quadtrees of blocks: their search and their syntax, for depth and texture alike.
#pragma once

#include <vector>

#include "common/entropy/context.h"
#include "common/hybrid/picture.h"

namespace mvd::hybrid {

/// What is known of the blocks so far, for every 4 by 4 samples of a slice. A Cell has its block's `side`.
template <class Cell>
class CellGrid {
 public:
  explicit CellGrid(const Slice& slice)
      : slice_(slice), cells_({slice.width / kMinSide, (slice.bottom - slice.top) / kMinSide}) {}

  const Cell& at(int x, int y) const { return cells_.at(x / kMinSide, (y - slice_.top) / kMinSide); }
  /// Null unless that sample is decoded before `block`.
  const Cell* before(const Block& block, int x, int y) const { return slice_.has(block, x, y) ? &at(x, y) : nullptr; }
  const Cell* left(const Block& block) const { return block.x > 0 ? &at(block.x - 1, block.y) : nullptr; }
  const Cell* above(const Block& block) const { return block.y > slice_.top ? &at(block.x, block.y - 1) : nullptr; }
  /// Those that may lend their motion, the likeliest first; some are null.
  std::array<const Cell*, 5> around(const Block& b) const {
    return {before(b, b.x - 1, b.y + b.side - 1), before(b, b.x + b.side - 1, b.y - 1),
            before(b, b.x + b.side, b.y - 1), before(b, b.x - 1, b.y + b.side), before(b, b.x - 1, b.y - 1)};
  }
  /// Of the left and upper neighbours, how many pass `test`.
  template <class Test>
  int count(const Block& block, Test test) const {
    return (left(block) && test(*left(block))) + (above(block) && test(*above(block)));
  }

  void set(const Block& block, const Cell& cell) {
    const int side = block.side / kMinSide;
    cells_.window(block.x / kMinSide, (block.y - slice_.top) / kMinSide, {side, side}).fill(cell);
  }

 private:
  Slice slice_;
  Plane<Cell> cells_;
};

using SplitContexts = std::array<std::array<Context, 3>, kBlockSizes>;

template <class Cell>
Context& split_context(SplitContexts& contexts, const CellGrid<Cell>& cells, const Block& block) {
  return contexts[block.size_index()][cells.count(block, [&](const Cell& cell) { return cell.side < block.side; })];
}

/// Appends the cheapest leaves of `block`, leaves them reconstructed, and returns their cost.
template <class Search, class Leaf>
double search_tree(Search& search, const Block& block, std::vector<Leaf>& leaves) {
  auto& slice = search.slice();
  if (slice.is_empty(block)) {
    slice.fill_empty(block);
    return 0;
  }
  auto& whole = search.best_leaf(block);
  if (block.side > slice.kSmallest) {
    const Context& flag = slice.split_flag(block);
    const double whole_cost = whole.cost + search.price(flag.cost(false));
    if (search.worth_splitting(whole)) {
      const size_t before = leaves.size();
      double cost = search.price(flag.cost(true));
      for (int i = 0; i < 4 && cost < whole_cost; ++i) cost += search_tree(search, block.quarter(i), leaves);
      if (cost < whole_cost) return cost;
      leaves.resize(before);
    }
    whole.cost = whole_cost;
  }
  search.adopt(whole);
  leaves.push_back(std::move(whole.leaf));
  return whole.cost;
}

/// Writes the leaves from `next` on, or reads them, and reconstructs them.
template <class Coder, class SliceCoder, class Leaf>
void code_tree(Coder& coder, SliceCoder& slice, const Block& block, Leaf*& next) {
  if (slice.is_empty(block)) {
    slice.fill_empty(block);
  } else if (block.side > SliceCoder::kSmallest &&
             code_bit(coder, slice.split_flag(block), !Coder::kReads && next->block.side < block.side)) {
    for (int i = 0; i < 4; ++i) code_tree(coder, slice, block.quarter(i), next);
  } else if constexpr (Coder::kReads) {
    Leaf leaf{block};
    slice.code_leaf(coder, leaf);
  } else {
    slice.code_leaf(coder, *next++);
  }
}

template <class Search>
void encode_trees(BinaryEncoder& coder, Search& search, const Slice& extent) {
  std::vector<typename Search::Leaf> leaves;
  for (int y = extent.top; y < extent.bottom; y += kMaxBlockSide) {
    for (int x = 0; x < extent.width; x += kMaxBlockSide) {
      leaves.clear();
      search.start_tree({x, y});
      search_tree(search, {x, y}, leaves);
      auto* next = leaves.data();
      code_tree(coder, search.slice(), {x, y}, next);
    }
  }
}

template <class SliceCoder>
void decode_trees(BinaryDecoder& coder, SliceCoder& slice, const Slice& extent) {
  typename SliceCoder::Leaf* none = nullptr;
  for (int y = extent.top; y < extent.bottom; y += kMaxBlockSide) {
    for (int x = 0; x < extent.width; x += kMaxBlockSide) code_tree(coder, slice, {x, y}, none);
  }
}

/// Each slice but the last has its length before it.
inline void write_slices(ByteWriter& out, std::vector<BinaryEncoder>& coders) {
  for (size_t i = 0; i + 1 < coders.size(); ++i) out.block(coders[i].finish());
  out.raw(coders.back().finish());
}

inline std::vector<BinaryDecoder> read_slices(ByteReader& in, size_t count) {
  std::vector<BinaryDecoder> coders;
  for (size_t i = 0; i < count; ++i) coders.emplace_back(i + 1 < count ? in.block() : in.rest());
  return coders;
}

}  // namespace mvd::hybrid
