// SPDX-License-Identifier: LGPL-2.1-or-later
// The table of vector kernels. A test file adds its own with a `const Kernel` at namespace scope.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "common/base/random.h"

namespace mvd::test {

/// Makes an input from `random`, and gives the output of the vector kernel or of its plain twin.
using KernelRun = std::vector<int64_t> (*)(Random& random, bool plain);

inline std::map<std::string, KernelRun>& kernel_table() {
  static std::map<std::string, KernelRun> table;
  return table;
}

struct Kernel {
  Kernel(const char* name, KernelRun run) { kernel_table()[name] = run; }
};

}  // namespace mvd::test
