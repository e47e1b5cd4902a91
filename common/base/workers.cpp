#include "common/base/workers.h"

#include <hwy/base.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <future>
#include <vector>

#include "common/base/plane.h"

namespace mvd {
namespace {

// ThreadSanitizer cannot see into oneTBB. Here it sees a loop's start and end, and nothing that orders its jobs.
void run_on_plain_threads(int count, const std::function<void(int)>& job) {
  constexpr int kThreads = 4;
  std::vector<std::future<void>> threads;
  for (int first = 0; first < std::min(count, kThreads); ++first) {
    threads.push_back(std::async(std::launch::async, [=, &job] {
      for (int index = first; index < count; index += kThreads) job(index);
    }));
  }
  for (std::future<void>& thread : threads) thread.get();
}

}  // namespace

struct Workers::Arena : tbb::task_arena {
  using task_arena::task_arena;
};

Workers::Workers(int threads) {
  if (threads == 1) return;
  const int cores = tbb::info::default_concurrency();
  arena_ = std::make_unique<Arena>(threads == 0 ? cores : std::min(threads, cores));
}

Workers::~Workers() = default;

void Workers::for_each(int count, const std::function<void(int)>& job) const {
  if (arena_ && count > 1) {
    if (HWY_IS_TSAN) return run_on_plain_threads(count, job);
    arena_->execute([&] { tbb::parallel_for(0, count, job, tbb::simple_partitioner()); });
    return;
  }
  for (int index = 0; index < count; ++index) job(index);
}

void Workers::for_bands(int rows, int band_rows, const std::function<void(int, int)>& job) const {
  for_each(divide_up(rows, band_rows),
           [&](int band) { job(band * band_rows, std::min(rows, (band + 1) * band_rows)); });
}

}  // namespace mvd
