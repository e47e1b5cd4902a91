// SPDX-License-Identifier: LGPL-2.1-or-later
#include <atomic>

#include "common/codecs/wynerziv/feedback.h"
#include "gst/back_channel.h"
#include "gst/syndrome_query.h"
#include "gst/wyner_ziv.h"

namespace mvd::gst {
namespace {

BackChannel back_channel_of(GstElement* decoder, std::function<void(const std::string&)> warn) {
  const auto wanted = Element::of(decoder).settings.get<ChannelSettings>();
  const auto client = wanted.port > 0 ? std::make_shared<BackChannelClient>(
                                            wanted.host, wanted.port, std::chrono::milliseconds(wanted.timeout_ms))
                                      : nullptr;
  const auto ask_upstream = [decoder](ByteSpan request) -> std::optional<Bytes> {
    const Ref<GstQuery> query(gst_query_new_custom(GST_QUERY_CUSTOM, gst_structure_new_empty(kQueryName)));
    put_bytes(query.get(), "request", request);
    if (!gst_pad_peer_query(GST_VIDEO_DECODER_SINK_PAD(decoder), query.get())) return std::nullopt;
    return bytes_in(query.get(), "answer");
  };
  return [=, warn = std::move(warn), warned = std::make_shared<std::atomic<bool>>()](ByteSpan request) {
    std::optional<Bytes> answer = client ? client->ask(request) : ask_upstream(request);
    if (answer && !answer->empty()) {
      *warned = false;
    } else if (wynerziv::Request::read(request).plane != wynerziv::Request::kDone && !warned->exchange(true)) {
      warn(text(answer ? "The encoder no longer has the bits that are needed" : "The back channel does not answer",
                ", so frames fall back to their side information. A stream made with feedback=true needs its encoder "
                "running, in this pipeline or at feedback-port; files need feedback=false."));
    }
    return answer;
  };
}

class WynerZivDecoder : public DecoderElement {
 public:
  using DecoderElement::DecoderElement;

 private:
  DecoderSettings current_settings() override {
    DecoderSettings current = DecoderElement::current_settings();
    current.back_channel =
        back_channel_of(element(), [this](const std::string& message) { warn("feedback-missing"_note, message); });
    return current;
  }
};

}  // namespace

ElementType decoder_type_with_back_channel(const DecoderInfo& info) {
  ElementType type = decoder_type(info);
  type.create = [info](GstElement* element) { return std::make_unique<WynerZivDecoder>(element, info); };
  return type;
}

ElementType wyner_ziv_decoder_type(const DecoderInfo& info) {
  constexpr Changes kStopped = Changes::WhenStopped;
  ElementType type = decoder_type_with_back_channel(info);
  Properties& properties = type.properties;
  properties.string({"feedback-host", "Where the encoder is, if it is in another process", kStopped},
                    &ChannelSettings::host);
  properties.number({"feedback-port", "The encoder's TCP port (0 = it is in this pipeline)", kStopped},
                    &ChannelSettings::port, 0, UINT16_MAX);
  properties.number({"feedback-timeout", "Milliseconds to wait for an answer over TCP", kStopped},
                    &ChannelSettings::timeout_ms, 1, G_MAXINT);
  return type;
}

}  // namespace mvd::gst
