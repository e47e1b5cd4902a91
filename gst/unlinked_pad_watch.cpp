// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/unlinked_pad_watch.h"

#include <condition_variable>

namespace mvd::gst {

void UnlinkedPadWatch::start(const Element& owner, GstElement* aggregator, const std::string& essential) {
  const auto unlinked = [aggregator] {
    std::vector<Ref<GstPad>> pads;
    gst_element_foreach_sink_pad(
        aggregator,
        [](GstElement* /*element*/, GstPad* pad, gpointer found) -> gboolean {
          // An application may feed a pad itself.
          if (gst_pad_is_linked(pad) || gst_pad_has_current_caps(pad) || GST_PAD_IS_EOS(pad)) return TRUE;
          static_cast<std::vector<Ref<GstPad>>*>(found)->emplace_back(GST_PAD(gst_object_ref(pad)));
          return TRUE;
        },
        &pads);
    return pads;
  };
  const std::lock_guard starting(mutex_);
  if (thread_.joinable() || unlinked().empty()) return;
  thread_ = std::jthread([&owner, unlinked, essential](const std::stop_token& stop) {
    constexpr std::chrono::seconds kPatience(3);
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any().wait_for(lock, stop, kPatience, [] { return false; });
    if (stop.stop_requested()) return;
    guarded(owner, [&] {
      for (const Ref<GstPad>& pad : unlinked()) {
        const std::string message = text("Nothing is linked to the pad ", GST_OBJECT_NAME(pad.get()));
        require(GST_OBJECT_NAME(pad.get()) != essential, Fault::Settings, message, ". Link its input.");
        owner.warn_once("pad-unlinked"_note, text(message, ", so the stream goes on without it."));
        gst_pad_send_event(pad.get(), gst_event_new_stream_start("unlinked"));
        gst_pad_send_event(pad.get(), gst_event_new_eos());
      }
    });
  });
}

void UnlinkedPadWatch::stop() {
  const std::lock_guard lock(mutex_);
  thread_ = {};
}

}  // namespace mvd::gst
