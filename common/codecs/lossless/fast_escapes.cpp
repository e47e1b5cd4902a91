// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/fast_escapes.h"

#include <algorithm>
#include <bit>
#include <cstdlib>

#include "common/codecs/lossless/palette.h"

namespace mvd::lossless {
namespace {

// "Toward" is the side of the prediction on which the neighbour across the edge lies.
enum Kind : uint16_t {
  kAsBefore,
  // The shortest residual that escapes.
  kJustToward,
  kJustAway,
  // These have a distance: from the prediction, beyond the shortest residual; from the neighbour across the edge; or
  // from the sample in the map before.
  kToward,
  kAway,
  kPastEdge,
  kShortOfEdge,
  kNearBefore,
};
constexpr int kKindsWithDistance = Distributions::kSymbols - kToward;
constexpr int kShortestEscape = kLargestSmall + 1;

// Activity counts by its length in bits, up to here.
constexpr int kLevels = 11;
constexpr int kKindContexts = kLevels * 3 * 2 * 4;
// A gap that is wider than this is taken for a true edge.
constexpr int kSteepestSlope = 8;
// A length of kLongerStill or more is coded again, less that much, in a context of the next round.
constexpr int kLongerStill = Distributions::kSymbols - 1;
constexpr int kRounds = 3;
constexpr int kLengthContexts = kLevels * 2 * kKindsWithDistance;
constexpr int kLongestLength = 16;
static_assert(kFirstContexts + kKindContexts + kRounds * kLengthContexts <= Distributions::kMostContexts);

int escape_length_of(unsigned value) {
  return static_cast<int>(std::bit_width(2 * value + 1)) - 1;
}

int wrapped(int value) {
  return static_cast<int16_t>(value);
}

// A sample's surroundings, from its prediction, and mirrored so that the edge lies upward.
struct Site {
  int prediction;
  int sign;
  int edge;
  int before;
  int level;
  bool beside_hole;

  Site(const Neighbours& near, const Forecasts& forecasts, int i) : prediction(forecasts.predictions[i]) {
    const int gap = wrapped(forecasts.across_edge[i] - prediction);
    sign = gap >> 31 | 1;
    edge = gap * sign;
    const bool has_before = near.temporal != Temporal::Nothing && near.before[i] != Palette::kHoleRank;
    before = has_before ? offset_of(near.before[i]) : 0;
    level = std::min(escape_length_of(forecasts.activity[i]), kLevels - 1);
    beside_hole = forecasts.contexts[i] < kHoleContexts;
  }

  int offset_of(int rank) const { return wrapped((rank - prediction) * sign); }
  uint16_t rank_at(int offset) const { return static_cast<uint16_t>(prediction + offset * sign); }

  uint16_t kind_context() const {
    // The map before is of no help, lies away, lies toward, or lies across the edge.
    const bool across = edge >= kShortestEscape && 4 * std::abs(before - edge) < edge;
    const int of_before = (std::abs(before) >= kShortestEscape) * (1 + (before > 0)) + across;
    const int of_edge = (edge >= kShortestEscape) + (edge > kSteepestSlope);
    return static_cast<uint16_t>(kFirstContexts + ((level * 3 + of_edge) * 2 + beside_hole) * 4 + of_before);
  }

