// SPDX-License-Identifier: LGPL-2.1-or-later
// What every function of the C API does on its way in and out.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "common/api/mvd/mvd.h"
#include "common/base/note.h"
#include "common/codecs/codec.h"
#include "common/session/decode_result.h"
#include "common/session/packet.h"

struct mvd_frame {
  mvd::Frame frame;
  bool timed = false;
  /// Only a decoded frame has these.
  std::shared_ptr<const mvd::Description> description;
  std::optional<mvd::StatedBound> bound;

  /// With the pictures that were not decoded.
  mvd::Layout coded_layout() const { return description ? description->layout : layout_of(frame); }
};

namespace mvd::api {

/// Those of the library that this is linked into.
const Backends& backends();

/// Describes the exception that is being handled.
mvd_status report_exception(mvd_error* error) noexcept;

template <class Action>
mvd_status guarded(mvd_error* error, Action action) noexcept {
  try {
    action();
  } catch (...) {
    return report_exception(error);
  }
  if (error) {
    error->status = MVD_OK;
    error->message[0] = '\0';
  }
  return MVD_OK;
}

template <class T>
T& given(T* pointer, const char* name) {
  require(pointer != nullptr, Fault::Settings, "The argument ", name, " is NULL.");
  return *pointer;
}

/// Sets `*out` to what `make` returns, or to null if that throws.
template <class Handle, class Make>
mvd_status create(Handle** out, mvd_error* error, Make make) noexcept {
  return guarded(error, [&] {
    given(out, "for the result") = nullptr;
    *out = make();
  });
}

/// A caller's options, to be taken one by one.
class GivenOptions {
 public:
  explicit GivenOptions(mvd_options options);

  std::optional<std::string> take(const std::string& name);
  /// All that are left, over `values`. Throws Fault::Settings for one that is not `known`.
  OptionValues rest(const OptionList& known, OptionValues values = {}) const;

 private:
  std::map<std::string, std::string> left_;
};

mvd_frame* new_frame(DecodedFrame decoded);
mvd_camera to_api(const Camera& camera);
/// Throws Fault::Settings for figures that make no sense.
Camera from_api(const mvd_camera& camera);

/// Both do nothing with a null callback.
void report(const std::vector<Note>& notes, mvd_note_callback callback, void* user);
void report(const Statistics& statistics, mvd_counter_callback callback, void* user);

/// It borrows the bytes.
mvd_packet to_api(const Packet& packet);

/// What mvd_frame_describe_picture() gives.
mvd_picture describe(const ViewLayout& shape, Role role);

}  // namespace mvd::api
