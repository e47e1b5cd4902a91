// SPDX-License-Identifier: LGPL-2.1-or-later
#include <sched.h>

#include <atomic>
#include <system_error>
#include <thread>
#include <vector>

#include "common/backends/factories.h"

namespace mvd {
namespace {

// Those that this process may use, which a container or a data loader may have narrowed.
int usable_cores() {
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  return static_cast<int>(std::thread::hardware_concurrency());
}

class TransientThreads final : public ThreadPool {
 public:
  explicit TransientThreads(int threads) : spare_(threads - 1) {}

  // Nested loops share the spare threads. A loop looks for one before each job, since another loop may have ended.
  void run(int count, const std::function<void(int)>& job) override {
    std::atomic<int> next = 0;
    const auto help = [&] {
      for (int index = next++; index < count; index = next++) job(index);
      ++spare_;
    };
    std::vector<std::thread> helpers;
    helpers.reserve(count);
    for (int index = next++; index < count; index = next++) {
      for (int left = count - next; left > 0 && std::ssize(helpers) < count && take_spare(); --left) {
        try {
          helpers.emplace_back(help);
        } catch (const std::system_error&) {
          // The system has no thread to give, so the pool does with one fewer.
        }
      }
      job(index);
    }
    // While this thread waits, its core can serve a helper's inner loop.
    ++spare_;
    for (std::thread& helper : helpers) helper.join();
    --spare_;
  }

 private:
  bool take_spare() {
    int spare = spare_;
    while (spare > 0 && !spare_.compare_exchange_weak(spare, spare - 1)) {
    }
    return spare > 0;
  }

  std::atomic<int> spare_;
};

}  // namespace

std::unique_ptr<ThreadPool> make_transient_threads(int threads) {
  return std::make_unique<TransientThreads>(threads == 0 ? usable_cores() : threads);
}

}  // namespace mvd
