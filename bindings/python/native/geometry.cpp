// SPDX-License-Identifier: LGPL-2.1-or-later
// Calibrations, depth settings and pairing.
#include "values.h"

namespace mvd_python {

void bind_pairing(py::module_& module) {
  py::class_<Pairing>(module, "Pairing", py::module_local())
      .def(py::init([](int inputs) { return make<Pairing>(mvd_pairing_new, inputs); }))
      .def("awaited", [](const Pairing& self) { return mvd_pairing_awaited(self.get()); })
      .def("send",
           [](const Pairing& self, int input, std::optional<int64_t> time) {
             call(mvd_pairing_send, self.get(), input, time ? &*time : nullptr);
           })
      .def("receive", [](const Pairing& self, size_t inputs) {
        constexpr size_t kMostInputs = 256;
        std::array<mvd_paired_picture, kMostInputs> pictures{};
        std::vector<std::pair<int64_t, bool>> frame;
        if (!mvd_pairing_receive(self.get(), pictures.data())) return frame;
        for (size_t i = 0; i < inputs; ++i) frame.emplace_back(pictures.at(i).number, pictures[i].repeat != 0);
        return frame;
      });
}

void bind_geometry(py::module_& module) {
  module.def("amend", [](const Format& given, int sample_bytes, const Strings& options) {
    mvd_depth_format format = to_c(given);
    Notes notes;
    call(mvd_depth_format_amend, &format, depth_samples(sample_bytes), list_of(options).data(), Notes::keep, &notes);
    return std::pair(from_c(format), notes.list());
  });
  module.def("scaled", [](const Camera& given, Size size) {
    mvd_camera camera = to_c(given);
    call(mvd_camera_scale, &camera, size.first, size.second);
    return from_c(camera);
  });
  py::class_<Calibration>(module, "Calibration", py::module_local())
      .def(py::init([](const std::string& paths, const std::string& cameras) {
        return make<Calibration>(mvd_calibration_open, paths.c_str(), cameras.c_str());
      }))
      .def("apply", [](const Calibration& self, const Frame& frame,
                       int64_t number) { call(mvd_calibration_apply, self.get(), frame.get(), number); })
      .def("notes",
           [](const Calibration& self, const Frame& frame, const Strings& options) {
             Notes notes;
             call(mvd_calibration_notes, self.get(), frame.get(), list_of(options).data(), Notes::keep, &notes);
             return notes.list();
           })
      .def("read", [](const Calibration& self, std::optional<Size> colour, Size size, int sample_bytes) {
        const mvd_picture texture = colour ? mvd_picture{MVD_RGB, colour->first, colour->second} : mvd_picture{};
        const mvd_picture depth = {depth_samples(sample_bytes), size.first, size.second};
        mvd_view_geometry found;
        call(mvd_calibration_read, self.get(), 0, 1, &texture, &depth, &found);
        return std::tuple(from_c(found.texture_camera), from_c(found.depth_camera),
                          found.has_depth_format ? std::optional(from_c(found.depth_format)) : std::nullopt);
      });
}

}  // namespace mvd_python
