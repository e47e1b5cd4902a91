// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/feedback.h"
#include "gst/back_channel.h"
#include "gst/syndrome_query.h"
#include "gst/wyner_ziv.h"

namespace mvd::gst {
namespace {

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
    if (settings.get<ChannelSettings>().feedback) current.feedback = store_;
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

}  // namespace

ElementType wyner_ziv_encoder_type(const EncoderInfo& info) {
  ElementType type = encoder_type(info);
  type.create = [info](GstElement* element) { return std::make_unique<WynerZivEncoder>(element, info); };
  type.override_methods = WynerZivEncoder::override_methods;
  Properties& properties = type.properties;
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

}  // namespace mvd::gst
