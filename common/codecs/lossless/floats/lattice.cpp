// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/floats/lattice.h"

#include <cfloat>
#include <cmath>
#include <cstring>

#include "common/codecs/lossless/floats/bits.h"

namespace mvd::lossless::floats {
namespace {

// Whatever a stream claims, the conversion is defined and no NaN, whose bits differ between processors, comes of it.
uint32_t bits_near(double value) {
  return bits_of(static_cast<float>(value > 0 ? std::min<double>(value, FLT_MAX) : 0));
}

std::vector<int> reading_codes_in(const PlaneView<const uint16_t>& codes) {
  std::vector<uint8_t> present(kCodes);
  for (int y = 0; y < codes.height(); ++y) {
    for (const uint16_t code : std::span(codes.row(y), codes.width())) present[code] = 1;
  }
  std::vector<int> found;
  for (int code = 1; code <= kHighestCode; ++code) {
    if (present[code]) found.push_back(code);
  }
  return found;
}

// For all but a table.
std::vector<uint32_t> predictions(const Lattice& lattice, const std::vector<int>& codes) {
  std::vector<uint32_t> predicted;
  double rung = lattice.rung_from(lattice.offset);
  int reached = 1;
  for (const int code : codes) {
    const bool climbs = lattice.kind == Lattice::Kind::Ladder;
    for (; climbs && reached < code; ++reached) rung = lattice.rung_from(lattice.edge_after(rung));
    predicted.push_back(climbs ? bits_near(rung) : lattice.bits_at(code));
  }
  return predicted;
}

// Only the codes that the map has get a correction, each in the context of the size of the one before.
template <class Coder, class Values>
void code_corrections(Coder& coder, const Lattice& lattice, const std::vector<int>& codes, Values& values) {
  constexpr int kWidthsPerContext = 2;
  const bool is_table = lattice.kind == Lattice::Kind::Table;
  const std::vector<uint32_t> predicted = is_table ? std::vector<uint32_t>() : predictions(lattice, codes);
  bool any = is_table;
  for (size_t i = 0; !Coder::kReads && !any && i < codes.size(); ++i) any = values[codes[i]] != predicted[i];
  any = coder.code(any, kEvenChance);
  std::vector<WidthModel> models(any ? 32 / kWidthsPerContext + 1 : 0);
  uint32_t before = 0;
  uint32_t number = 0;
  for (size_t i = 0; i < codes.size(); ++i) {
    const uint32_t guess = is_table ? before : predicted[i];
    // A table rises, so its differences need no sign.
    const uint32_t difference = values[codes[i]] - guess;
    if (any)
      number = code_wide(coder, models[std::bit_width(number) / kWidthsPerContext],
                         is_table ? difference : folded(difference));
    before = guess + (is_table ? number : unfolded(number));
    if constexpr (Coder::kReads) values[codes[i]] = before;
  }
}

}  // namespace

uint32_t Lattice::bits_at(int code) const {
  const double place = code + offset;
  if (kind == Kind::Linear) return bits_near(step * place);
  if (kind == Kind::Reciprocal) return bits_near(step / place);
  return step * place > 0 ? static_cast<uint32_t>(std::min<double>(step * place, kInfinity)) : 0;
}

void write_values(ByteWriter& out, const CodedValues& coded) {
  const Lattice& lattice = coded.lattice;
  out.byte(static_cast<unsigned>(lattice.kind));
  for (const double figure : {lattice.step, lattice.offset, lattice.relative}) out.real(figure);
  out.varint(coded.others);
  for (int index = 0; index < coded.others; ++index) out.word32(coded.values[code_of_other(index)]);
  Writer coder;
  code_corrections(coder, lattice, reading_codes_in(coded.codes), coded.values);
  coder.finish(out);
}

Plane<float> read_values(ByteReader& in, const PlaneView<const uint16_t>& codes) {
  const int kind = in.byte();
  require(kind <= static_cast<int>(Lattice::Kind::Ladder), Fault::Unsupported, "The stream's floats use lattice ", kind,
          ", which this release does not know. Update gst-mvd.");
  const Lattice lattice = {static_cast<Lattice::Kind>(kind), in.real(), in.real(), in.real()};
  std::vector<uint32_t> values(kCodes);
  const int others = in.ranged(0, kMostOthers, "the count of floats that are no readings");
  for (int index = 0; index < others; ++index) values[code_of_other(index)] = in.word32();
  Reader coder(in);
  code_corrections(coder, lattice, reading_codes_in(codes), values);

  const auto map = Plane<float>::uninitialised(codes.size());
  for (int y = 0; y < map.height(); ++y) {
    for (int x = 0; x < map.width(); ++x) std::memcpy(&map.at(x, y), &values[codes.at(x, y)], sizeof(float));
  }
  return map;
}

}  // namespace mvd::lossless::floats