  uint16_t length_context(int kind) const {
    return static_cast<uint16_t>(kFirstContexts + kKindContexts + (level * 2 + beside_hole) * kKindsWithDistance +
                                 kind - kToward);
  }
};

// The encoder's choices among the kinds. Short residuals are always told from the prediction, which keeps their
// statistics sharp. A longer one is told from the edge or the map before only if that is so many times nearer.
constexpr int kLongestPlain = 6;
constexpr int kNearerEdge = 4;
constexpr int kNearerBefore = 6;

struct Escape {
  int kind;
  int distance;
};

Escape escape_for(const Site& site, int offset) {
  const int size = std::abs(offset);
  const int from_edge = offset - site.edge;
  const int from_before = offset - site.before;
  Escape escape = {kToward + (offset < 0), size - kShortestEscape - 1};
  if (size == kShortestEscape) escape.kind = kJustToward + (offset < 0);
  if (size <= kLongestPlain) return escape;
  if (from_before == 0) return {kAsBefore, 0};
  if (std::abs(from_edge) * kNearerEdge < size) return {kPastEdge + (from_edge < 0), std::abs(from_edge) - 1};
  if (std::abs(from_before) * kNearerBefore < size)
    return {kNearBefore, 2 * std::abs(from_before) - 1 - (from_before > 0)};
  return escape;
}

int offset_for(const Site& site, Escape escape) {
  const int distance = escape.distance + 1;
  const std::array<int, Distributions::kSymbols> offsets = {
      site.before,
      kShortestEscape,
      -kShortestEscape,
      kShortestEscape + distance,
      -kShortestEscape - distance,
      site.edge + distance,
      site.edge - distance,
      site.before + (distance % 2 ? (distance + 1) / 2 : -distance / 2)};
  return offsets[escape.kind];
}

}  // namespace

void EscapeCoder::add_contexts(Distributions& distributions) {
  distributions.add_contexts(kKindContexts + kRounds * kLengthContexts, {8, 8, 8, 8, 8, 8, 8, 8});
}

void EscapeCoder::encode(const Neighbours& near, const Forecasts& forecasts, int count, const uint16_t* ranks,
                         VectorRansEncoder& rans, RawBitWriter& raw) {
  int open = 0;
  for (int n = 0; n < count; ++n) {
    const Site site(near, forecasts, places_[n]);
    const Escape escape = escape_for(site, site.offset_of(ranks[places_[n]]));
    contexts_[n] = site.kind_context();
    symbols_[n] = static_cast<uint16_t>(escape.kind);
    if (escape.kind < kToward) continue;
    const int length = escape_length_of(escape.distance);
    const int raw_bits = std::max(length - 1, 0);
    raw.put(escape.distance & ((1 << raw_bits) - 1), raw_bits);
    length_contexts_[open] = site.length_context(escape.kind);
    lengths_[open++] = static_cast<uint16_t>(length);
  }
  rans.put(contexts_, symbols_, count);
  while (open > 0) {
    for (int n = 0; n < open; ++n) symbols_[n] = std::min<uint16_t>(lengths_[n], kLongerStill);
    rans.put(length_contexts_, symbols_, open);
    int longer = 0;
    for (int n = 0; n < open; ++n) {
      if (lengths_[n] < kLongerStill) continue;
      length_contexts_[longer] = length_contexts_[n] + kLengthContexts;
      lengths_[longer++] = lengths_[n] - kLongerStill;
    }
    open = longer;
  }
}

void EscapeCoder::decode(const Neighbours& near, const Forecasts& forecasts, int count, uint16_t* ranks, uint16_t* copy,
                         VectorRansDecoder& rans, RawBitReader& raw) {
  for (int n = 0; n < count; ++n) contexts_[n] = Site(near, forecasts, places_[n]).kind_context();
  BatchArray kinds;
  rans.get(contexts_, kinds, count);

  // Which of the escapes each length of the round belongs to.
  BatchArray owners;
  int open = 0;
  for (int n = 0; n < count; ++n) {
    lengths_[n] = 0;
    length_contexts_[open] = Site(near, forecasts, places_[n]).length_context(std::max<int>(kinds[n], kToward));
    owners[open] = static_cast<uint16_t>(n);
    open += kinds[n] >= kToward;
  }
  for (int round = 0; open > 0; ++round) {
    rans.get(length_contexts_, symbols_, open);
    int longer = 0;
    for (int n = 0; n < open; ++n) {
      lengths_[owners[n]] += symbols_[n];
      if (symbols_[n] < kLongerStill) continue;
      require(round + 1 < kRounds, Fault::Damaged, "a residual is too long");
      length_contexts_[longer] = length_contexts_[n] + kLengthContexts;
      owners[longer++] = owners[n];
    }
    open = longer;
  }

  for (int n = 0; n < count; ++n) {
    const int length = lengths_[n];
    require(length <= kLongestLength, Fault::Damaged, "a residual is too long");
    const int distance = (1 << length >> 1) + static_cast<int>(raw.get(std::max(length - 1, 0)));
    const Site site(near, forecasts, places_[n]);
    ranks[places_[n]] = copy[places_[n]] = site.rank_at(offset_for(site, {kinds[n], distance}));
  }
}

}  // namespace mvd::lossless
