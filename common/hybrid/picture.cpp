// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/picture.h"

#include <mutex>

namespace mvd::hybrid {
namespace {

// The place of a sample in the coding order of its tree.
int order_in_tree(int x, int y) {
  const auto spread = [](int value) {
    const int cell = value % kMaxBlockSide / kMinSide;
    return (cell & 1) | (cell & 2) << 1 | (cell & 4) << 2 | (cell & 8) << 3;
  };
  return spread(x) | spread(y) << 1;
}

// Keeps the memory of a few pictures for the next ones. Given back to the system, it would return as fresh pages,
// whose faults take a sixth of a decoder's time.
class Recycler : public std::enable_shared_from_this<Recycler> {
 public:
  std::shared_ptr<Level> take(size_t count) {
    std::unique_ptr<Level[]> samples;
    {
      const std::lock_guard lock(mutex_);
      if (const auto found = std::ranges::find(spare_, count, &Spare::count); found != spare_.end()) {
        samples = std::move(found->samples);
        held_ -= count;
        spare_.erase(found);
      }
    }
    if (!samples) samples.reset(new Level[count]);
    return {samples.release(), [self = shared_from_this(), count](Level* used) { self->keep(used, count); }};
  }

 private:
  static constexpr size_t kMostSamples = 12 << 20;
  static constexpr size_t kMostPictures = 32;
  struct Spare {
    std::unique_ptr<Level[]> samples;
    size_t count;
  };

  void keep(Level* samples, size_t count) {
    const std::lock_guard lock(mutex_);
    spare_.push_back({std::unique_ptr<Level[]>(samples), count});
    for (held_ += count; held_ > kMostSamples || spare_.size() > kMostPictures; spare_.erase(spare_.begin()))
      held_ -= spare_.front().count;
  }

  std::mutex mutex_;
  std::vector<Spare> spare_;
  size_t held_ = 0;
};

}  // namespace

Picture::Picture(Size size) {
  static const auto recycler = std::make_shared<Recycler>();
  const Size padded = {size.width + 2 * kMargin, size.height + 2 * kMargin};
  const std::shared_ptr<Level> samples = recycler->take(static_cast<size_t>(padded.area()));
  Plane<Level>::operator=({PlaneView(samples.get(), padded, padded.width).window(kMargin, kMargin, size), samples});
}

void Picture::extend() const {
  for (int y = 0; y < height(); ++y) {
    std::fill_n(row(y) - kMargin, kMargin, at(0, y));
    std::fill_n(row(y) + width(), kMargin, at(width() - 1, y));
  }
  for (int y = 0; y < kMargin; ++y) {
    std::copy_n(row(0) - kMargin, width() + 2 * kMargin, row(-1 - y) - kMargin);
    std::copy_n(row(height() - 1) - kMargin, width() + 2 * kMargin, row(height() + y) - kMargin);
  }
}

bool Slice::has(const Block& block, int x, int y) const {
  if (x < 0 || x >= width || y < top) return false;
  if (y / kMaxBlockSide != block.y / kMaxBlockSide) return y < block.y;
  if (x / kMaxBlockSide != block.x / kMaxBlockSide) return x < block.x;
  return order_in_tree(x, y) < order_in_tree(block.x, block.y);
}

std::vector<Slice> slices_of(Size size, bool several) {
  constexpr int kTreesHigh = 4;
  const int rows = divide_up(size.height, kMaxBlockSide);
  const int count = several ? std::max(1, rows / kTreesHigh) : 1;
  std::vector<Slice> slices;
  for (int i = 0; i < count; ++i) {
    slices.push_back({i * rows / count * kMaxBlockSide, (i + 1) * rows / count * kMaxBlockSide, tree_size(size).width});
  }
  return slices;
}

}  // namespace mvd::hybrid
