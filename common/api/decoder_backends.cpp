// SPDX-License-Identifier: LGPL-2.1-or-later
// libmvd-decoders has threads and no other back end.
#include "common/api/boundary.h"
#include "common/backends/factories.h"

const mvd::Backends& mvd::api::backends() {
  static const Backends kBackends = {make_transient_threads};
  return kBackends;
}
