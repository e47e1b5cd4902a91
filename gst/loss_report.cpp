// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/loss_report.h"

namespace mvd::gst {

struct LossReport::Pending {
  std::recursive_mutex mutex;
  // Null once it is posted, or the source has stopped.
  const Element* source = nullptr;
  std::exception_ptr error;

  bool is_waiting() {
    const std::lock_guard lock(mutex);
    return source != nullptr;
  }

  void deliver() {
    const std::lock_guard lock(mutex);
    if (const Element* element = std::exchange(source, nullptr))
      guarded(*element, [this] { std::rethrow_exception(error); });
  }
};

LossReport::LossReport(GstElement* source, std::exception_ptr error) : pending_(std::make_shared<Pending>()) {
  constexpr std::chrono::seconds kLongestWait(10);
  pending_->source = &Element::of(source);
  pending_->error = std::move(error);
  Ref<GstElement> top(GST_ELEMENT(gst_object_ref(source)));
  while (GstObject* above = gst_element_get_parent(top.get())) top.reset(GST_ELEMENT(above));
  if (!GST_IS_PIPELINE(top.get())) {
    pending_->deliver();
    return;
  }
  using Held = std::shared_ptr<Pending>;
  void (*on_end)(GstBus*, GstMessage*, Held*) = [](GstBus* /*bus*/, GstMessage* /*message*/, Held* held) {
    (*held)->deliver();
  };
  bus_.reset(gst_element_get_bus(top.get()));
  gst_bus_enable_sync_message_emission(bus_.get());
  handler_ = g_signal_connect_data(
      bus_.get(), "sync-message::eos", G_CALLBACK(on_end), new Held(pending_),
      [](gpointer held, GClosure* /*closure*/) { delete static_cast<Held*>(held); }, GConnectFlags{});
  // From another thread, since it waits for this source's.
  gst_element_call_async(
      top.get(),
      [](GstElement* pipeline, gpointer held) {
        // A source that has stopped would keep the event for ever, and the lock keeps it from stopping.
        GST_STATE_LOCK(pipeline);
        if ((*static_cast<Held*>(held))->is_waiting()) gst_element_send_event(pipeline, gst_event_new_eos());
        GST_STATE_UNLOCK(pipeline);
      },
      new Held(pending_), [](gpointer held) { delete static_cast<Held*>(held); });
  deadline_.emplace([this, kLongestWait, is_due = false]() mutable -> std::chrono::milliseconds {
    if (std::exchange(is_due, true)) pending_->deliver();
    return kLongestWait;
  });
}

LossReport::~LossReport() {
  deadline_.reset();
  if (bus_) {
    g_signal_handler_disconnect(bus_.get(), handler_);
    gst_bus_disable_sync_message_emission(bus_.get());
  }
  const std::lock_guard lock(pending_->mutex);
  pending_->source = nullptr;
}

}  // namespace mvd::gst
