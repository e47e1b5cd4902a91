// SPDX-License-Identifier: LGPL-2.1-or-later
// libmvd has the back ends of its build.
#include "common/api/boundary.h"
#include "common/backends/linked.h"

const mvd::Backends& mvd::api::backends() {
  return library_backends();
}
