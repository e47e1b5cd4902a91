// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/v1/quantisers.h"

#include "common/codecs/wynerziv/syndrome_code.h"

namespace mvd::wynerziv::v1 {
namespace {

constexpr int kMostBandPlanes = 10;

// Zero lies in the middle of an index, except in the DC band.
Quantisers laid_out(Quantisers quantisers) {
  int shift = 0;
  for (int band = 0; band < kBands; ++band) {
    Quantiser& quantiser = quantisers[band];
    quantiser.origin = band == 0 ? 0 : -((1 << quantiser.planes) / 2 * quantiser.step + quantiser.step / 2);
    quantiser.shift = shift;
    shift += quantiser.planes;
  }
  require(shift < kMostPlanes, Fault::Damaged, "a Wyner-Ziv picture has ", shift, " bit planes");
  return quantisers;
}

}  // namespace

Quantisers read_quantisers(ByteReader& in) {
  const int present = in.ranged(0, (1 << kBands) - 1, "the set of bands");
  Quantisers quantisers{};
  for (int band = 0; band < kBands; ++band) {
    if (!(present >> band & 1)) continue;
    const int both = in.ranged(kMostBandPlanes + 1, UINT16_MAX * (kMostBandPlanes + 1), "a band's step");
    quantisers[band] = {both % (kMostBandPlanes + 1), both / (kMostBandPlanes + 1)};
  }
  return laid_out(quantisers);
}

}  // namespace mvd::wynerziv::v1
