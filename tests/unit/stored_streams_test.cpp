// SPDX-License-Identifier: LGPL-2.1-or-later
#include <set>

#include "test_files.h"
#include "tests/fuzz/targets.h"
#include "tests/support/targets.h"

namespace mvd::test {
namespace {

const std::filesystem::path kTests = TESTS_FOLDER;

std::map<std::string, std::string> stored_digests() {
  std::ifstream lines(kTests / "streams" / "digests.txt");
  std::map<std::string, std::string> digests;
  for (std::string name; lines >> name >> std::ws;) std::getline(lines, digests[name]);
  return digests;
}

TEST(StoredStreams, DecodeAsTheyAlwaysDidOnEveryTarget) {
  int threads = 0;
  on_every_target([&] {
    threads = threads % 3 + 1;
    for (const auto& [name, digest] : stored_digests())
      EXPECT_EQ(digest_of(kTests / "streams" / name, threads), digest) << name;
  });
}

TEST(StoredStreams, CoverEveryCodec) {
  std::set<CodecId> seen;
  for (const auto& [name, digest] : stored_digests()) {
    const Carriage carriage = carriage_of_file(name);
    const Bytes bytes = file_bytes(kTests / "streams" / name);
    seen.insert(description_of(unpack(split_stream(bytes, carriage).at(0), carriage).unit.value()).codec);
  }
  EXPECT_EQ(seen.size(), all_codecs().size());
}

// A fault shows as a crash, as an exception that is not ours, or to the sanitizers.
TEST(FuzzCorpus, IsReadWithoutFault) {
  for (const fuzz::Target& target : fuzz::kTargets) {
    size_t read = 0;
    for (const auto& file : std::filesystem::directory_iterator(kTests / "fuzz" / "corpus" / target.name)) {
      EXPECT_NO_THROW(read += target.run(file_bytes(file))) << file;
    }
    EXPECT_GT(read, 0U) << target.name;
  }
}

}  // namespace
}  // namespace mvd::test
