// SPDX-License-Identifier: LGPL-2.1-or-later
// Work that is due when no buffer comes.
#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <utility>

namespace mvd::gst {

/// Calls a function on a thread of its own, until it is destroyed. Each call says how long to wait for the next.
class Ticker {
 public:
  explicit Ticker(std::function<std::chrono::milliseconds()> tick)
      : thread_([this, tick = std::move(tick)](const std::stop_token& stop) {
          while (!stop.stop_requested()) {
            const std::chrono::milliseconds wait = tick();
            std::unique_lock lock(mutex_);
            woken_.wait_for(lock, stop, wait, [this] { return std::exchange(is_due_, false); });
          }
        }) {}

  /// Makes the next call due now.
  void wake() {
    const std::lock_guard lock(mutex_);
    is_due_ = true;
    woken_.notify_one();
  }

 private:
  std::mutex mutex_;
  std::condition_variable_any woken_;
  bool is_due_ = false;
  std::jthread thread_;
};

}  // namespace mvd::gst
