// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/synth/colorizer.h"

#include <cmath>

#include "common/base/advice.h"

namespace mvd {
namespace {

using Pixel = std::array<uint8_t, 4>;
constexpr int kShades = 256;

std::array<Pixel, kShades> shades_of(Colormap colormap, const Backends& backends) {
  // Gray and Inferno start at black, which is kept for holes.
  const int darkest = colormap == Colormap::Gray || colormap == Colormap::Inferno ? 32 : 0;
  const std::optional<ColourTable> table =
      colormap == Colormap::Gray ? std::nullopt : std::optional(backends.colour_table(colormap));
  std::array<Pixel, kShades> shades{};
  for (int i = 0; i < kShades; ++i) {
    const auto grey = static_cast<uint8_t>(darkest + i * (kShades - darkest) / kShades);
    const auto [red, green, blue] = table ? (*table)[grey] : std::array{grey, grey, grey};
    shades[i] = {red, green, blue, UINT8_MAX};
  }
  return shades;
}

}  // namespace

// The range leaves out the extreme readings, and moves slowly, so that neither noise nor a passing hand makes it jump.
void Colorizer::follow_scene(const DepthMap& depth, const std::vector<float>& inverse) {
  constexpr int kOutlierShare = 50;
  constexpr float kFollowRate = 0.05F;
  constexpr int kSamplesAcross = 128;
  const int step = divide_up(depth.size().width, kSamplesAcross);
  std::vector<float> readings;
  for (int y = 0; y < depth.size().height; y += step) {
    for (int x = 0; x < depth.size().width; x += step) {
      if (const float value = inverse[depth.samples.at(x, y)]; value > 0) readings.push_back(value);
    }
  }
  if (readings.empty()) return;
  const auto ranked = [&readings](ptrdiff_t rank) {
    std::ranges::nth_element(readings, readings.begin() + rank);
    return readings[rank];
  };
  const ptrdiff_t outliers = std::ssize(readings) / kOutlierShare;
  const Range seen = {ranked(outliers), ranked(std::ssize(readings) - 1 - outliers)};
  const Range old = range_.value_or(seen);
  range_ = {std::lerp(old.far, seen.far, kFollowRate), std::lerp(old.near, seen.near, kFollowRate)};
}

Plane<Pixel> Colorizer::colorize(const Frame& frame, const ColorizeSettings& settings) {
  require(settings.view < std::ssize(frame.views) && !frame.views[settings.view].depth.empty(),
          {Fault::Input, Advice::GiveDepth}, "View ", settings.view, " has no depth to show.");
  require(settings.near == 0 || settings.far == 0 || settings.near < settings.far, Fault::Settings,
          "The near end is at ", settings.near, " and the far end at ", settings.far,
          ". Make the first the smaller, or 0 for automatic.");
  const View& view = frame.views[settings.view];
  const Rig rig(frame);
  const DepthFormat& format = view.geometry.depth_format;
  const auto& inverse = inverse_distances_.of(format, view.depth.bits, rig.focal_baseline(settings.view));
  follow_scene(view.depth, inverse);
  Range range = range_.value_or(Range{0, 1});
  // The table leaves this out of 1/z.
  const double offset = format.kind == DepthKind::Disparity ? rig.disparity_offset(settings.view) : 0;
  if (settings.near > 0) range.near = static_cast<float>(1 / settings.near - offset);
  if (settings.far > 0) range.far = static_cast<float>(1 / settings.far - offset);

  constexpr float kNarrowest = 1e-9F;
  const float shades_per_unit = kShades / std::max(range.near - range.far, kNarrowest);
  const auto shades = shades_of(settings.colormap, backends_);
  auto picture = Plane<Pixel>::uninitialised(view.depth.size());
  for (int y = 0; y < picture.height(); ++y) {
    for (int x = 0; x < picture.width(); ++x) {
      const float value = inverse[view.depth.samples.at(x, y)];
      const float shade = std::min(kShades - 1.F, std::max(0.F, (value - range.far) * shades_per_unit));
      picture.at(x, y) = value > 0 ? shades[static_cast<size_t>(shade)] : Pixel{0, 0, 0, UINT8_MAX};
    }
  }
  return picture;
}

}  // namespace mvd
