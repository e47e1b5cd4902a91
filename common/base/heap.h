// For code that allocates and frees several pictures' worth of planes in every frame.
#pragma once

#include <cstdlib>
#include <mutex>

namespace mvd {

/// glibc gives freed memory back to the system once that passes twice the largest block it has seen freed, and faulting
/// it in again can take longer than the work done in it. Freeing one large block, never touched, lifts that bound,
/// unless the application has set its own.
inline void keep_freed_planes() {
  constexpr size_t kLargestThatCounts = size_t{31} << 20;
  static std::once_flag once;
  std::call_once(once, [] {
    void* volatile block = std::malloc(kLargestThatCounts);
    std::free(block);
  });
}

}  // namespace mvd
