// SPDX-License-Identifier: LGPL-2.1-or-later
// Reading and writing recordings.
#include "values.h"

namespace mvd_python {

void bind_reader(py::module_& module) {
  using Counters = std::map<std::string, uint64_t>;
  py::class_<Reader>(module, "Reader", py::module_local())
      .def(py::init([](const std::string& path, const Strings& options) {
        return make<Reader>(mvd_reader_open, path.c_str(), list_of(options).data());
      }))
      .def("take_notes", take_notes<mvd_reader_take_notes, Reader>)
      .def("finished", [](const Reader& self) { return mvd_reader_finished(self.get()); })
      .def("other_tracks",
           [](const Reader& self) {
             Strings tracks;
             while (const char* track = mvd_reader_other_track(self.get(), static_cast<int>(tracks.size()))) {
               tracks.emplace_back(track);
             }
             return tracks;
           })
      .def("frames", [](const Reader& self) { return mvd_reader_frames(self.get()); })
      .def("damage", [](const Reader& self) { return mvd_reader_damage(self.get()); })
      .def("info",
           [](const Reader& self) {
             mvd_stream_info info;
             mvd_reader_info(self.get(), &info);
             return std::tuple(std::string(info.codec), info.views, info.fps_numerator, info.fps_denominator,
                               info.depth_needs_texture != 0);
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
      .def("take_notes", take_notes<mvd_writer_take_notes, Writer>);
  module.def("codecs", [] {
    // The default, the help, the type, the range and the choices.
    using Option = std::tuple<std::string, std::string, int, double, double, Strings>;
    std::map<std::string, std::map<std::string, Option>> codecs;
    const auto keep = [](void* user, const mvd_option* option) {
      Strings choices;
      for (const char* const* choice = option->choices; *choice; ++choice) choices.emplace_back(*choice);
      (*static_cast<std::map<std::string, Option>*>(user))[option->name] = {
          option->initial, option->help, option->type, option->lowest, option->highest, choices};
    };
    for (int index = 0; const char* name = mvd_codec_name(index); ++index) {
      call(mvd_codec_describe_options, name, +keep, &codecs[name]);
    }
    return codecs;
  });
}

}  // namespace mvd_python
