// SPDX-License-Identifier: LGPL-2.1-or-later
// Stock elements inside a bin of ours.
#pragma once

#include "gst/element.h"

namespace mvd::gst {

/// Elements made from a description in gst-launch's syntax. They are in `outer` for as long as this lives.
class StockParts {
 public:
  /// Throws Fault::Resource if an element is not installed. With `is_locked`, they do not follow `outer`'s state.
  StockParts(GstElement* outer, const std::string& description, bool is_locked = false);
  ~StockParts();
  StockParts(const StockParts&) = delete;
  StockParts& operator=(const StockParts&) = delete;

  /// Takes them out of `outer`, still running.
  void leave();

  GstElement* bin() const { return bin_; }
  /// Borrowed; null if there is none of that name.
  GstElement* operator[](const char* name) const;
  GstPad* pad(const char* element, const char* name) const;
  /// A pad of the bin for that pad of an element.
  GstPad* expose(const char* element, const char* name) const;

 private:
  GstElement* outer_;
  GstElement* bin_;
};

/// `watch` is called for as long as the pad lives.
void probe(GstPad* pad, int types, std::function<GstPadProbeReturn(GstPadProbeInfo&)> watch);
/// Calls `see` for the buffer, or for each buffer of the list, that a probe has.
void for_each_buffer(GstPadProbeInfo& info, const std::function<void(GstBuffer*)>& see);
inline constexpr int kBufferProbe = GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_BUFFER_LIST;

/// Adds a ghost pad with no target, named as its template is.
GstPad* add_ghost_pad(GstElement* bin, const char* name);
/// For GstElementClass::request_new_pad. The pad `audio` is given once, and only before the bin starts.
GstPad* request_sound_pad(GstElement* bin, GstPadTemplate* kind, const gchar* name, const GstCaps* caps);
/// Borrowed; null if it was not asked for.
inline GstPad* sound_pad_of(GstElement* bin) {
  return Ref<GstPad>(gst_element_get_static_pad(bin, "audio")).get();
}

/// Gives a sink pad that is linked to nothing the events that come before a stream's first buffer.
void open_stream(GstPad* sink, const std::string& caps);

}  // namespace mvd::gst
