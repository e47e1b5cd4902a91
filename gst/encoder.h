// SPDX-License-Identifier: LGPL-2.1-or-later
// The element that every encoder is.
#pragma once

#include <gst/video/gstvideoencoder.h>

#include <optional>

#include "common/session/frame_clock.h"
#include "common/session/stream_encoder.h"
#include "gst/coded.h"
#include "gst/element.h"
#include "gst/inspection.h"
#include "gst/rate_watch.h"

namespace mvd::gst {

struct EncoderInfo {
  const Codec& codec;
  const char* long_name;
  const char* description;
  PictureCodec carrier = PictureCodec::H264;
  /// Whether some setting codes frames out of order. Times then start late, to leave room for decoding times.
  bool may_reorder = false;
};

/// With a property for each of the codec's options.
ElementType encoder_type(const EncoderInfo& info);

class EncoderElement : public Element {
 public:
  EncoderElement(GstElement* element, const EncoderInfo& info) : Element(element), info_(info) {}
  static void override_methods(gpointer klass);

 protected:
  virtual EncoderSettings current_settings();
  virtual bool start();
  virtual bool stop();

 private:
  bool flush();
  bool set_format(GstVideoCodecState* state);
  bool sink_event(GstEvent* event);
  bool source_event(GstEvent* event);
  GstCaps* sink_caps(GstCaps* filter);
  bool propose_allocation(GstQuery* query);
  bool transform_meta(GstVideoCodecFrame* frame, GstMeta* meta);
  GstFlowReturn handle_frame(GstVideoCodecFrame* frame);
  GstFlowReturn finish();

  GstFlowReturn drop(GstVideoCodecFrame* frame, const char* why);
  int frames_held();
  void follow_downstream();
  void watch_rate(const Packet& packet);
  bool fill_absent_depth(Frame& frame);
  std::vector<Packet> encode(const Frame& input);
  Timing settle_time(GstVideoCodecFrame& frame);
  void announce_latency();
  bool announce_caps(const Packet& packet);
  GstFlowReturn push(const std::vector<Packet>& packets);

  EncoderInfo info_;
  RawFormat input_;
  CodedFormat output_;
  Ref<GstCaps> output_caps_;
  // Only to be compared.
  const GstPad* peer_ = nullptr;
  FrameReader reader_;
  // Of the last frame, while the caps stay the same.
  Layout layout_;
  Inspector inspector_;
  RateWatch rate_;
  std::optional<StreamEncoder> stream_;
  std::optional<FrameClock> clock_;
  // What the base class adds to each frame's time, so that no decoding time is negative.
  GstClockTime reordering_room_ = 0;
  bool key_wanted_ = false;
  std::optional<GstClockTime> latency_;
};

}  // namespace mvd::gst
