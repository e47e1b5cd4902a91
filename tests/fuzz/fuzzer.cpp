// libFuzzer's entry points. MVD_FUZZ names the target: stream, payload or calibration.
#include <cstdlib>

#include "common/base/random.h"
#include "tests/fuzz/targets.h"

extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t most);

namespace {

using namespace mvd;

const std::string kTarget = std::getenv("MVD_FUZZ") ? std::getenv("MVD_FUZZ") : "payload";

// Changes one unit and seals the access unit again, so that the change gets past the checksum.
Bytes mutate_a_unit(ByteSpan bytes, Random& random) {
  constexpr size_t kRoomToGrow = 64;
  std::vector<Bytes> packets = test::access_units_in(bytes, Carriage::None);
  require(!packets.empty(), Fault::Damaged, "no access unit");
  Bytes& packet = packets[random.below(static_cast<int>(packets.size()))];
  AccessUnit unit = read_access_unit(packet);
  require(!unit.units.empty(), Fault::Damaged, "no unit");
  const auto pick = [&]() -> Unit& { return unit.units[random.below(static_cast<int>(unit.units.size()))]; };
  Unit* part = &pick();
  // Pictures are libavcodec's to read.
  if (part->type == UnitType::BasePicture || part->type == UnitType::Picture) part = &pick();
  const size_t size = part->payload.size();
  part->payload.resize(size + kRoomToGrow);
  part->payload.resize(LLVMFuzzerMutate(part->payload.data(), size, size + kRoomToGrow));
  if (random.below(32) == 0) pick().layer = random.below(4);
  if (random.below(32) == 0) pick().view = random.below(4);
  if (random.below(64) == 0) unit.key = !unit.key;
  packet = write_access_unit(unit);
  ByteWriter out;
  for (const Bytes& each : packets) out.raw(each);
  return out.take();
}

}  // namespace

extern "C" [[gnu::visibility("default")]] size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t most,
                                                                         unsigned seed) {
  Random random(seed);
  if (kTarget == "payload" || (kTarget == "stream" && random.below(2))) {
    try {
      const Bytes changed = mutate_a_unit({data, size}, random);
      if (changed.size() > most) return size;
      std::ranges::copy(changed, data);
      return changed.size();
    } catch (const Error&) {
      return LLVMFuzzerMutate(data, size, most);
    }
  }
  return LLVMFuzzerMutate(data, size, most);
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (kTarget == "calibration") {
    fuzz::calibration({data, size});
  } else if (kTarget == "stream") {
    fuzz::stream({data, size});
  } else {
    fuzz::payload({data, size});
  }
  return 0;
}
