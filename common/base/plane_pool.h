// SPDX-License-Identifier: LGPL-2.1-or-later
// Keeps the memory of freed planes for the next frame.
//
// A codec allocates and frees several pictures' worth of planes in every frame. The C library gives such blocks back to
// the system, and faulting them in again can take longer than the work done in them.
#pragma once

#include <cstddef>
#include <memory>

namespace mvd {

/// A handle: copies share the pool. Any thread may use it, and planes may outlive it.
class PlanePool {
 public:
  PlanePool();

  class Blocks;
  /// While one lives, the planes that its thread makes come from the pool, as do those of the parallel loops it starts.
  class Scope {
   public:
    explicit Scope(const PlanePool& pool) : Scope(pool.blocks_.get()) {}
    /// Carries another thread's current() over to this one.
    explicit Scope(Blocks* blocks);
    ~Scope();
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;

    static Blocks* current();

   private:
    Blocks* outer_;
  };

  /// Of the blocks that wait to be used again.
  size_t idle_bytes() const;

 private:
  std::shared_ptr<Blocks> blocks_;
};

/// Uninitialised memory, from the pool of this thread's scope if it has one.
std::shared_ptr<void> allocate_samples(size_t bytes);

}  // namespace mvd
