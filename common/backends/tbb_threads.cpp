// SPDX-License-Identifier: LGPL-2.1-or-later
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include "common/backends/factories.h"

namespace mvd {
namespace {

class TbbThreads final : public ThreadPool {
 public:
  explicit TbbThreads(int threads) : arena_(threads) {}

  void run(int count, const std::function<void(int)>& job) override {
    arena_.execute([&] { tbb::parallel_for(0, count, job, tbb::simple_partitioner()); });
  }

 private:
  tbb::task_arena arena_;
};

}  // namespace

std::unique_ptr<ThreadPool> make_tbb_threads(int threads) {
  const int cores = tbb::info::default_concurrency();
  return std::make_unique<TbbThreads>(threads == 0 ? cores : std::min(threads, cores));
}

}  // namespace mvd
