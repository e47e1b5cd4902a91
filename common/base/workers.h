// Parallel loops. How work is cut up never depends on the thread count, so neither does any result.
#pragma once

#include <functional>
#include <memory>

namespace mvd {

class Workers {
 public:
  /// 0 means all cores. With 1, everything runs on the calling thread.
  explicit Workers(int threads);
  ~Workers();
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;

  /// Runs job(0) to job(count - 1) in any order, and rethrows what a job throws. Loops may nest.
  void for_each(int count, const std::function<void(int)>& job) const;
  /// Runs job(first, end) over bands of `band_rows` rows.
  void for_bands(int rows, int band_rows, const std::function<void(int, int)>& job) const;

 private:
  struct Arena;
  std::unique_ptr<Arena> arena_;
};

}  // namespace mvd
