// SPDX-License-Identifier: LGPL-2.1-or-later
// mvd._native: libmvd's C API as it is, with arrays for pictures and exceptions for errors. _native.pyi describes it.
#include "values.h"

using namespace mvd_python;

PYBIND11_MODULE(_native, module) {
  mvd_python_prepare_exit();
  bind_frame(module);
  bind_reader(module);
  bind_writing(module);
  bind_packets(module);
  bind_pairing(module);
  bind_geometry(module);
  bind_data(module);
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
