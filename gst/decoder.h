// The element that every decoder is.
#pragma once

#include <gst/video/gstvideodecoder.h>

#include <optional>

#include "common/codecs/stream_decoder.h"
#include "gst/element.h"
#include "gst/raw.h"

namespace mvd::gst {

struct DecoderInfo {
  /// Null for mvddec, which reads every codec.
  const Codec* codec;
  const char* long_name;
  const char* description;
  /// The struct that the element's own properties fill, for DecoderSettings::options.
  std::type_index options = typeid(void);
};

/// With the properties that all decoders have. Add the codec's own.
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
