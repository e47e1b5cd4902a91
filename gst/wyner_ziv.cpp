#include "gst/wyner_ziv.h"

#include <atomic>

#include "common/codecs/wynerziv/bands.h"
#include "common/codecs/wynerziv/wynerziv.h"
#include "gst/back_channel.h"
#include "gst/choices.h"

namespace mvd::gst {
namespace {

using wynerziv::DecoderOptions;
using wynerziv::Options;
using wynerziv::SideInfo;

// Within a pipeline, a request is a custom query that goes upstream.
constexpr const char* kQueryName = "mvd-syndrome-request";

struct ChannelSettings {
  bool feedback = false;
  std::string host = "127.0.0.1";
  int port = 0;
  int timeout_ms = 2000;
};

void put_bytes(GstQuery* query, const char* field, ByteSpan bytes) {
  const Ref<GstBuffer> buffer(bytes.empty() ? gst_buffer_new() : buffer_of(bytes).release());
  gst_structure_set(gst_query_writable_structure(query), field, GST_TYPE_BUFFER, buffer.get(), nullptr);
}

Bytes bytes_in(GstQuery* query, const char* field) {
  const GValue* value = gst_structure_get_value(gst_query_get_structure(query), field);
  if (!value || !GST_VALUE_HOLDS_BUFFER(value)) return {};
  const MappedBytes mapped(gst_value_get_buffer(value));
  return {mapped.bytes().begin(), mapped.bytes().end()};
}

class WynerZivEncoder : public EncoderElement {
 public:
  using EncoderElement::EncoderElement;

  static void override_methods(gpointer klass) {
    EncoderElement::override_methods(klass);
    override_with<&WynerZivEncoder::source_query>(static_cast<GstVideoEncoderClass*>(klass)->src_query);
  }

 private:
  EncoderSettings current_settings() override {
    EncoderSettings current = EncoderElement::current_settings();
    auto options = options_as<Options>(current.options);
    if (settings.get<ChannelSettings>().feedback) options.feedback = store_;
    current.options = options;
    return current;
  }

  bool start() override {
    const auto channel = settings.get<ChannelSettings>();
    if (channel.port > 0) {
      server_.emplace(channel.host, channel.port, [this](ByteSpan request) { return store_->answer(request); });
    }
    return EncoderElement::start();
  }

  // The stream has ended here, but a decoder in another process may still be working on its last frames.
  bool stop() override {
    constexpr std::chrono::milliseconds kGlance(20);
    const std::chrono::milliseconds patience(settings.get<ChannelSettings>().timeout_ms);
    uint64_t answered = store_->answered_bytes();
    for (auto idle = patience.zero(); server_ && !store_->is_empty() && idle < patience; idle += kGlance) {
      std::this_thread::sleep_for(kGlance);
      const uint64_t now = store_->answered_bytes();
      if (now != std::exchange(answered, now)) idle = patience.zero();
    }
    server_.reset();
    return EncoderElement::stop();
  }

  bool source_query(GstQuery* query) {
    const GstStructure* fields = gst_query_get_structure(query);
    if (GST_QUERY_TYPE(query) != GST_QUERY_CUSTOM || !fields || !gst_structure_has_name(fields, kQueryName)) {
      return parent<GstVideoEncoderClass>().src_query(as<GstVideoEncoder>(), query);
    }
    put_bytes(query, "answer", store_->answer(bytes_in(query, "request")));
    return true;
  }

  const std::shared_ptr<wynerziv::SyndromeStore> store_ = std::make_shared<wynerziv::SyndromeStore>();
  std::optional<BackChannelServer> server_;
};

wynerziv::BackChannel back_channel_of(GstElement* decoder, std::function<void(const std::string&)> warn) {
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
    auto options = settings.get<DecoderOptions>();
    options.channel = back_channel_of(element(), [this](const std::string& message) { warn(message); });
    current.options = options;
    return current;
  }
};

}  // namespace

ElementType wyner_ziv_encoder_type(EncoderInfo info) {
  info.options = typeid(Options);
  ElementType type = encoder_type(info);
  type.create = [info](GstElement* element) { return std::make_unique<WynerZivEncoder>(element, info); };
  type.override_methods = WynerZivEncoder::override_methods;
  Properties& properties = type.properties;
  properties.number({"quality", "Quantisation matrix (higher is better)"}, &Options::quality, 1,
                    wynerziv::kBestQuality);
  properties.number({"gop", "Frames from one intra frame to the next: 2, 4 or 8"}, &Options::gop, 2,
                    wynerziv::kLongestGroup);
  properties.boolean({"feedback", "Send only the bits that the decoder asks for"}, &ChannelSettings::feedback);
  properties.string({"feedback-host", "Address to listen on for a decoder in another process", Changes::WhenStopped},
                    &ChannelSettings::host);
  properties.number({"feedback-port", "TCP port to listen on (0 = none)", Changes::WhenStopped}, &ChannelSettings::port,
                    0, UINT16_MAX);
  properties.number(
      {"feedback-timeout", "Milliseconds to wait, when shutting down, for a silent decoder", Changes::WhenStopped},
      &ChannelSettings::timeout_ms, 1, G_MAXINT);
  return type;
}

ElementType decoder_type_with_back_channel(const DecoderInfo& info) {
  ElementType type = decoder_type(info);
  type.create = [info](GstElement* element) { return std::make_unique<WynerZivDecoder>(element, info); };
  return type;
}

ElementType wyner_ziv_decoder_type(const DecoderInfo& info) {
  constexpr Changes kStopped = Changes::WhenStopped;
  ElementType type = decoder_type_with_back_channel(info);
  Properties& properties = type.properties;
  properties.choice(
      {"side-info", "How frames are guessed; the guide is texture for depth, and depth for texture", kStopped},
      &DecoderOptions::side_info,
      {"GstMvdSideInfo",
       {{SideInfo::Obmc, "obmc", "Block motion between the frames around"},
        {SideInfo::Block, "block", "Block motion of the guide"},
        {SideInfo::Flow, "flow", "Optical flow of the guide"},
        {SideInfo::KeyFlow, "key-flow", "Optical flow between the frames around"},
        {SideInfo::Joint, "joint", "One optical flow for both"},
        {SideInfo::Fused, "fused", "All of them, each where it is best"}}});
  properties.choice({"speed-preset", "How much time to spend on better guesses and fewer requests", kStopped},
                    &DecoderOptions::preset, speed_presets());
  properties.string({"feedback-host", "Where the encoder is, if it is in another process", kStopped},
                    &ChannelSettings::host);
  properties.number({"feedback-port", "The encoder's TCP port (0 = it is in this pipeline)", kStopped},
                    &ChannelSettings::port, 0, UINT16_MAX);
  properties.number({"feedback-timeout", "Milliseconds to wait for an answer over TCP", kStopped},
                    &ChannelSettings::timeout_ms, 1, G_MAXINT);
  return type;
}

}  // namespace mvd::gst
