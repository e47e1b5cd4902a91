// SPDX-License-Identifier: LGPL-2.1-or-later
// A stream's decoder, for a caller's own transport.
#include <deque>

#include "common/api/frame_parts.h"
#include "common/session/stream_decoder.h"

using namespace mvd;
using namespace mvd::api;

struct mvd_decoder {
  StreamDecoder stream;
  struct Ready {
    std::unique_ptr<mvd_frame> frame;
    DecodedFrame::State state;
  };
  std::deque<Ready> ready;
  int64_t packets = 0;
  bool wants_key = false;
};

namespace {

struct StreamOptions {
  Carriage carriage = Carriage::None;
  bool texture = true;
  bool depth = true;
  bool extras = true;

  static const OptionList& declared() {
    static const OptionList kOptions = {
        choice_option("carriage", "What the packets are", &StreamOptions::carriage,
                      {"Carriage",
                       {{Carriage::None, "mvd", "Access units"},
                        {Carriage::H264, "h264", "H.264 pictures, in Annex B"},
                        {Carriage::H265, "h265", "H.265 pictures, in Annex B"}}}),
        boolean_option("texture", "Decode the textures", &StreamOptions::texture),
        boolean_option("depth", "Decode the depth", &StreamOptions::depth),
        boolean_option("extras", "Decode infrared and confidence", &StreamOptions::extras),
    };
    return kOptions;
  }
};

}  // namespace

mvd_status mvd_decoder_new(mvd_options options, mvd_decoder** decoder, mvd_error* error) {
  return create(decoder, error, [&] {
    OptionList known = decoder_options(nullptr);
    std::ranges::copy(StreamOptions::declared(), std::back_inserter(known));
    const OptionValues values = GivenOptions(options).rest(known);
    const auto own = values.as<StreamOptions>();
    DecoderSettings settings = DecoderSettings::of(values);
    settings.wanted = {own.texture, own.depth, own.extras};
    return new mvd_decoder{{settings, own.carriage, backends()}};
  });
}

void mvd_decoder_free(mvd_decoder* decoder) {
  delete decoder;
}

mvd_status mvd_decoder_send(mvd_decoder* decoder, const uint8_t* bytes, size_t size, mvd_error* error) {
  return guarded(error, [&] {
    mvd_decoder& self = given(decoder, "decoder");
    DecodeResult result;
    try {
      result = bytes ? self.stream.decode({bytes, size}, self.packets++) : self.stream.drain();
    } catch (...) {
      // The caller may go on, but not with a codec that stopped halfway.
      self.stream.reset();
      throw;
    }
    self.wants_key = result.wants_key;
    for (DecodedFrame& decoded : result.frames) {
      self.ready.push_back({std::make_unique<mvd_frame>(mvd_frame{std::move(decoded.frame), true}), decoded.state});
    }
    require(result.warning.empty(), Fault::Damaged, result.warning);
  });
}

mvd_frame* mvd_decoder_receive(mvd_decoder* decoder, mvd_frame_state* state, int64_t* packet) {
  if (!decoder || decoder->ready.empty()) return nullptr;
  mvd_decoder::Ready next = std::move(decoder->ready.front());
  decoder->ready.pop_front();
  // The two have one order.
  if (state) *state = static_cast<mvd_frame_state>(next.state);
  if (packet) *packet = next.frame->frame.id;
  return next.frame.release();
}

void mvd_decoder_describe_picture(const mvd_decoder* decoder, int view, mvd_role role, mvd_picture* picture) {
  if (!picture) return;
  *picture = {};
  guarded(nullptr, [&] {
    if (const Description* description = given(decoder, "decoder").stream.description()) {
      *picture = describe(description->layout.views.at(view), role_of(role));
    }
  });
}

int mvd_decoder_wants_key(const mvd_decoder* decoder) {
  return decoder && decoder->wants_key;
}
