// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/base/workers.h"

#include <exception>
#include <mutex>

#include "common/base/plane.h"

namespace mvd {

void Workers::for_each(int count, const std::function<void(int)>& job) const {
  if (!pool_ || count <= 1) {
    for (int index = 0; index < count; ++index) job(index);
    return;
  }
  // No exception passes through a pool's library, which may have another C++ runtime. That of the lowest job is kept,
  // as on one thread.
  std::mutex mutex;
  std::exception_ptr thrown;
  int thrower = count;
  pool_->run(count, [&, planes = PlanePool::Scope::current()](int index) {
    try {
      const PlanePool::Scope scope(planes);
      job(index);
    } catch (...) {
      const std::lock_guard lock(mutex);
      if (index < thrower) thrown = std::current_exception();
      thrower = std::min(thrower, index);
    }
  });
  if (thrown) std::rethrow_exception(thrown);
}

void Workers::for_bands(int rows, int band_rows, const std::function<void(int, int)>& job) const {
  for_each(divide_up(rows, band_rows),
           [&](int band) { job(band * band_rows, std::min(rows, (band + 1) * band_rows)); });
}

}  // namespace mvd
