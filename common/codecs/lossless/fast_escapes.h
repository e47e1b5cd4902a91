// SPDX-License-Identifier: LGPL-2.1-or-later
// The fast method's samples that their first symbol does not settle: a few in a hundred of a sensor's, most of noise.
//
// Those of a diagonal are coded together, as further batches: first the kind of each, and then, for the kinds that have
// a distance, its length in bits. The bits below the distance's highest are stored raw.
#pragma once

#include "common/codecs/lossless/fast_model.h"
#include "common/entropy/raw_bits.h"

namespace mvd::lossless {

class EscapeCoder {
 public:
  /// Appends the escapes' contexts to the kFirstContexts of the first symbols.
  static void add_contexts(Distributions& distributions);

  /// The diagonal's samples in question, for FastKernels to fill in.
  BatchArray& places() { return places_; }

  void encode(const Neighbours& near, const Forecasts& forecasts, int count, const uint16_t* ranks,
              VectorRansEncoder& rans, RawBitWriter& raw);
  /// Writes each rank to both `ranks` and `copy`.
  void decode(const Neighbours& near, const Forecasts& forecasts, int count, uint16_t* ranks, uint16_t* copy,
              VectorRansDecoder& rans, RawBitReader& raw);

 private:
  BatchArray places_{};
  BatchArray contexts_{};
  BatchArray symbols_{};
  // Of those that have a distance.
  BatchArray length_contexts_{};
  BatchArray lengths_{};
};

}  // namespace mvd::lossless
