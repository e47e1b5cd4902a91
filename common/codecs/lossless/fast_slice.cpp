// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/fast_slice.h"

#include "common/codecs/lossless/fast_escapes.h"
#include "common/codecs/lossless/wavefront.h"

namespace mvd::lossless {
namespace {

// The encoder chooses a slice's mode from one row in so many.
constexpr int kRowStep = 16;
// In a slice's first byte, above its use of the map before.
constexpr int kFineFlag = 4;

// Too large for the small stacks of WebAssembly and of some threads.
struct Workspace {
  Wavefront wavefront;
  Forecasts forecasts{};
  BatchArray symbols{};
  EscapeCoder escapes{};

  Workspace(Size size, SliceMode mode, const PlaneView<const uint16_t>& before, const Palette& palette)
      : wavefront(size, mode, before, palette) {}
};

// Reading the map before takes a quarter of the time and spreads the statistics over more contexts. It pays where its
// corners, the samples that a plane does not predict, are still in their places: as with a still camera, but not a
// hand-held one. Those that are found with the opposite sign tell how many agree by chance.
Temporal choose_temporal(const PlaneView<const uint16_t>& before, const PlaneView<const uint16_t>& samples,
                         Temporal last) {
  // The share of corners that must be kept. A sensor's noise leaves a few percent even in a still scene, too few to
  // make up for the contexts that must be learnt; only clean depth keeps enough to predict from. Half as much keeps a
  // choice, and so the contexts that have been learnt.
  constexpr int kPerMilleForContexts = 80;
  constexpr int kPerMilleForPredictions = 250;
  if (before.empty()) return Temporal::Nothing;
  int64_t corners = 0;
  int64_t kept = 0;
  for (int y = 1; y < before.height(); y += kRowStep) {
    const auto corner = [y](const PlaneView<const uint16_t>& map, int x) {
      return static_cast<int16_t>(map.at(x, y) - map.at(x - 1, y) - map.at(x, y - 1) + map.at(x - 1, y - 1));
    };
    int16_t row_corners = 0;
    int16_t row_kept = 0;
    for (int x = 1; x < before.width(); ++x) {
      const int16_t now = corner(samples, x);
      const int16_t then = corner(before, x);
      row_corners = static_cast<int16_t>(row_corners + (now != 0));
      row_kept = static_cast<int16_t>(row_kept + (now == then) - (now == static_cast<int16_t>(-then)));
    }
    corners += row_corners;
    kept += row_kept;
  }
  const auto reaches = [&](Temporal use, int per_mille) {
    return 1000 * kept > (last >= use ? per_mille / 2 : per_mille) * corners;
  };
  if (reaches(Temporal::Predictions, kPerMilleForPredictions)) return Temporal::Predictions;
  return reaches(Temporal::Contexts, kPerMilleForContexts) ? Temporal::Contexts : Temporal::Nothing;
}

// A sensor repeats a value over most of a surface. Where most samples differ from the one above, steps are fine.
bool is_finely_stepped(const PlaneView<const uint16_t>& samples) {
  int64_t steps = 0;
  int64_t seen = 0;
  for (int y = 1; y < samples.height(); y += kRowStep) {
    int16_t row_steps = 0;
    for (int x = 0; x < samples.width(); ++x) {
      row_steps = static_cast<int16_t>(row_steps + (samples.at(x, y) != samples.at(x, y - 1)));
    }
    steps += row_steps;
    seen += samples.width();
  }
  return 2 * steps > seen;
}

}  // namespace

Distributions& FastSlice::distributions() {
  if (distributions_.sums.empty()) {
    // In sixteenths of a sighting, by FirstSymbol: what each class of context mostly sees, held lightly.
    distributions_.add_contexts(kHoleContexts, {1, 3, 12, 3, 1, 16, 1, 4});
    distributions_.add_contexts(kCalmContexts, {1, 6, 24, 10, 1, 1, 0, 1});
    distributions_.add_contexts(kBusyContexts, {5, 10, 20, 12, 6, 1, 4, 12});
    EscapeCoder::add_contexts(distributions_);
  }
  return distributions_;
}

Bytes FastSlice::encode(const PlaneView<const uint16_t>& samples, const PlaneView<const uint16_t>& before,
                        const Palette& palette) {
  const FastKernels& kernels = fast_kernels(kernels_);
  temporal_ = choose_temporal(before, samples, temporal_);
  const SliceMode mode = {temporal_, is_finely_stepped(samples)};
  const auto workspace = std::make_unique<Workspace>(samples.size(), mode, before, palette);
  auto& [wavefront, forecasts, symbols, escapes] = *workspace;
  VectorRansEncoder rans(distributions(), kernels_);
  RawBitWriter raw;
  for (int first = 0; first < wavefront.diagonals(); first += Wavefront::kTile) {
    wavefront.open_tile(first);
    wavefront.read_tile(first, samples);
    for (int t = first; t < std::min(first + Wavefront::kTile, wavefront.diagonals()); ++t) {
      const int count = wavefront.length(t);
      const Neighbours near = wavefront.neighbours(t);
      const uint16_t* const ranks = wavefront.ranks(t);
      kernels.predict(near, count, forecasts);
      const int escaped = kernels.to_symbols(forecasts, ranks, count, symbols, wavefront.coded(t), escapes.places());
      wavefront.extend(t);
      rans.put(forecasts.contexts, symbols, count);
      if (escaped > 0) escapes.encode(near, forecasts, escaped, ranks, rans, raw);
    }
  }
  ByteWriter out;
  out.byte(static_cast<int>(mode.temporal) + mode.fine * kFineFlag);
  out.block(rans.finish());
  out.raw(raw.finish());
  return out.take();
}

void FastSlice::decode(ByteSpan bytes, const PlaneView<const uint16_t>& before, const Palette& palette,
                       const PlaneView<uint16_t>& samples) {
  const FastKernels& kernels = fast_kernels(kernels_);
  ByteReader in(bytes);
  const Temporal most = before.empty() ? Temporal::Nothing : Temporal::Predictions;
  const int flags = in.byte();
  const SliceMode mode = {static_cast<Temporal>(flags & ~kFineFlag), (flags & kFineFlag) != 0};
  require(mode.temporal <= most, Fault::Damaged, "a slice's use of the map before is out of range");
  const auto workspace = std::make_unique<Workspace>(samples.size(), mode, before, palette);
  auto& [wavefront, forecasts, symbols, escapes] = *workspace;
  VectorRansDecoder rans(distributions(), in.block(), kernels_);
  RawBitReader raw(in.rest());
  for (int first = 0; first < wavefront.diagonals(); first += Wavefront::kTile) {
    wavefront.open_tile(first);
    for (int t = first; t < std::min(first + Wavefront::kTile, wavefront.diagonals()); ++t) {
      const int count = wavefront.length(t);
      const Neighbours near = wavefront.neighbours(t);
      const CodedDiagonal coded = wavefront.coded(t);
      uint16_t* const ranks = wavefront.ranks(t);
      kernels.predict(near, count, forecasts);
      rans.get(forecasts.contexts, symbols, count);
      const int escaped = kernels.to_ranks(forecasts, symbols, count, ranks, coded, escapes.places());
      if (escaped > 0) escapes.decode(near, forecasts, escaped, ranks, coded.ranks, rans, raw);
      wavefront.extend(t);
    }
    wavefront.write_tile(first, samples);
  }
  rans.finish();
}

}  // namespace mvd::lossless
