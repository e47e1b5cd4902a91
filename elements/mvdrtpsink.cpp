// SPDX-License-Identifier: LGPL-2.1-or-later
// mvdrtpsink sends a coded stream to mvdrtpsrc over RTP, as H.264 or H.265, and mends what the link loses. Raw sound on
// its request pad `audio` goes along as Opus. A stream that is not live is sent at its own pace.
//
// To reach another machine, give its address as `host`. On a two-way link, also give this machine's as `bind-address`.
//
//   gst-launch-1.0 mvdtestsrc is-live=true num-buffers=10 ! disparitylosslessenc depth-key-int-max=1
//       ! mvdrtpsink name=link  audiotestsrc is-live=true num-buffers=15 ! link.audio
#include "gst/coded.h"
#include "gst/link/transmission.h"
#include "gst/stats.h"

namespace mvd::gst {
namespace {

class RtpSink : public Element {
 public:
  explicit RtpSink(GstElement* element) : Element(element), pictures_(add_ghost_pad(element, "sink")) {
    gst_bin_set_suppressed_flags(as<GstBin>(),
                                 static_cast<GstElementFlags>(GST_ELEMENT_FLAG_SOURCE | GST_ELEMENT_FLAG_SINK));
    GST_OBJECT_FLAG_SET(element, GST_ELEMENT_FLAG_SINK);
    publish_stats(*this, {});
  }

  static void override_methods(gpointer klass) {
    auto* methods = static_cast<GstElementClass*>(klass);
    override_with<&RtpSink::change_state>(methods->change_state);
    methods->request_new_pad = request_sound_pad;
    methods->release_pad = [](GstElement* element, GstPad* pad) { gst_element_remove_pad(element, pad); };
  }

 private:
  GstStateChangeReturn change_state(GstStateChange transition) {
    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
      transmission_ = std::make_unique<Transmission>(*this, element(), pictures_, sound_pad_of(element()));
    }
    const GstStateChangeReturn result = parent<GstElementClass>().change_state(element(), transition);
    const bool has_failed = transition == GST_STATE_CHANGE_READY_TO_PAUSED && result == GST_STATE_CHANGE_FAILURE;
    if (has_failed || GST_STATE_TRANSITION_NEXT(transition) <= GST_STATE_READY) transmission_.reset();
    return result;
  }

  GstPad* pictures_;
  std::unique_ptr<Transmission> transmission_;
};

}  // namespace

ElementType mvdrtpsink() {
  ElementType type = {
      .name = "mvdrtpsink",
      .long_name = "Video plus depth RTP sender",
      .classification = "Sink/Network",
      .description = "Sends coded video plus depth, and sound, over RTP",
      .base_class = GST_TYPE_BIN,
      .pads = {{"sink", GST_PAD_SINK, text(coded_caps(Carriage::H264), "; ", coded_caps(Carriage::H265)),
                GST_PAD_ALWAYS, GST_TYPE_GHOST_PAD},
               {"audio", GST_PAD_SINK, "audio/x-raw", GST_PAD_REQUEST, GST_TYPE_GHOST_PAD}},
      .create = create<RtpSink>,
      .override_methods = RtpSink::override_methods,
  };
  constexpr Changes kStopped = Changes::WhenStopped;
  type.properties.string({"host", "The receiver's address", kStopped}, &SenderSettings::host);
  add_link_properties(type.properties);
  type.properties.number({"matrix", "On a one-way link, parity over N by N packets, for 2/N more bytes", kStopped},
                         &SenderSettings::matrix, 4, 20);
  type.properties.number(
      {"max-bitrate", "On a two-way link, fit the encoder's bitrate to the link, up to so many kbit/s (0 = leave it)",
       kStopped},
      &SenderSettings::max_bitrate, 0, kHighestBitrate);
  return type;
}

}  // namespace mvd::gst
