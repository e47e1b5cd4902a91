// SPDX-License-Identifier: LGPL-2.1-or-later
// Calling libmvd from Python: handles, errors, notes and options.
#pragma once

#include <mvd/mvd.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <array>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "gil.h"

namespace py = pybind11;

namespace mvd_python {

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
using Pairing = Handle<mvd_pairing, mvd_pairing_free>;

// Callbacks only collect, since they may run without the GIL. A note's text may quote a path, which need not be UTF-8.
using Note = std::tuple<std::string, py::bytes, std::string>;
class Notes {
 public:
  static void keep(void* user, const mvd_note* note) {
    static_cast<Notes*>(user)->kept_.push_back({note->code, note->text, note->advice});
  }

  std::vector<Note> list() const {
    std::vector<Note> notes;
    for (const auto& [code, text, advice] : kept_) notes.emplace_back(code, text, advice);
    return notes;
  }

 private:
  std::vector<std::array<std::string, 3>> kept_;
};

template <auto kTake, class Owner>
std::vector<Note> take_notes(const Owner& owner) {
  Notes notes;
  kTake(owner.get(), Notes::keep, &notes);
  return notes.list();
}

// A message may quote a path, which need not be UTF-8.
[[noreturn]] inline void raise(const mvd_error& error) {
  const py::object words = py::bytes(error.message).attr("decode")("utf-8", "replace");
  const py::object exception =
      py::module_::import("mvd.errors")
          .attr("exception_for")(static_cast<int>(error.status), mvd_error_code(&error), words);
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
  PyThreadState* state = mvd_python_leave();
  const mvd_status status = function(arguments..., &error);
  mvd_python_return(state);
  if (status != MVD_OK) raise(error);
}

template <class Result, class Function, class... Arguments>
Result make(Function function, Arguments... arguments) {
  decltype(std::declval<Result>().get()) object = nullptr;
  call_freely(function, arguments..., &object);
  return Result(object);
}

inline std::vector<const char*> list_of(const Strings& options) {
  std::vector<const char*> list;
  for (const std::string& option : options) list.push_back(option.c_str());
  list.push_back(nullptr);
  return list;
}

void bind_data(py::module_& module);
void bind_frame(py::module_& module);
void bind_geometry(py::module_& module);
void bind_packets(py::module_& module);
void bind_pairing(py::module_& module);
void bind_reader(py::module_& module);
void bind_writing(py::module_& module);

}  // namespace mvd_python
