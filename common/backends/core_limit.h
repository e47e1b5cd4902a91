// SPDX-License-Identifier: LGPL-2.1-or-later
// Holds threads that a library has started, and whose number we cannot choose, to a number of cores.
#pragma once

#include <pthread.h>

#include <mutex>
#include <vector>

namespace mvd {

/// The cores are the caller's own and those after it, and are chosen anew at each call. So the system still balances
/// the callers, and two encoders do not end up on one core for good. It does nothing outside Linux.
class CoreLimit {
 public:
  /// 0 means all cores.
  explicit CoreLimit(int cores) : cores_(cores) {}

  /// From a thread that is to be held. It must outlive every later call of follow_caller().
  void enrol_this_thread();
  void follow_caller();

 private:
  int cores_;
  std::mutex mutex_;
  std::vector<pthread_t> threads_;
};

}  // namespace mvd
