// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/link/parts.h"

namespace mvd::gst {

StockParts::StockParts(GstElement* outer, const std::string& description, bool is_locked) : outer_(outer) {
  GError* failure = nullptr;
  bin_ =
      gst_parse_bin_from_description_full(description.c_str(), FALSE, nullptr, GST_PARSE_FLAG_FATAL_ERRORS, &failure);
  if (const Ref<GError> error(failure); !bin_) {
    fail(Fault::Resource, "A part of the link cannot be made: ", error ? error->message : "",
         ". Install GStreamer's base and good plugins.");
  }
  gst_element_set_locked_state(bin_, is_locked);
  gst_bin_add(GST_BIN(outer_), GST_ELEMENT(gst_object_ref_sink(bin_)));
}

StockParts::~StockParts() {
  gst_element_set_locked_state(bin_, TRUE);
  gst_element_set_state(bin_, GST_STATE_NULL);
  leave();
  gst_object_unref(bin_);
}

void StockParts::leave() {
  if (outer_) gst_bin_remove(GST_BIN(std::exchange(outer_, nullptr)), bin_);
}

GstElement* StockParts::operator[](const char* name) const {
  return Ref<GstElement>(gst_bin_get_by_name(GST_BIN(bin_), name)).get();
}

GstPad* StockParts::pad(const char* element, const char* name) const {
  Ref<GstPad> found(gst_element_get_static_pad((*this)[element], name));
  if (!found) found.reset(gst_element_request_pad_simple((*this)[element], name));
  return found.get();
}

GstPad* StockParts::expose(const char* element, const char* name) const {
  GstPad* ghost = gst_ghost_pad_new(nullptr, pad(element, name));
  gst_element_add_pad(bin_, ghost);
  return ghost;
}

void probe(GstPad* pad, int types, std::function<GstPadProbeReturn(GstPadProbeInfo&)> watch) {
  using Watch = decltype(watch);
  gst_pad_add_probe(
      pad, static_cast<GstPadProbeType>(types),
      [](GstPad* /*pad*/, GstPadProbeInfo* info, gpointer held) { return (*static_cast<Watch*>(held))(*info); },
      new Watch(std::move(watch)), [](gpointer held) { delete static_cast<Watch*>(held); });
}

void for_each_buffer(GstPadProbeInfo& info, const std::function<void(GstBuffer*)>& see) {
  if (info.type & GST_PAD_PROBE_TYPE_BUFFER) return see(GST_BUFFER(info.data));
  GstBufferList* list = GST_BUFFER_LIST(info.data);
  for (guint index = 0; index < gst_buffer_list_length(list); ++index) see(gst_buffer_list_get(list, index));
}

GstPad* add_ghost_pad(GstElement* bin, const char* name) {
  GstPad* pad = gst_ghost_pad_new_no_target_from_template(name, gst_element_get_pad_template(bin, name));
  gst_element_add_pad(bin, pad);
  return pad;
}

GstPad* request_sound_pad(GstElement* bin, GstPadTemplate* /*kind*/, const gchar* /*name*/, const GstCaps* /*caps*/) {
  return sound_pad_of(bin) || GST_STATE(bin) > GST_STATE_READY ? nullptr : add_ghost_pad(bin, "audio");
}

void open_stream(GstPad* sink, const std::string& caps) {
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  GstEvent* start = gst_event_new_stream_start(Ref<gchar>(g_uuid_string_random()).get());
  gst_event_set_group_id(start, gst_util_group_id_next());
  gst_pad_send_event(sink, start);
  gst_pad_send_event(sink, gst_event_new_caps(Ref<GstCaps>(gst_caps_from_string(caps.c_str())).get()));
  gst_pad_send_event(sink, gst_event_new_segment(&segment));
}

}  // namespace mvd::gst
