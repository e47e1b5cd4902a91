// SPDX-License-Identifier: LGPL-2.1-or-later
// Frames.
#include "values.h"

namespace mvd_python {
namespace {

void set_planes(const Frame& frame, int view, const std::array<py::buffer, 3>& planes, int matrix, bool full_range) {
  mvd_picture picture = picture_of(planes[0]);
  for (size_t i = 1; i < planes.size(); ++i) {
    const mvd_picture chroma = picture_of(planes[i]);
    if (picture.format != MVD_U8 || chroma.format != MVD_U8 || chroma.width != (picture.width + 1) / 2 ||
        chroma.height != (picture.height + 1) / 2) {
      throw py::value_error("The two chroma planes must have half the luma's width and height, rounded up.");
    }
    picture.planes[i] = chroma.planes[0];
  }
  picture.format = MVD_I420;
  picture.matrix = matrix;
  picture.full_range = full_range;
  call_freely(mvd_frame_set_picture, frame.get(), view, MVD_TEXTURE, &picture);
}

std::optional<py::buffer> get_picture(const Frame& frame, int view, mvd_role role) {
  mvd_picture shape;
  mvd_frame_describe_picture(frame.get(), view, role, &shape);
  if (shape.format == MVD_ABSENT) return std::nullopt;
  const char* type = shape.format == MVD_U16 ? "uint16" : shape.format == MVD_F32 ? "float32" : "uint8";
  const py::buffer array = empty_array(shape.height, shape.width, role == MVD_TEXTURE ? 3 : 1, type);
  const mvd_picture into = picture_of(array);
  call_freely(mvd_frame_copy_picture, frame.get(), view, role, &into);
  return array;
}

template <auto kCopy, int kChannels, class T = float>
py::buffer get_by_sample(const Frame& frame, int view) {
  mvd_picture shape;
  mvd_frame_describe_picture(frame.get(), view, MVD_DEPTH, &shape);
  py::buffer array = empty_array(shape.height, shape.width, kChannels, std::is_same_v<T, float> ? "float32" : "uint8");
  const py::buffer_info values = array.request(true);
  call_freely(kCopy, frame.get(), view, static_cast<T*>(values.ptr), static_cast<size_t>(values.size));
  return array;
}

}  // namespace

void bind_frame(py::module_& module) {
  py::enum_<mvd_role>(module, "Role", py::module_local())
      .value("TEXTURE", MVD_TEXTURE)
      .value("DEPTH", MVD_DEPTH)
      .value("INFRARED", MVD_INFRARED)
      .value("CONFIDENCE", MVD_CONFIDENCE);
  py::class_<Frame>(module, "Frame", py::module_local())
      .def(py::init([](int views) { return make<Frame>(mvd_frame_new, views); }))
      .def("set_time", [](const Frame& self, int64_t pts) { mvd_frame_set_timing(self.get(), pts, 0); })
      .def("set_picture",
           [](const Frame& self, int view, mvd_role role, const py::buffer& array) {
             const mvd_picture picture = picture_of(array);
             call_freely(mvd_frame_set_picture, self.get(), view, role, &picture);
           })
      .def("set_planes", set_planes)
      .def("picture", get_picture)
      .def("metres", get_by_sample<mvd_frame_copy_metres, 1>)
      .def("points", get_by_sample<mvd_frame_copy_points, 3>)
      .def("world_points", get_by_sample<mvd_frame_copy_world_points, 3>)
      .def("point_colors", get_by_sample<mvd_frame_copy_point_colors, 4, uint8_t>)
      .def("align", [](const Frame& self, mvd_role to) { return make<Frame>(mvd_frame_align, self.get(), to); })
      .def("set_stamp",
           [](const Frame& self, int view, mvd_role role, std::optional<int64_t> time, bool repeat) {
             const mvd_stamp stamp = {time.has_value(), time.value_or(0), repeat};
             call(mvd_frame_set_stamp, self.get(), view, role, &stamp);
           })
      .def("stamp",
           [](const Frame& self, int view, mvd_role role) {
             mvd_stamp stamp;
             call(mvd_frame_get_stamp, self.get(), view, role, &stamp);
             return std::pair(stamp.has_time ? std::optional(stamp.time_ns) : std::nullopt, stamp.repeat != 0);
           })
      .def("views", [](const Frame& self) { return mvd_frame_views(self.get()); })
      .def("size",
           [](const Frame& self, int view, mvd_role role) {
             mvd_picture shape;
             mvd_frame_describe_coded_picture(self.get(), view, role, &shape);
             return size_of(shape);
           })
      .def("error_bound",
           [](const Frame& self) {
             std::pair<double, double> bound;
             return mvd_frame_get_error_bound(self.get(), &bound.first, &bound.second) ? std::optional(bound)
                                                                                       : std::nullopt;
           })
      .def("set_depth_format",
           [](const Frame& self, int view, const Format& given) {
             const mvd_depth_format format = to_c(given);
             call(mvd_frame_set_depth_format, self.get(), view, &format);
           })
      .def("depth_format",
           [](const Frame& self, int view) {
             mvd_depth_format format;
             call(mvd_frame_get_depth_format, self.get(), view, &format);
             return from_c(format);
           })
      .def("set_camera",
           [](const Frame& self, int view, mvd_role role, const Camera& given) {
             const mvd_camera camera = to_c(given);
             call(mvd_frame_set_camera, self.get(), view, role, &camera);
           })
      .def("move_view",
           [](const Frame& self, int view, const Camera& given) {
             const mvd_camera camera = to_c(given);
             call(mvd_frame_move_view, self.get(), view, &camera);
           })
      .def("camera",
           [](const Frame& self, int view, mvd_role role) {
             mvd_camera camera;
             call(mvd_frame_get_camera, self.get(), view, role, &camera);
             return from_c(camera);
           })
      .def("effective_camera",
           [](const Frame& self, int view, mvd_role role) {
             mvd_camera camera;
             call(mvd_frame_get_effective_camera, self.get(), view, role, 0, &camera);
             return from_c(camera);
           })
      .def("render", [](const Frame& self, const Strings& options) {
        return make<Frame>(mvd_frame_render, self.get(), list_of(options).data());
      });
}

}  // namespace mvd_python
