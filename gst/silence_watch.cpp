// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/silence_watch.h"

#include "gst/pairing.h"

namespace mvd::gst {

void SilenceWatch::start(const Element& owner, GstElement* aggregator) {
  const std::lock_guard lock(mutex_);
  if (ticker_) return;
  ticker_.emplace([this, &owner, aggregator] {
    std::vector<Ref<GstPad>> pads;
    GST_OBJECT_LOCK(aggregator);
    const bool is_playing = GST_STATE(aggregator) == GST_STATE_PLAYING;
    for (GList* pad = aggregator->sinkpads; pad; pad = pad->next) pads.emplace_back(GST_PAD(gst_object_ref(pad->data)));
    GST_OBJECT_UNLOCK(aggregator);
    const GstClockTime now = gst_element_get_current_running_time(aggregator);
    for (const Ref<GstPad>& pad : pads) {
      if (is_playing && GST_CLOCK_TIME_IS_VALID(now)) check(owner, pad.get(), now);
    }
    return std::chrono::milliseconds(100);
  });
}

void SilenceWatch::stop() {
  const std::lock_guard lock(mutex_);
  ticker_.reset();
  heard_.clear();
}

void SilenceWatch::check(const Element& owner, GstPad* pad, GstClockTime now) {
  constexpr int kPeriodsMissed = 3;
  if (!gst_pad_has_current_caps(pad)) return;
  const PairedInput& input = PairedInput::of(pad);
  const uint64_t pictures = input.pictures_taken;
  Heard& heard = heard_.try_emplace(GST_OBJECT_NAME(pad), Heard{pictures, now}).first->second;
  // A picture that waits here is held up by another input, or by downstream.
  const Ref<GstBuffer> next(gst_aggregator_pad_peek_buffer(GST_AGGREGATOR_PAD(pad)));
  if (pictures != heard.pictures || now < heard.since || (next && gst_buffer_get_size(next.get()) > 0)) {
    heard = {pictures, now};
  }
  const GstClockTime patience = std::max<GstClockTime>(GST_SECOND, kPeriodsMissed * input.period());
  if (!input.is_live || pictures == 0 || now - heard.since <= patience || std::exchange(heard.is_reported, true))
    return;
  owner.warn("camera-silent"_note, text("The camera on ", GST_OBJECT_NAME(pad),
                                        " has fallen silent. Any further frames repeat its last picture, "
                                        "for as long as max-age allows."));
}

}  // namespace mvd::gst
