// SPDX-License-Identifier: LGPL-2.1-or-later
// The light intra coder for depth: a picture grows from one sample, by new columns and new rows in turn.
//
// A new sample lies between two known ones. Where all around is smooth it is their mean, and costs neither bits nor
// time. At an edge it chooses its side, so the edge stays sharp for about a bit a sample. Nothing is searched or
// transformed.
#pragma once

#include "common/base/bytes.h"
#include "common/codecs/wynerziv/bands.h"

namespace mvd::wynerziv {

inline constexpr int kLargestPyramidStep = 4096;

/// `step` is the quantiser of the last samples, in levels. At 1 they come back exactly.
void write_pyramid(ByteWriter& out, const PlaneView<const int16_t>& levels, int step);
/// Throws Fault::Damaged for what no encoder wrote.
Levels read_pyramid(ByteReader& in, Size size);

}  // namespace mvd::wynerziv
