// SPDX-License-Identifier: LGPL-2.1-or-later
// mvd._native: libmvd's C API as it is, with arrays for pictures and exceptions for errors. _native.pyi describes it.
#include <mvd/mvd.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <array>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace py = pybind11;

namespace {

using Strings = std::vector<std::string>;

template <class T, void (*Free)(T*)>
struct Handle {
  struct Release {
    void operator()(T* object) const { Free(object); }
  };
  explicit Handle(T* object) : owned(object) {}
  T* get() const { return owned.get(); }

  std::unique_ptr<T, Release> owned;
};
using Frame = Handle<mvd_frame, mvd_frame_free>;
using Reader = Handle<mvd_reader, mvd_reader_free>;
using Writer = Handle<mvd_writer, mvd_writer_free>;
using Calibration = Handle<mvd_calibration, mvd_calibration_free>;

// A message may quote a path, which need not be UTF-8.
[[noreturn]] void raise(const mvd_error& error) {
  const py::object words = py::bytes(error.message).attr("decode")("utf-8", "replace");
  const py::object exception =
      py::module_::import("mvd.errors").attr("exception_for")(static_cast<int>(error.status), words);
  PyErr_SetObject(py::type::of(exception).ptr(), exception.ptr());
  throw py::error_already_set();
}

template <class Function, class... Arguments>
void call(Function function, Arguments... arguments) {
  mvd_error error;
  if (function(arguments..., &error) != MVD_OK) raise(error);
}

// For calls that take long. No destructor takes the GIL back, because that may end a daemon thread.
template <class Function, class... Arguments>
void call_freely(Function function, Arguments... arguments) {
  mvd_error error;
  PyThreadState* state = PyEval_SaveThread();
  const mvd_status status = function(arguments..., &error);
  PyEval_RestoreThread(state);
  if (status != MVD_OK) raise(error);
}

template <class Result, class Function, class... Arguments>
Result make(Function function, Arguments... arguments) {
  decltype(std::declval<Result>().get()) object = nullptr;
  call_freely(function, arguments..., &object);
  return Result(object);
}

std::vector<const char*> list_of(const Strings& options) {
  std::vector<const char*> list;
  for (const std::string& option : options) list.push_back(option.c_str());
  list.push_back(nullptr);
  return list;
}

// Arrays come and go by Python's buffer protocol. pybind11's own array class reads numpy's structures, and before
// version 2.12 it misreads those of numpy 2 without an error.
py::buffer empty_array(int height, int width, int channels, const char* type) {
  const py::tuple shape = channels > 1 ? py::make_tuple(height, width, channels) : py::make_tuple(height, width);
  return py::module_::import("numpy").attr("empty")(shape, type);
}

// The picture is valid while the array lives.
mvd_picture picture_of(const py::buffer& array) {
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

template <auto kCopy, int kFloats>
py::buffer get_floats(const Frame& frame, int view) {
  mvd_picture shape;
  mvd_frame_describe_picture(frame.get(), view, MVD_DEPTH, &shape);
  py::buffer array = empty_array(shape.height, shape.width, kFloats, "float32");
  const py::buffer_info floats = array.request(true);
  call_freely(kCopy, frame.get(), view, static_cast<float*>(floats.ptr), static_cast<size_t>(floats.size));
  return array;
}

// Figures, distortion, whether it is a fisheye, and the picture's size.
using Lens = std::tuple<std::array<double, 5>, std::array<double, 14>, bool, std::array<int, 2>>;
// The rotation and the centre.
using Pose = std::pair<std::array<double, 9>, std::array<double, 3>>;

void set_camera(const Frame& frame, int view, mvd_role role, const std::optional<Lens>& lens,
                const std::optional<Pose>& pose) {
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
  call(mvd_frame_set_camera, frame.get(), view, role, &c);
}

std::pair<std::optional<Lens>, std::optional<Pose>> get_camera(const Frame& frame, int view, mvd_role role) {
  mvd_camera c;
  call(mvd_frame_get_camera, frame.get(), view, role, &c);
  const Lens lens = {
      {c.fx, c.fy, c.cx, c.cy, c.skew}, std::to_array(c.distortion), c.fisheye != 0, {c.width, c.height}};
  const Pose pose = {std::to_array(c.rotation), std::to_array(c.centre)};
  return {c.has_intrinsics ? std::optional(lens) : std::nullopt, c.has_pose ? std::optional(pose) : std::nullopt};
}

std::optional<std::pair<int, int>> size_of(const mvd_picture& shape) {
  return shape.format == MVD_ABSENT ? std::nullopt : std::optional(std::pair(shape.width, shape.height));
}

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
      .def("metres", get_floats<mvd_frame_copy_metres, 1>)
      .def("points", get_floats<mvd_frame_copy_points, 3>)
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
      .def("set_depth_format",
           [](const Frame& self, int view, int kind, double scale, double near, double far, bool world_z) {
             const mvd_depth_format format = {static_cast<mvd_depth_kind>(kind), scale, near, far, world_z};
             call(mvd_frame_set_depth_format, self.get(), view, &format);
           })
      .def("depth_format",
           [](const Frame& self, int view) {
             mvd_depth_format format;
             call(mvd_frame_get_depth_format, self.get(), view, &format);
             return std::tuple(static_cast<int>(format.kind), format.scale, format.z_near, format.z_far,
                               format.world_z != 0);
           })
      .def("set_camera", set_camera)
      .def("camera", get_camera)
      .def("render", [](const Frame& self, const Strings& options) {
        return make<Frame>(mvd_frame_render, self.get(), list_of(options).data());
      });
}

void bind_reader(py::module_& module) {
  using Counters = std::map<std::string, uint64_t>;
  py::class_<Reader>(module, "Reader", py::module_local())
      .def(py::init([](const std::string& path, const Strings& options) {
        return make<Reader>(mvd_reader_open, path.c_str(), list_of(options).data());
      }))
      .def("abandon", [](Reader& self) { static_cast<void>(self.owned.release()); })
      .def("frames", [](const Reader& self) { return mvd_reader_frames(self.get()); })
      .def("damage", [](const Reader& self) { return mvd_reader_damage(self.get()); })
      .def("info",
           [](const Reader& self) {
             mvd_stream_info info;
             mvd_reader_info(self.get(), &info);
             return std::tuple(std::string(info.codec), info.views, info.fps_numerator, info.fps_denominator,
                               info.depth_needs_texture != 0);
           })
      .def("size",
           [](const Reader& self, int view, mvd_role role) {
             mvd_picture shape;
             mvd_reader_describe_picture(self.get(), view, role, &shape);
             return size_of(shape);
           })
      .def("timing",
           [](const Reader& self, int64_t index) {
             std::pair<int64_t, int64_t> timing;
             call(mvd_reader_timing, self.get(), index, &timing.first, &timing.second);
             return timing;
           })
      .def("read", [](const Reader& self, int64_t index,
                      unsigned wanted) { return make<Frame>(mvd_reader_read, self.get(), index, wanted); })
      .def("count", [](const Reader& self) {
        Counters counters;
        const mvd_counter_callback note = [](void* user, const char* name, uint64_t value) {
          (*static_cast<Counters*>(user))[name] = value;
        };
        call_freely(mvd_reader_count, self.get(), note, &counters);
        return counters;
      });
}

void bind_writing(py::module_& module) {
  py::class_<Writer>(module, "Writer", py::module_local())
      .def(py::init([](const std::string& path, const Strings& options) {
        return make<Writer>(mvd_writer_open, path.c_str(), list_of(options).data());
      }))
      .def("write",
           [](const Writer& self, const Frame& frame) { call_freely(mvd_writer_write, self.get(), frame.get()); })
      .def("finish", [](const Writer& self) { call_freely(mvd_writer_finish, self.get()); })
      .def("abandon", [](Writer& self) { static_cast<void>(self.owned.release()); });
  py::class_<Calibration>(module, "Calibration", py::module_local())
      .def(py::init([](const std::string& paths, const std::string& cameras) {
        return make<Calibration>(mvd_calibration_open, paths.c_str(), cameras.c_str());
      }))
      .def("apply", [](const Calibration& self, const Frame& frame,
                       int64_t number) { call(mvd_calibration_apply, self.get(), frame.get(), number); })
      .def("doubts", [](const Calibration& self, const Frame& frame) {
        std::vector<std::string> doubts;
        const auto note = [](void* user, const char* doubt) {
          static_cast<std::vector<std::string>*>(user)->push_back(doubt);
        };
        call(mvd_calibration_check, self.get(), frame.get(), +note, &doubts);
        return std::vector<py::bytes>(doubts.begin(), doubts.end());
      });
  module.def("codecs", [] {
    using Options = std::map<std::string, std::pair<std::string, std::string>>;
    std::map<std::string, Options> codecs;
    const mvd_option_callback note = [](void* user, const char* name, const char* initial, const char* help) {
      (*static_cast<Options*>(user))[name] = {initial, help};
    };
    for (int index = 0; const char* name = mvd_codec_name(index); ++index)
      call(mvd_codec_options, name, note, &codecs[name]);
    return codecs;
  });
}

}  // namespace

PYBIND11_MODULE(_native, module) {
  bind_frame(module);
  bind_reader(module);
  bind_writing(module);
  module.def("version", mvd_version);
  module.def("encode", [](const py::buffer& depth, const Strings& options) {
    const mvd_picture picture = picture_of(depth);
    uint8_t* bytes = nullptr;
    size_t size = 0;
    call_freely(mvd_encode, &picture, list_of(options).data(), &bytes, &size);
    const std::unique_ptr<uint8_t, decltype(&mvd_bytes_free)> owned(bytes, mvd_bytes_free);
    return py::bytes(reinterpret_cast<const char*>(bytes), size);
  });
  module.def("decode", [](const py::bytes& data, const Strings& options) {
    const std::string_view bytes = data;
    return make<Frame>(mvd_decode, reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size(),
                       list_of(options).data());
  });
}
