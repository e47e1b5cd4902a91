// SPDX-License-Identifier: LGPL-2.1-or-later
#include <gtest/gtest.h>
#include <hwy/base.h>

#include <atomic>

#include "common/backends/factories.h"
#include "tests/support/frames.h"

namespace mvd::test {
namespace {

constexpr Size kSize = {512, 512};

TEST(PlanePool, GivesAFreedPlanesMemoryToTheNextWithoutItsSamples) {
  if (HWY_IS_ASAN) GTEST_SKIP() << "there is no pool under AddressSanitizer";
  const PlanePool pool;
  const PlanePool::Scope scope(pool);
  const uint8_t* first = Plane<uint8_t>(kSize, 7).row(0);
  EXPECT_EQ(pool.idle_bytes(), static_cast<size_t>(kSize.area()));
  const Plane<uint8_t> second(kSize);
  EXPECT_EQ(second.row(0), first);
  EXPECT_EQ(second.at(100, 100), 0);
}

TEST(PlanePool, HoldsLittleMoreThanWasEverInUseAtOnce) {
  const PlanePool pool;
  const PlanePool::Scope scope(pool);
  for (int height = 4096; height > 64; height = height * 2 / 3) Plane<uint8_t>({1024, height});
  EXPECT_LE(pool.idle_bytes(), size_t{1024} * 4096 * 5 / 4);
}

TEST(PlanePool, PlanesOutliveIt) {
  Plane<uint8_t> plane;
  {
    const PlanePool pool;
    const PlanePool::Scope scope(pool);
    plane = Plane<uint8_t>(kSize, 9);
  }
  EXPECT_EQ(plane.at(511, 511), 9);
}

TEST(Workers, RunEachNestedJobOnceInTheCallersPoolAndRethrowTheLowestError) {
  for (const MakeThreadPool make : {make_transient_threads, backends().thread_pool}) {
    const PlanePool pool;
    const PlanePool::Scope scope(pool);
    const Workers workers(3, make);
    std::array<std::atomic<int>, 35> runs{};
    workers.for_each(5, [&, mine = PlanePool::Scope::current()](int outer) {
      workers.for_each(7, [&](int inner) { runs[7 * outer + inner] += PlanePool::Scope::current() == mine; });
    });
    EXPECT_EQ(std::count(runs.begin(), runs.end(), 1), 35);
    try {
      workers.for_each(9, [](int job) { require(job < 4, Fault::Input, job); });
      FAIL();
    } catch (const Error& error) {
      EXPECT_STREQ(error.what(), "4");
    }
  }
}

}  // namespace
}  // namespace mvd::test
