// SPDX-License-Identifier: LGPL-2.1-or-later
// The element that every decoder is.
#pragma once

#include <gst/video/gstvideodecoder.h>

#include <optional>

#include "common/session/stream_decoder.h"
#include "gst/element.h"
#include "gst/raw.h"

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
  bool transform_meta(GstVideoCodecFrame* frame, GstMeta* meta);
  GstFlowReturn handle_frame(GstVideoCodecFrame* frame);
  GstFlowReturn drain();
  GstFlowReturn finish();

  void ask_for_key_frame(bool wanted);
  void announce(const RawFormat& format);
  GstFlowReturn push(const DecodedFrame& decoded);
  GstFlowReturn push(const DecodeResult& result);

  DecoderInfo info_;
  Ref<GstVideoCodecState> input_;
  RawFormat output_;
  std::optional<StreamDecoder> stream_;
  int frames_without_key_ = 0;
  std::optional<GstClockTime> latency_;
};

}  // namespace mvd::gst
