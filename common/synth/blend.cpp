// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/synth/blend.h"

#include "common/base/rgb.h"
#include "common/synth/inpainting.h"
#include "common/synth/recall.h"

namespace mvd::synth {
namespace {

// By source: how much brighter than the first it shows the points that both see.
std::vector<double> exposures(std::span<const Source> sources, const Target& target, const Workers& workers) {
  // Odd rows have no chroma to fetch.
  constexpr int kRowStep = 8;
  // A larger difference is a mismatch, not an exposure.
  constexpr int kLargestDifference = 24;
  const Size size = target.camera.intrinsics.size;
  const Layer first(sources[0].reference, target, kGrowth, workers);
  std::vector<double> ratios = {1};
  LayerRow a(size.width);
  LayerRow b(size.width);
  for (const Source& source : sources.subspan(1)) {
    const Layer other(source.reference, target, kGrowth, workers);
    const std::array readers = {first.reader(), other.reader()};
    // A row's worth of agreement to start with, so that a small overlap says little.
    std::array<int64_t, 2> sums = {int64_t{UINT8_MAX} * size.width, int64_t{UINT8_MAX} * size.width};
    for (int y = 1; y < size.height; y += kRowStep) {
      readers[0]->read(y, a);
      readers[1]->read(y, b);
      for (int x = 0; x < size.width; ++x) {
        const auto [far, near] = std::minmax(a.nearness.data()[x], b.nearness.data()[x]);
        const int here = a.colours[0].data()[x];
        const int there = b.colours[0].data()[x];
        if (far == 0 || near - far > kSameSurface || std::abs(here - there) > kLargestDifference) continue;
        sums = {sums[0] + here, sums[1] + there};
      }
    }
    ratios.push_back(static_cast<double>(sums[1]) / static_cast<double>(sums[0]));
  }
  return ratios;
}

// Brings each source to the exposure of their blend, so that no seam shows where one alone sees the scene.
void match_exposures(std::span<Source> sources, const Target& target, const Workers& workers) {
  const std::vector<double> ratios = exposures(sources, target, workers);
  double blended = 0;
  double total = 0;
  for (size_t i = 0; i < sources.size(); ++i) {
    blended += sources[i].weight * ratios[i];
    total += sources[i].weight;
  }
  for (size_t i = 0; i < sources.size(); ++i) {
    // Less than this shows no seam, and rounding would cost more than matching gains.
    constexpr double kUnseen = 0.015;
    const double excess = blended / total / ratios[i] - 1;
    const auto gain = static_cast<float>(1 + excess - std::clamp(excess, -kUnseen, kUnseen));
    if (gain == 1) continue;
    std::array<uint8_t, UINT8_MAX + 1> table{};
    for (size_t value = 0; value < table.size(); ++value) table[value] = nearest_byte(gain * static_cast<float>(value));
    Plane<const uint8_t>& luma = sources[i].reference.texture.planes[0];
    const auto matched = Plane<uint8_t>::uninitialised(luma.size());
    for (int y = 0; y < luma.height(); ++y) {
      std::transform(luma.row(y), luma.row(y) + luma.width(), matched.row(y),
                     [&](uint8_t value) { return table[value]; });
    }
    luma = matched;
  }
}

Plane<int16_t> render_once(std::span<const Source> sources, const Target& target, int growth, const PictureView& out,
                           const Workers& workers) {
  Plane<int16_t> nearness = blend_live(sources, target, growth, out, workers);
  const Reference& first = sources[0].reference;
  Plane<int16_t> known = nearness;
  Holes holes(known, first.camera, target.camera, workers);
  if (first.background && !holes.empty()) {
    known = recall(*first.background, holes, nearness, target, out, workers);
    holes = Holes(known, first.camera, target.camera, workers);
  }
  inpaint(holes, known, out, workers);
  return nearness;
}

}  // namespace

Plane<int16_t> blend(std::span<const Source> given, const Target& target, SpeedPreset preset, const PictureView& out,
                     const Workers& workers) {
  std::vector<Source> sources(given.begin(), given.end());
  if (sources.size() > 1 && preset != SpeedPreset::Fast) match_exposures(sources, target, workers);
  Plane<int16_t> nearness = render_once(sources, target, kGrowth, out, workers);
  if (preset != SpeedPreset::Best) return nearness;

  const Canvas narrow(out[0].size());
  const Canvas wide(out[0].size());
  render_once(sources, target, kGrowth - 1, view_of(narrow), workers);
  render_once(sources, target, kGrowth + 1, view_of(wide), workers);
  // In sixteenths.
  constexpr int kNarrowShare = 2;
  constexpr int kWideShare = 5;
  for (size_t plane = 0; plane < out.size(); ++plane) {
    for (int y = 0; y < out[plane].height(); ++y) {
      uint8_t* row = out[plane].row(y);
      const uint8_t* narrow_row = narrow.planes[plane].row(y);
      const uint8_t* wide_row = wide.planes[plane].row(y);
      for (int x = 0, width = out[plane].width(); x < width; ++x) {
        row[x] += (kNarrowShare * (narrow_row[x] - row[x]) + kWideShare * (wide_row[x] - row[x]) + 8) >> 4;
      }
    }
  }
  return nearness;
}

}  // namespace mvd::synth
