// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/unit/kernels.h"

#include "tests/support/targets.h"

namespace mvd::test {
namespace {

TEST(Kernels, EachEqualsItsPlainTwinOnEveryTarget) {
  ASSERT_FALSE(kernel_table().empty());
  on_every_target([] {
    for (const auto& [name, run] : kernel_table()) {
      for (int seed = 0; seed < 40; ++seed) {
        Random for_vector(seed);
        Random for_plain(seed);
        ASSERT_EQ(run(for_vector, false), run(for_plain, true)) << name << ", seed " << seed;
      }
    }
  });
}

}  // namespace
}  // namespace mvd::test
