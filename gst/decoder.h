// SPDX-License-Identifier: LGPL-2.1-or-later
// The element that every decoder is.
#pragma once

#include <gst/video/gstvideodecoder.h>

#include <optional>

#include "common/session/stream_decoder.h"
#include "gst/coded.h"
#include "gst/decoded_output.h"
#include "gst/element.h"

namespace mvd::gst {

struct DecoderInfo {
  /// Null for mvddec, which reads every codec.
  const Codec* codec;
  const char* long_name;
  const char* description;
};

/// With a property for each of the decoder's options.
ElementType decoder_type(const DecoderInfo& info);

class DecoderElement : public Element {
 public:
  DecoderElement(GstElement* element, const DecoderInfo& info);
  static void override_methods(gpointer klass);

 protected:
  virtual DecoderSettings current_settings();

 private:
  bool start();
  bool stop();
  bool flush();
  bool set_format(GstVideoCodecState* state);
  bool decide_allocation(GstQuery* query);
  bool transform_meta(GstVideoCodecFrame* frame, GstMeta* meta);
  GstFlowReturn chain(GstPad* pad, GstBuffer* buffer);
  GstFlowReturn handle_frame(GstVideoCodecFrame* frame);
  GstFlowReturn drain();
  GstFlowReturn finish();

  void ask_for_key_frame(bool wanted);
  void negotiate(const DecodedOutput& output);
  void announce(const RawFormat& format);
  GstFlowReturn show(Ref<GstVideoCodecFrame> frame);
  GstFlowReturn show_early();
  GstFlowReturn push(const DecodedFrame& decoded);
  GstFlowReturn push(const DecodeResult& result);

  DecoderInfo info_;
  GstPadChainFunction base_chain_;
  Ref<GstVideoCodecState> input_;
  CodedInput coded_;
  RawFormat native_;
  RawFormat output_;
  bool has_downstream_pool_ = false;
  // A frame from before the segment, which is shown unless the next one is due by then too.
  Ref<GstVideoCodecFrame> early_;
  bool is_recovering_ = false;
  std::optional<StreamDecoder> stream_;
  int frames_without_key_ = 0;
  std::optional<GstClockTime> latency_;
};

}  // namespace mvd::gst
