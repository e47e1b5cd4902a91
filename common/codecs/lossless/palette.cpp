// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/palette.h"

#include <cstring>

#include "common/entropy/bit_model.h"

namespace mvd::lossless {
namespace {

constexpr size_t kValues = size_t{1} << 16;

// Bare pictures do not say what their holes are. A largest value far above the rest, such as a Kinect's 2047, is one.
uint16_t choose_hole(const std::vector<uint16_t>& values, std::optional<uint16_t> declared) {
  const uint16_t usual = declared.value_or(0);
  if (values.size() < 2 || std::binary_search(values.begin(), values.end(), usual)) return usual;
  const int largest = values.back();
  return largest - values[values.size() - 2] > largest / 4 ? values.back() : usual;
}

// Rising values, as gaps. A sensor's gaps grow slowly, so each is coded in the context of the one before.
template <class Coder>
void code_values(Coder& coder, std::vector<uint16_t>& values, int bits) {
  constexpr int kContexts = 12;
  std::vector<NumberModel> models(kContexts);
  uint32_t next = 0;
  uint32_t gap = 0;
  for (uint16_t& value : values) {
    const uint32_t context = gap < 4 ? gap : std::min<uint32_t>(std::bit_width(gap) + 1, kContexts - 1);
    gap = code_number(coder, models[context], Coder::kReads ? 0 : value - next);
    require((next + gap) >> bits == 0, Fault::Damaged, "a palette value is out of range");
    value = static_cast<uint16_t>(next + gap);
    next = value + 1U;
  }
}

}  // namespace

std::vector<uint16_t> values_in(const DepthMap& depth, const Workers& workers) {
  // Each half of the map has marks of its own, so that two threads share no cache line.
  constexpr int kParts = 2;
  const size_t range = size_t{1} << depth.bits;
  std::array<std::vector<uint8_t>, kParts> present;
  workers.for_each(kParts, [&](int part) {
    present[part].resize(range);
    uint8_t* const marks = present[part].data();
    const int width = depth.samples.width();
    const int height = depth.samples.height();
    for (int y = height * part / kParts; y < height * (part + 1) / kParts; ++y) {
      const uint16_t* row = depth.samples.row(y);
#pragma GCC unroll 8
      for (int x = 0; x < width; ++x) marks[row[x]] = 1;
    }
  });
  std::vector<uint16_t> values;
  for (size_t first = 0; first < range; first += sizeof(uint64_t)) {
    std::array<uint64_t, kParts> any{};
    for (int part = 0; part < kParts; ++part) std::memcpy(&any[part], &present[part][first], sizeof(uint64_t));
    for (size_t value = first; (any[0] | any[1]) != 0 && value < first + sizeof(uint64_t); ++value) {
      if (present[0][value] | present[1][value]) values.push_back(static_cast<uint16_t>(value));
    }
  }
  return values;
}

void Palette::encode(std::vector<uint16_t> values, int bits, std::optional<uint16_t> hole, ByteWriter& out) {
  std::vector<uint16_t> additions = std::move(values);
  if (!hole_) {
    start(choose_hole(additions, hole));
    out.varint(*hole_);
  }
  std::erase_if(additions, [this](uint16_t value) { return value == hole_ || ranks_[value] != kHoleRank; });
  out.varint(additions.size());
  if (!additions.empty()) {
    BinaryEncoder coder;
    code_values(coder, additions, bits);
    out.block(coder.finish());
  }
  add(additions);
}

void Palette::decode(ByteReader& in, int bits) {
  const int largest = (1 << bits) - 1;
  if (!hole_) start(static_cast<uint16_t>(in.ranged(0, largest, "the hole value")));
  std::vector<uint16_t> additions(in.ranged(0, largest, "the palette's growth"));
  if (!additions.empty()) {
    BinaryDecoder coder(in.block());
    code_values(coder, additions, bits);
  }
  for (const uint16_t value : additions) {
    require(value != hole_ && ranks_[value] == kHoleRank, Fault::Damaged, "a palette value comes twice");
  }
  add(additions);
}

void Palette::start(uint16_t hole) {
  hole_ = hole;
  ranks_.assign(kValues, kHoleRank);
  values_.assign(kValues, hole);
}

void Palette::add(const std::vector<uint16_t>& additions) {
  moved_ranks_.clear();
  if (additions.empty()) return;
  const std::vector<uint16_t> before(values_.begin(), values_.begin() + static_cast<ptrdiff_t>(size_));
  std::merge(before.begin(), before.end(), additions.begin(), additions.end(), values_.begin());
  size_ += additions.size();
  for (size_t rank = 0; rank < size_; ++rank) ranks_[values_[rank]] = static_cast<uint16_t>(rank);
  for (const uint16_t value : before) moved_ranks_.push_back(ranks_[value]);
}

}  // namespace mvd::lossless
