// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/mixing_coder.h"

#include "common/codecs/lossless/slices.h"

namespace mvd::lossless {
namespace {

// The values for the palette. Where values mostly follow each other, one that is missing among
// rare ones is missing by chance. It is put in, so that ranks keep to a straight surface.
std::vector<uint16_t> palette_values(const PlaneView<const uint16_t>& samples, int bits) {
  // A wider gap lies between two objects.
  constexpr int kWidestGap = 12;
  // Where the two sides of a gap have more samples than this, a value between them would have been seen.
  constexpr uint32_t kRare = 12;
  std::vector<uint32_t> counts(size_t{1} << bits);
  for (int y = 0; y < samples.height(); ++y) {
    for (int x = 0; x < samples.width(); ++x) ++counts[samples.at(x, y)];
  }
  std::vector<uint16_t> present;
  for (size_t value = 0; value < counts.size(); ++value) {
    if (counts[value]) present.push_back(static_cast<uint16_t>(value));
  }
  std::vector<uint16_t> values;
  // Values are dense where kLeastAdjacent of the kAround gaps on either side are of one.
  constexpr int kAround = 8;
  constexpr int kLeastAdjacent = 6;
  const int count = static_cast<int>(present.size());
  for (int i = 0; i < count; ++i) {
    values.push_back(present[i]);
    if (i == 0 || i + 1 == count || present[i + 1] - present[i] > kWidestGap) continue;
    int adjacent = 0;
    for (int j = std::max(i - kAround, 1); j < std::min(i + kAround, count); ++j) {
      adjacent += present[j] - present[j - 1] == 1;
    }
    if (adjacent < kLeastAdjacent || counts[present[i]] + counts[present[i + 1]] > kRare) continue;
    for (int value = present[i] + 1; value < present[i + 1]; ++value) values.push_back(static_cast<uint16_t>(value));
  }
  return values;
}

// Whether most readings equal both the one before and the one above.
bool is_stepped(const PlaneView<const uint16_t>& samples, std::optional<uint16_t> hole) {
  int64_t readings = 0;
  int64_t equal = 0;
  for (int y = 1; y < samples.height(); y += 4) {
    for (int x = 1; x < samples.width(); ++x) {
      const uint16_t value = samples.at(x, y);
      if (value == hole) continue;
      ++readings;
      equal += value == samples.at(x - 1, y) && value == samples.at(x, y - 1);
    }
  }
  return 2 * equal > readings;
}

// The row that gives two threads about the same work. The map has at least two rows.
int middle_of_work(const PlaneView<const uint16_t>& samples, std::optional<uint16_t> hole) {
  // Roughly the time that a sample takes: amid equal ones, as any other hole, and through the whole model.
  constexpr std::array kWork = {1, 4, 8};
  constexpr int kColumnStep = 4;
  std::vector<int64_t> work_above = {0};
  for (int y = 0; y < samples.height(); ++y) {
    int64_t work = work_above.back();
    for (int x = 0; x < samples.width(); x += kColumnStep) {
      const uint16_t value = samples.at(x, y);
      const bool flat = value == samples.clamped(x - kReach, y) && value == samples.clamped(x, y - kReach) &&
                        value == samples.clamped(x + kReach, y - 1) && value == samples.clamped(x - 1, y - 1);
      work += kWork[flat ? 0 : value == hole ? 1 : 2];
    }
    work_above.push_back(work);
  }
  const auto middle = std::ranges::lower_bound(work_above, work_above.back() / 2) - work_above.begin();
  return std::clamp(static_cast<int>(middle), 1, samples.height() - 1);
}

RankTables tables_of(const Palette& palette, int bits) {
  const std::vector<uint16_t>& values = palette.values();
  const uint16_t hole = values[Palette::kHoleRank];
  RankTables tables{std::vector<int32_t>(size_t{1} << bits), {values.begin(), std::ranges::find(values, hole)}, hole};
  int32_t rank = 0;
  for (int value = 0; value < std::ssize(tables.ranks); ++value) {
    while (rank + 1 < std::ssize(tables.values) && values[rank + 1] - value < value - values[rank]) ++rank;
    tables.ranks[value] = rank;
  }
  tables.ranks[hole] = kAbsent;
  return tables;
}

}  // namespace

void MixingCoder::open_slices(int middle) {
  const bool thorough = method_ != Method::Quick;
  const std::vector<SliceRows> all = method_ == Method::ThoroughHalves
                                         ? std::vector<SliceRows>{{0, middle}, {middle, size_.height}}
                                         : slice_rows(size_, thorough ? kSamplesPerThoroughSlice : kSamplesPerSlice);
  slices_.clear();
  slices_.reserve(all.size());
  for (const SliceRows& rows : all) slices_.emplace_back(size_.width, rows.top, rows.end, thorough);
}

References MixingCoder::references(const PlaneView<const uint16_t>& warped) const {
  return warped.empty() ? References{earlier_[0], earlier_[1], false, stepped_}
                        : References{warped, earlier_[0], true, stepped_};
}

Plane<const uint16_t> MixingCoder::remember(const Plane<const uint16_t>& samples) {
  earlier_ = {samples, earlier_[0]};
  return samples;
}

Plane<const uint16_t> MixingCoder::encode(const Choices& choices, std::optional<uint16_t> hole,
                                          const PlaneView<const uint16_t>& warped, const Workers& workers,
                                          ByteWriter& out) {
  if (earlier_[0].empty()) {
    stepped_ = is_stepped(choices.rounded, hole);
    out.byte(stepped_);
    const int middle = method_ == Method::ThoroughHalves ? middle_of_work(choices.rounded, hole) : 0;
    if (middle > 0) out.varint(middle);
    open_slices(middle);
  }
  palette_.encode(palette_values(choices.rounded, bits_), bits_, hole, out);
  const RankTables tables = tables_of(palette_, bits_);
  const auto samples = Plane<uint16_t>::uninitialised(size_);
  std::vector<Bytes> coded(slices_.size());
  workers.for_each(static_cast<int>(slices_.size()), [&](int index) {
    coded[index] = slices_[index].encode(choices, references(warped), tables, samples);
  });
  for (const Bytes& slice : coded) out.block(slice);
  return remember(samples);
}

Plane<const uint16_t> MixingCoder::decode(ByteReader& in, const PlaneView<const uint16_t>& warped,
                                          const Workers& workers) {
  if (earlier_[0].empty()) {
    stepped_ = in.ranged(0, 1, "the kind of map");
    open_slices(method_ == Method::ThoroughHalves ? in.ranged(1, size_.height - 1, "the row between slices") : 0);
  }
  palette_.decode(in, bits_);
  const RankTables tables = tables_of(palette_, bits_);
  std::vector<ByteSpan> coded(slices_.size());
  for (ByteSpan& slice : coded) slice = in.block();
  const auto samples = Plane<uint16_t>::uninitialised(size_);
  workers.for_each(static_cast<int>(slices_.size()),
                   [&](int index) { slices_[index].decode(coded[index], references(warped), tables, samples); });
  return remember(samples);
}

}  // namespace mvd::lossless
