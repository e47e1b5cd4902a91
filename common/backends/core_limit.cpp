// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/backends/core_limit.h"

#include <sched.h>

#include <algorithm>

namespace mvd {

void CoreLimit::enrol_this_thread() {
  const std::lock_guard lock(mutex_);
  const auto is_this = [](pthread_t thread) { return pthread_equal(thread, pthread_self()) != 0; };
  if (std::ranges::none_of(threads_, is_this)) threads_.push_back(pthread_self());
}

void CoreLimit::follow_caller() {
#ifdef __linux__
  cpu_set_t allowed;
  if (cores_ == 0 || sched_getaffinity(0, sizeof allowed, &allowed) != 0) return;
  cpu_set_t chosen;
  CPU_ZERO(&chosen);
  const int own = std::max(sched_getcpu(), 0);
  for (int step = 0, left = cores_; step < CPU_SETSIZE && left > 0; ++step) {
    const int core = (own + step) % CPU_SETSIZE;
    if (!CPU_ISSET(core, &allowed)) continue;
    CPU_SET(core, &chosen);
    --left;
  }
  const std::lock_guard lock(mutex_);
  for (const pthread_t thread : threads_) pthread_setaffinity_np(thread, sizeof chosen, &chosen);
#endif
}

}  // namespace mvd
