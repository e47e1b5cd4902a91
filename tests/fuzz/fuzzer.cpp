// SPDX-License-Identifier: LGPL-2.1-or-later
// libFuzzer's entry points. MVD_FUZZ names the target.
#include <cstdlib>

#include "tests/fuzz/forgery.h"
#include "tests/fuzz/targets.h"

extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t most);

namespace {

using namespace mvd;

const fuzz::Target& target() {
  static const auto* const found = [] {
    const char* name = std::getenv("MVD_FUZZ");
    return std::ranges::find(fuzz::kTargets, name ? name : "payload", &fuzz::Target::name);
  }();
  require(found != fuzz::kTargets.end(), Fault::Settings, "MVD_FUZZ names no target of tests/fuzz/targets.h.");
  return *found;
}

}  // namespace

extern "C" [[gnu::visibility("default")]] size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t most,
                                                                         unsigned seed) {
  Random random(seed);
  if (target().name == "container" && random.below(2) && fuzz::forge_matroska_index({data, size}, random)) return size;
  if (target().carriage && (target().run == fuzz::payload || random.below(2))) {
    try {
      const Bytes forged = fuzz::Forger(random, LLVMFuzzerMutate).forge({data, size}, *target().carriage);
      if (forged.size() > most) return size;
      std::ranges::copy(forged, data);
      return forged.size();
    } catch (const Error&) {
      return LLVMFuzzerMutate(data, size, most);
    }
  }
  return LLVMFuzzerMutate(data, size, most);
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  target().run({data, size});
  return 0;
}
