// SPDX-License-Identifier: LGPL-2.1-or-later
// Prints the line of tests/streams/digests.txt for each stream that is named.
#include <cstdio>

#include "tests/support/stream_files.h"

int main(int argc, char** argv) {
  for (const std::filesystem::path path : std::span(argv, argc).subspan(1)) {
    std::printf("%s %s\n", path.filename().c_str(), mvd::test::digest_of(path, 1).c_str());
  }
  return 0;
}
