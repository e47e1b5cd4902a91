// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/mixing_slice.h"

#include <utility>

namespace mvd::lossless {
namespace {

// The ranks of the last few rows of a map, with a margin of absent samples.
class RankRows {
 public:
  static constexpr int kRows = kReach + 1;

  explicit RankRows(int width) : width_(width), ranks_(static_cast<size_t>(kRows) * (width + 2 * kReach), kAbsent) {}

  int32_t* row(int y) { return &ranks_[static_cast<size_t>((y + kRows) % kRows) * (width_ + 2 * kReach) + kReach]; }

  void load(const PlaneView<const uint16_t>& map, int y, const RankTables& tables) {
    if (map.empty()) return;
    if (y < 0 || y >= map.height()) {
      std::fill_n(row(y), width_, kAbsent);
    } else {
      std::transform(map.row(y), map.row(y) + width_, row(y), [&](uint16_t value) { return tables.ranks[value]; });
    }
  }

 private:
  int width_;
  std::vector<int32_t> ranks_;
};

// The length of the run of equal samples so far, and of the one before.
struct Run {
  static constexpr int kLongest = 40;
  int length = 0;
  int before = 0;

  void follow(bool same) {
    before = same ? before : length;
    length = same ? std::min(length + 1, kLongest) : 0;
  }
};

Candidates candidates_for(const Choices& choices, int x, int y, const RankTables& tables) {
  const int32_t preferred = tables.ranks[choices.rounded.at(x, y)];
  Candidates candidates{preferred, preferred, preferred};
  if (preferred < 0 || !choices.ladder) return candidates;
  const auto [nearest_rung, lowest, highest] = choices.ladder->rungs(choices.original.at(x, y));
  while (candidates.lowest > 0 && tables.values[candidates.lowest - 1] >= lowest) --candidates.lowest;
  while (candidates.highest + 1 < std::ssize(tables.values) && tables.values[candidates.highest + 1] <= highest)
    ++candidates.highest;
  return candidates;
}

}  // namespace

MixingSlice::MixingSlice(int width, int top, int end, bool thorough)
    : top_(top), end_(end), error_size_{width + 2 * kReach, end - top + 2 * kReach}, errors_(error_size_.area()) {
  if (thorough) model_.emplace<ThoroughModel>();
}

template <class Coder, class Model>
[[gnu::flatten]] void MixingSlice::code(Coder& coder, Model& model, const Choices& choices,
                                        const References& references, const RankTables& tables,
                                        const PlaneView<uint16_t>& samples) {
  constexpr int kReferenceReach = 2;
  const int width = samples.width();
  RankRows own(width);
  RankRows first(width);
  RankRows second(width);
  std::vector<Run> columns(width);
  const auto load_references = [&](int y) {
    first.load(references.first, y, tables);
    second.load(references.second, y, tables);
  };
  for (int y = top_ - kReferenceReach; y < top_ + kReferenceReach; ++y) load_references(y);

  Window window;
  Place place{.ranks = static_cast<int32_t>(tables.values.size()),
              .stepped = references.stepped,
              .warped = references.warped,
              .error_stride = error_size_.width};
  for (int y = top_; y < end_; ++y) {
    load_references(y + kReferenceReach);
    std::array<const int32_t*, kLanes> sources;
    for (int lane = 0; lane < kLanes; ++lane) {
      RankRows& rows = lane < kFirstLane ? own : lane < kSecondLane ? first : second;
      sources[lane] = rows.row(y + kOffsets[lane].y) + kOffsets[lane].x;
    }
    int32_t* const ranks = own.row(y);
    place.errors = &errors_[static_cast<size_t>(y - top_ + kReach) * error_size_.width + kReach];
    Run across;
    for (int x = 0; x < width; ++x, ++place.errors) {
      gather<Model::kLanesRead>(sources, x, window);
      place.column = x;
      place.runs = {across.length, columns[x].length, across.before, columns[x].before};
      Candidates candidates;
      if constexpr (!Coder::kReads) candidates = candidates_for(choices, x, y, tables);
      const int32_t rank = ranks[x] = model.code(coder, window, place, candidates);
      samples.at(x, y) = rank < 0 ? tables.hole : tables.values[rank];
      across.follow(rank == window.lanes[kWest]);
      columns[x].follow(rank == window.lanes[kNorth]);
    }
  }
}

Bytes MixingSlice::encode(const Choices& choices, const References& references, const RankTables& tables,
                          const PlaneView<uint16_t>& samples) {
  BinaryEncoder coder;
  std::visit([&](auto& model) { code(coder, model, choices, references, tables, samples); }, model_);
  return coder.finish();
}

void MixingSlice::decode(ByteSpan bytes, const References& references, const RankTables& tables,
                         const PlaneView<uint16_t>& samples) {
  BinaryDecoder coder(bytes);
  std::visit([&](auto& model) { code(coder, model, {}, references, tables, samples); }, model_);
}

}  // namespace mvd::lossless
