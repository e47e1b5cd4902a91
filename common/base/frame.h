// SPDX-License-Identifier: LGPL-2.1-or-later
// One instant of multi-view video plus depth.
#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "common/base/camera.h"
#include "common/base/depth_format.h"
#include "common/base/exact_texture.h"
#include "common/base/plane.h"
#include "common/base/timing.h"

namespace mvd {

/// Code points of ITU-T H.273; the defaults are BT.601.
struct Colorimetry {
  uint8_t primaries = 6;
  uint8_t transfer = 6;
  uint8_t matrix = 6;
  bool full_range = false;
  /// Chroma samples lie on the even luma columns, not between two.
  bool chroma_cosited = false;

  bool operator==(const Colorimetry&) const = default;
};

inline Size chroma_size(Size luma) {
  return {divide_up(luma.width, 2), divide_up(luma.height, 2)};
}

/// An 8-bit 4:2:0 picture: Y, Cb, Cr.
struct Texture {
  std::array<Plane<const uint8_t>, 3> planes;
  Colorimetry colorimetry;

  const Plane<const uint8_t>& luma() const { return planes[0]; }
  Size size() const { return luma().size(); }
  bool empty() const { return luma().empty(); }
  /// The top-left part, sharing the samples.
  Texture cropped(Size to) const;
};

/// A texture that is being written.
struct Canvas {
  std::array<Plane<uint8_t>, 3> planes;

  explicit Canvas(Size size);
  Texture finished(const Colorimetry& colorimetry) const { return {{planes[0], planes[1], planes[2]}, colorimetry}; }
};

/// 8-bit depth is held in 16-bit samples too, so that each algorithm exists once.
struct DepthMap {
  Plane<const uint16_t> samples;
  int bits = 16;
  /// With kFloatBits, these stand in place of the samples.
  Plane<const float> floats;

  bool is_float() const { return bits == kFloatBits; }
  Size size() const { return is_float() ? floats.size() : samples.size(); }
  bool empty() const { return size().empty(); }
};

/// What a picture is to its view. The numbers are part of the stream format and of the C APIs.
enum class Role : uint8_t { Texture = 0, Depth = 1, Infrared = 2, Confidence = 3 };
inline constexpr std::array kRoles = {Role::Texture, Role::Depth, Role::Infrared, Role::Confidence};
inline constexpr std::array kExtraRoles = {Role::Infrared, Role::Confidence};
const char* name_of(Role role);

/// Samples of 8 or 16 bits that no codec interprets, held as depth is.
using ExtraPlane = DepthMap;

struct ViewGeometry {
  DepthFormat depth_format;
  Camera texture_camera;
  /// Whatever this lacks is the texture camera's: the depth is registered.
  Camera depth_camera;

  bool operator==(const ViewGeometry&) const = default;
};

/// Either picture may be empty, and they may differ in size.
struct View {
  Texture texture;
  DepthMap depth;
  ViewGeometry geometry;
  /// By one of kExtraRoles.
  std::map<Role, ExtraPlane> extras;
  /// What `texture` was converted from, where that is to be kept.
  ExactTexture exact;
  std::array<Stamp, kRoles.size()> stamps;

  bool has(Role role) const;
  Stamp& stamp(Role role) { return stamps[static_cast<size_t>(role)]; }
  const Stamp& stamp(Role role) const { return stamps[static_cast<size_t>(role)]; }
};

struct Frame {
  std::vector<View> views;
  /// The caller's tag. It follows the frame through codecs that hold frames back or reorder them.
  int64_t id = 0;
  Timing timing;
};

/// The shape of a view. An absent picture has an empty size, and the defaults beside it.
struct ViewLayout {
  Size texture;
  Colorimetry colorimetry;
  Size depth;
  int depth_bits = 16;

  bool operator==(const ViewLayout&) const = default;
};

struct Layout {
  std::vector<ViewLayout> views;

  bool has_texture() const;
  bool has_depth() const;
  bool operator==(const Layout&) const = default;
};

Layout layout_of(const Frame& frame);
std::vector<ViewGeometry> geometry_of(const Frame& frame);

/// Throws Fault::Limit, naming the limit that is passed.
void check_limits(Size size);
void check_limits(const Layout& layout);
/// Extra planes count too.
void check_limits(const Frame& frame);
/// Over all planes.
int64_t samples_of(const Layout& layout);

}  // namespace mvd
