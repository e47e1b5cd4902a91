// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/base/plane_pool.h"

#include <hwy/base.h>

#include <algorithm>
#include <list>
#include <mutex>
#include <utility>

namespace mvd {
namespace {

// The C library keeps smaller blocks by itself.
constexpr size_t kSmallestPooled = 32 << 10;
// A block serves a request that is up to this share smaller.
constexpr size_t kSlackDivisor = 4;
// Sizes that are never in use together would add up, so all blocks stay within this share above the peak in use.
constexpr size_t kHeadroomDivisor = 4;

thread_local PlanePool::Blocks* current_blocks = nullptr;

}  // namespace

class PlanePool::Blocks : public std::enable_shared_from_this<Blocks> {
 public:
  std::shared_ptr<void> allocate(size_t bytes) {
    List taken = take(bytes);
    void* const memory = taken.front().memory.get();
    return {memory, Return{weak_from_this(), std::make_shared<List>(std::move(taken))}};
  }

  size_t idle_bytes() const {
    const std::lock_guard lock(mutex_);
    return idle_bytes_;
  }

 private:
  struct Block {
    std::unique_ptr<std::byte[]> memory;
    size_t bytes;
  };
  // A block travels in its own list node, so that giving it back allocates nothing.
  using List = std::list<Block>;

  struct Return {
    std::weak_ptr<Blocks> pool;
    std::shared_ptr<List> block;

    void operator()(void* /*memory*/) const {
      if (const auto alive = pool.lock()) alive->give_back(*block);
    }
  };

  // The block that was freed last is tried first: it may still be in the cache.
  List take(size_t bytes) {
    const std::lock_guard lock(mutex_);
    List taken;
    const auto fitting = std::ranges::find_if(idle_, [bytes](const Block& block) {
      return block.bytes >= bytes && block.bytes - bytes <= bytes / kSlackDivisor;
    });
    if (fitting != idle_.end()) {
      idle_bytes_ -= fitting->bytes;
      taken.splice(taken.end(), idle_, fitting);
    } else {
      const size_t peak = std::max(peak_bytes_, used_bytes_ + bytes);
      for (; !idle_.empty() && used_bytes_ + bytes + idle_bytes_ > peak + peak / kHeadroomDivisor; idle_.pop_back()) {
        idle_bytes_ -= idle_.back().bytes;
      }
      taken.push_back({std::unique_ptr<std::byte[]>(new std::byte[bytes]), bytes});
    }
    used_bytes_ += taken.front().bytes;
    peak_bytes_ = std::max(peak_bytes_, used_bytes_);
    return taken;
  }

  void give_back(List& block) {
    const std::lock_guard lock(mutex_);
    used_bytes_ -= block.front().bytes;
    idle_bytes_ += block.front().bytes;
    idle_.splice(idle_.begin(), block);
  }

  mutable std::mutex mutex_;
  List idle_;
  size_t idle_bytes_ = 0;
  size_t used_bytes_ = 0;
  size_t peak_bytes_ = 0;
};

PlanePool::PlanePool() : blocks_(std::make_shared<Blocks>()) {}

size_t PlanePool::idle_bytes() const {
  return blocks_->idle_bytes();
}

PlanePool::Scope::Scope(Blocks* blocks) : outer_(std::exchange(current_blocks, blocks)) {}

PlanePool::Scope::~Scope() {
  current_blocks = outer_;
}

PlanePool::Blocks* PlanePool::Scope::current() {
  return current_blocks;
}

std::shared_ptr<void> allocate_samples(size_t bytes) {
  // A pool would hide overruns and stale pointers from AddressSanitizer.
  if (current_blocks && bytes >= kSmallestPooled && !HWY_IS_ASAN) return current_blocks->allocate(bytes);
  return std::shared_ptr<std::byte[]>(new std::byte[bytes]);
}

}  // namespace mvd
