// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/base/frame.h"

#include "common/base/limits.h"

namespace mvd {
namespace {

void check_samples(int64_t samples) {
  require(samples <= kMaxFrameSamples, Fault::Limit, "A frame of ", samples,
          " samples passes the limit of 2^28 samples over all planes. Use fewer or smaller pictures.");
}

}  // namespace

const char* name_of(Role role) {
  constexpr std::array kNames = {"texture", "depth", "infrared", "confidence"};
  return kNames.at(static_cast<size_t>(role));
}

bool View::has(Role role) const {
  return role == Role::Texture ? !texture.empty() : role == Role::Depth ? !depth.empty() : extras.contains(role);
}

Texture Texture::cropped(Size to) const {
  return {{planes[0].cropped(to), planes[1].cropped(chroma_size(to)), planes[2].cropped(chroma_size(to))}, colorimetry};
}

Canvas::Canvas(Size size)
    : planes{Plane<uint8_t>(size), Plane<uint8_t>(chroma_size(size)), Plane<uint8_t>(chroma_size(size))} {}

bool Layout::has_texture() const {
  return std::any_of(views.begin(), views.end(), [](const ViewLayout& view) { return !view.texture.empty(); });
}

bool Layout::has_depth() const {
  return std::any_of(views.begin(), views.end(), [](const ViewLayout& view) { return !view.depth.empty(); });
}

Layout layout_of(const Frame& frame) {
  Layout layout;
  for (const View& view : frame.views) {
    ViewLayout& shape = layout.views.emplace_back();
    if (!view.texture.empty()) {
      shape.texture = view.texture.size();
      shape.colorimetry = view.texture.colorimetry;
    }
    if (!view.depth.empty()) {
      shape.depth = view.depth.size();
      shape.depth_bits = view.depth.bits;
    }
  }
  return layout;
}

std::vector<ViewGeometry> geometry_of(const Frame& frame) {
  std::vector<ViewGeometry> geometry;
  geometry.reserve(frame.views.size());
  for (const View& view : frame.views) geometry.push_back(view.geometry);
  return geometry;
}

void check_limits(Size size) {
  require(size.width <= kMaxSide && size.height <= kMaxSide, Fault::Limit, "A picture of ", size.width, "x",
          size.height, " passes the limit of ", kMaxSide, " pixels a side. Scale it down.");
}

int64_t samples_of(const Layout& layout) {
  int64_t samples = 0;
  for (const ViewLayout& view : layout.views) {
    samples += view.texture.area() + 2 * chroma_size(view.texture).area() + view.depth.area();
  }
  return samples;
}

void check_limits(const Layout& layout) {
  require(layout.views.size() <= kMaxViews, Fault::Limit, layout.views.size(), " views pass the limit of ", kMaxViews,
          " views. Split them over several streams.");
  for (const ViewLayout& view : layout.views) {
    check_limits(view.texture);
    check_limits(view.depth);
  }
  check_samples(samples_of(layout));
}

void check_limits(const Frame& frame) {
  const Layout layout = layout_of(frame);
  check_limits(layout);
  int64_t samples = samples_of(layout);
  for (const View& view : frame.views) {
    for (const auto& [role, plane] : view.extras) {
      check_limits(plane.size());
      samples += plane.size().area();
    }
    for (const auto& component : view.exact.components) samples += component.size().area();
  }
  check_samples(samples);
}

}  // namespace mvd
