// SPDX-License-Identifier: LGPL-2.1-or-later
// Pictures, cameras and depth formats, between Python and C.
#pragma once

#include "calls.h"

namespace mvd_python {

// Arrays come and go by Python's buffer protocol. pybind11's own array class reads numpy's structures, and before
// version 2.12 it misreads those of numpy 2 without an error.
inline py::buffer empty_array(int height, int width, int channels, const char* type) {
  const py::tuple shape = channels > 1 ? py::make_tuple(height, width, channels) : py::make_tuple(height, width);
  return py::module_::import("numpy").attr("empty")(shape, type);
}

// The picture is valid while the array lives.
inline mvd_picture picture_of(const py::buffer& array) {
  const py::buffer_info info = array.request();
  const char type = info.format.empty() ? '?' : info.format.back();
  const bool is_rgb = info.ndim == 3 && info.shape[2] == 3 && type == 'B';
  const mvd_format format = is_rgb           ? MVD_RGB
                            : info.ndim != 2 ? MVD_ABSENT
                            : type == 'B'    ? MVD_U8
                            : type == 'H'    ? MVD_U16
                            : type == 'f'    ? MVD_F32
                                             : MVD_ABSENT;
  if (format == MVD_ABSENT || !PyBuffer_IsContiguous(info.view(), 'C'))
    throw py::value_error("The array is no picture.");
  const auto side = [&info](int axis) { return static_cast<int>(std::min<py::ssize_t>(info.shape[axis], INT32_MAX)); };
  return {format, side(1), side(0), {info.ptr}};
}

// Figures, distortion, whether it is a fisheye, and the picture's size.
using Lens = std::tuple<std::array<double, 5>, std::array<double, 14>, bool, std::array<int, 2>>;
// The rotation and the centre.
using Pose = std::pair<std::array<double, 9>, std::array<double, 3>>;

using Camera = std::pair<std::optional<Lens>, std::optional<Pose>>;
// The kind, the scale, near, far, and whether z is the world's.
using Format = std::tuple<int, double, double, double, bool>;
using Size = std::pair<int, int>;

inline mvd_camera to_c(const Camera& camera) {
  const auto& [lens, pose] = camera;
  mvd_camera c = {};
  if (lens) {
    const auto& [figures, distortion, fisheye, size] = *lens;
    c = {1, figures[0], figures[1], figures[2], figures[3], figures[4], fisheye, {}, size[0], size[1]};
    std::ranges::copy(distortion, c.distortion);
  }
  if (pose) {
    c.has_pose = 1;
    std::ranges::copy(pose->first, c.rotation);
    std::ranges::copy(pose->second, c.centre);
  }
  return c;
}

inline Camera from_c(const mvd_camera& c) {
  const Lens lens = {
      {c.fx, c.fy, c.cx, c.cy, c.skew}, std::to_array(c.distortion), c.fisheye != 0, {c.width, c.height}};
  const Pose pose = {std::to_array(c.rotation), std::to_array(c.centre)};
  return {c.has_intrinsics ? std::optional(lens) : std::nullopt, c.has_pose ? std::optional(pose) : std::nullopt};
}

inline mvd_depth_format to_c(const Format& format) {
  const auto& [kind, scale, near, far, world_z] = format;
  return {static_cast<mvd_depth_kind>(kind), scale, near, far, world_z};
}

inline Format from_c(const mvd_depth_format& c) {
  return {c.kind, c.scale, c.z_near, c.z_far, c.world_z != 0};
}

inline mvd_format depth_samples(int bytes) {
  return bytes == 1 ? MVD_U8 : bytes == 2 ? MVD_U16 : MVD_F32;
}

inline std::optional<Size> size_of(const mvd_picture& shape) {
  return shape.format == MVD_ABSENT ? std::nullopt : std::optional(std::pair(shape.width, shape.height));
}

}  // namespace mvd_python
