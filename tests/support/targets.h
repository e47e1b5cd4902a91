// SPDX-License-Identifier: LGPL-2.1-or-later
// Running a test on every Highway target that this processor has.
#pragma once

#include <gtest/gtest.h>
#include <hwy/targets.h>

namespace mvd::test {

template <class Body>
void on_every_target(Body body) {
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    body();
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace mvd::test
