// SPDX-License-Identifier: LGPL-2.1-or-later
// A stream's decoder, for a caller's own transport.
#include <deque>
#include <utility>

#include "common/api/frame_parts.h"
#include "common/session/stream_decoder.h"
#include "common/stream/merged_frames.h"

using namespace mvd;
using namespace mvd::api;

struct mvd_decoder {
  // A packet may hold several frames, and each needs an id of its own.
  static constexpr int kIdsPerPacket = 256;

  struct Ready {
    std::unique_ptr<mvd_frame> frame;
    DecodedFrame::State state;
  };

  Carriage carriage;
  StreamDecoder stream;
  std::deque<Ready> ready;
  std::vector<Note> notes;
  int64_t packets = 0;
  bool wants_key = false;

  /// Gives the first damage, if any.
  std::string decode(ByteSpan packet) {
    std::string damage;
    int64_t id = packets++ * kIdsPerPacket;
    for (const ByteSpan part : split_merged_frames(packet, carriage, kIdsPerPacket)) {
      const std::string found = keep(stream.decode(part, id++));
      if (damage.empty()) damage = found;
    }
    return damage;
  }

  std::string keep(DecodeResult result) {
    wants_key = result.wants_key;
    for (DecodedFrame& decoded : result.frames) {
      const DecodedFrame::State state = decoded.state;
      ready.push_back({std::unique_ptr<mvd_frame>(new_frame(std::move(decoded))), state});
    }
    return result.warning;
  }
};

static_assert(MVD_WHOLE == int(DecodedFrame::State::Whole) && MVD_PLAIN_VIDEO == int(DecodedFrame::State::PlainVideo) &&
              MVD_PICTURE_ONLY == int(DecodedFrame::State::PictureOnly) &&
              MVD_FAULTY_TEXTURE == int(DecodedFrame::State::FaultyTexture) &&
              MVD_ESTIMATED == int(DecodedFrame::State::Estimated));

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
    return new mvd_decoder{own.carriage, {settings, own.carriage, backends()}};
  });
}

void mvd_decoder_free(mvd_decoder* decoder) {
  delete decoder;
}

mvd_status mvd_decoder_send(mvd_decoder* decoder, const uint8_t* bytes, size_t size, mvd_error* error) {
  return guarded(error, [&] {
    mvd_decoder& self = given(decoder, "decoder");
    std::string damage;
    try {
      damage = bytes ? self.decode({bytes, size}) : self.keep(self.stream.drain());
    } catch (...) {
      // The caller may go on, but not with a codec that stopped halfway.
      self.stream.reset();
      throw;
    }
    if (damage.empty()) return;
    // A caller need not take its notes.
    constexpr size_t kMostNotes = 64;
    if (self.notes.size() < kMostNotes) self.notes.push_back(damage_note(damage));
    fail(Fault::Damaged, damage);
  });
}

mvd_frame* mvd_decoder_receive(mvd_decoder* decoder, mvd_frame_state* state, int64_t* packet) {
  if (!decoder || decoder->ready.empty()) return nullptr;
  mvd_decoder::Ready next = std::move(decoder->ready.front());
  decoder->ready.pop_front();
  if (state) *state = static_cast<mvd_frame_state>(next.state);
  if (packet) *packet = next.frame->frame.id / mvd_decoder::kIdsPerPacket;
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

void mvd_decoder_take_notes(mvd_decoder* decoder, mvd_note_callback callback, void* user) {
  if (decoder) report(std::exchange(decoder->notes, {}), callback, user);
}

void mvd_decoder_statistics(const mvd_decoder* decoder, mvd_counter_callback callback, void* user) {
  if (decoder) report(decoder->stream.statistics(), callback, user);
}

int mvd_decoder_wants_key(const mvd_decoder* decoder) {
  return decoder && decoder->wants_key;
}
