// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/check/harness.h"

#include <unistd.h>

#include <utility>

namespace mvd::test {
namespace {

Ref<GstElement> launch(const std::string& description) {
  GError* error = nullptr;
  GstElement* element = gst_parse_launch(description.c_str(), &error);
  if (error) g_error("%s: %s", description.c_str(), error->message);
  return Ref<GstElement>(GST_ELEMENT(gst_object_ref_sink(element)));
}

std::string text_of(GstMessage* message) {
  GError* error = nullptr;
  (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR ? gst_message_parse_error : gst_message_parse_warning)(
      message, &error, nullptr);
  return Ref<GError>(error)->message;
}

Frame frame_of(GstBuffer* buffer, GstPad* pad) {
  Frame frame = gst::FrameReader().read(buffer, gst::RawFormat::of(Ref<GstCaps>(gst_pad_get_current_caps(pad)).get()));
  const Ref<GstEvent> event(gst_pad_get_sticky_event(pad, GST_EVENT_SEGMENT, 0));
  const GstClockTime time = gst_segment_to_stream_time(&gst::segment_in(event.get()), GST_FORMAT_TIME, buffer->pts);
  frame.id = static_cast<int64_t>(gst_util_uint64_scale_round(time, kRate.numerator, GST_SECOND));
  return frame;
}

}  // namespace

std::string Messages::next(GstMessageType type) const {
  const Ref<GstMessage> message(gst_bus_pop_filtered(bus(), type));
  return message ? text_of(message.get()) : "";
}

Harness::Harness(const std::string& description) {
  const Ref<GstElement> element = launch(description);
  gst_element_set_bus(element.get(), messages.bus());
  harness_ = gst_harness_new_with_element(element.get(), "sink", "src");
}

Harness::~Harness() {
  gst_bus_set_flushing(messages.bus(), TRUE);
  gst_harness_teardown(harness_);
}

GstFlowReturn Harness::push(const Frame& frame) {
  const auto format = gst::RawFormat::of(frame, kRate, {1, 1});
  if (format != std::exchange(format_, format)) gst_harness_set_src_caps(harness_, format.caps().release());
  const Ref<GstBuffer> buffer = gst::buffer_of(frame);
  buffer->pts = time_of(frame.id);
  buffer->duration = time_of(frame.id + 1) - buffer->pts;
  return push(buffer.get());
}

void Harness::flush() const {
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  gst_harness_push_event(harness_, gst_event_new_flush_start());
  gst_harness_push_event(harness_, gst_event_new_flush_stop(TRUE));
  gst_harness_push_event(harness_, gst_event_new_segment(&segment));
}

Buffers Harness::pull() const {
  Buffers buffers;
  while (GstBuffer* buffer = gst_harness_try_pull(harness_)) buffers.emplace_back(buffer);
  return buffers;
}

Buffers Harness::finish() const {
  gst_harness_push_event(harness_, gst_event_new_eos());
  return pull();
}

std::vector<Frame> Harness::frames_of(const Buffers& buffers) const {
  std::vector<Frame> frames;
  for (const auto& buffer : buffers) frames.push_back(frame_of(buffer.get(), harness_->sinkpad));
  return frames;
}

Pipeline::Pipeline(const std::string& description)
    : pipeline_(launch(description + " ! fakesink name=end signal-handoffs=true")) {
  const auto keep = +[](GstElement* /*sink*/, GstBuffer* buffer, GstPad* pad, Pipeline* self) {
    if (!GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_CORRUPTED)) self->frames_.push_back(frame_of(buffer, pad));
  };
  g_signal_connect(element("end").get(), "handoff", G_CALLBACK(keep), this);
}

bool Pipeline::pause() const {
  gst_element_set_state(get(), GST_STATE_PAUSED);
  return gst_element_get_state(get(), nullptr, nullptr, 60 * GST_SECOND) == GST_STATE_CHANGE_SUCCESS;
}

std::vector<Frame> Pipeline::play() {
  gst_element_set_state(get(), GST_STATE_PLAYING);
  const Ref<GstBus> bus(gst_element_get_bus(get()));
  constexpr auto kWanted = static_cast<GstMessageType>(GST_MESSAGE_EOS | GST_MESSAGE_ERROR | GST_MESSAGE_WARNING);
  for (;; ++warnings) {
    const Ref<GstMessage> message(gst_bus_timed_pop_filtered(bus.get(), 60 * GST_SECOND, kWanted));
    if (!message || message->type == GST_MESSAGE_ERROR) error = message ? text_of(message.get()) : "it stalled";
    if (!message || message->type != GST_MESSAGE_WARNING) break;
  }
  gst_element_set_state(get(), GST_STATE_NULL);
  return std::exchange(frames_, {});
}

TemporaryFile::TemporaryFile(ByteSpan bytes) {
  gchar* name = nullptr;
  close(g_file_open_tmp("mvd-XXXXXX", &name, nullptr));
  path = Ref<gchar>(name).get();
  g_file_set_contents_full(path.c_str(), reinterpret_cast<const gchar*>(bytes.data()), std::ssize(bytes),
                           G_FILE_SET_CONTENTS_NONE, 0600, nullptr);
}

Bytes bytes_of(const Buffers& buffers) {
  ByteWriter out;
  for (const auto& buffer : buffers) out.raw(gst::MappedBytes(buffer.get()).bytes());
  return out.take();
}

}  // namespace mvd::test
