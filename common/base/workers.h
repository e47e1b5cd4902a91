// SPDX-License-Identifier: LGPL-2.1-or-later
// Parallel loops. How work is cut up never depends on the thread count, so neither does any result.
#pragma once

#include <functional>
#include <memory>

namespace mvd {

/// What a back end implements.
class ThreadPool {
 public:
  virtual ~ThreadPool() = default;
  /// Runs job(0) to job(count - 1), none of which throws, and waits for them. Jobs may call it again.
  virtual void run(int count, const std::function<void(int)>& job) = 0;
};

/// `threads` is at least 2, or 0 for all cores.
using MakeThreadPool = std::unique_ptr<ThreadPool> (*)(int threads);

class Workers {
 public:
  /// Everything runs on the calling thread.
  Workers() = default;
  /// 0 means all cores. With 1, or with no way to make a pool, it is as above.
  Workers(int threads, MakeThreadPool make_pool) : pool_(threads != 1 && make_pool ? make_pool(threads) : nullptr) {}

  /// Runs job(0) to job(count - 1) in any order, and rethrows what a job throws. Loops may nest.
  void for_each(int count, const std::function<void(int)>& job) const;
  /// Runs job(first, end) over bands of `band_rows` rows.
  void for_bands(int rows, int band_rows, const std::function<void(int, int)>& job) const;

 private:
  std::unique_ptr<ThreadPool> pool_;
};

}  // namespace mvd
