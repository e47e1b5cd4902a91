// SPDX-License-Identifier: LGPL-2.1-or-later
// Single maps, recordings and streams, written.
#include <cmath>
#include <deque>
#include <numeric>

#include "common/api/frame_parts.h"
#include "common/session/recording_writer.h"

using namespace mvd;
using namespace mvd::api;

namespace {

const Codec& take_codec(GivenOptions& options) {
  return find_codec(options.take("codec").value_or("lossless"));
}

// A fraction, or a decimal number to a thousandth.
Fraction take_frame_rate(GivenOptions& options) {
  constexpr double kLargestPart = 1e6;
  constexpr int kThousandths = 1000;
  const std::string written = options.take("fps").value_or("30");
  const size_t slash = written.find('/');
  const bool decimal = slash == written.npos;
  const double above = number_in(written.substr(0, slash)).value_or(0) * (decimal ? kThousandths : 1);
  const double below = decimal ? kThousandths : number_in(written.substr(slash + 1)).value_or(0);
  require(above >= 1 && above <= kLargestPart * kThousandths && below >= 1 && below <= kLargestPart &&
              (decimal || (above == std::floor(above) && below == std::floor(below))),
          Fault::Settings, "fps cannot be \"", written,
          "\". It takes a positive number, or a fraction such as 30000/1001.");
  const Fraction rate = {static_cast<int>(std::lround(above)), static_cast<int>(below)};
  const int common = std::gcd(rate.numerator, rate.denominator);
  return {rate.numerator / common, rate.denominator / common};
}

// Gives frames their numbers, and times to those that have none.
class FrameClock {
 public:
  explicit FrameClock(Fraction rate) : rate_(rate) {}
  Fraction rate() const { return rate_; }

  Frame next(const mvd_frame& given) const {
    Frame frame = given.frame;
    require(frame.views[0].has(Role::Texture) || frame.views[0].has(Role::Depth), Fault::Input,
            "View 0 has neither colour nor depth.");
    frame.id = count_;
    if (!given.timed) frame.timing = {static_cast<int64_t>(uint64_t{0} + origin_ + span_of(since_origin_))};
    if (frame.timing.duration == 0) frame.timing.duration = span_of(1);
    return frame;
  }

  void advance(const mvd_frame& given) {
    ++count_;
    if (given.timed) origin_ = given.frame.timing.pts;
    since_origin_ = given.timed ? 1 : since_origin_ + 1;
  }

 private:
  int64_t span_of(int64_t frames) const {
    return static_cast<int64_t>(static_cast<__int128>(frames) * kSecond * rate_.denominator / rate_.numerator);
  }

  Fraction rate_;
  int64_t count_ = 0;
  int64_t origin_ = 0;
  int64_t since_origin_ = 0;
};

}  // namespace

struct mvd_writer {
  FrameClock clock;
  RecordingWriter recording;
};

struct mvd_encoder {
  const Codec& codec;
  OptionValues values;
  FrameClock clock;
  StreamEncoder stream;
  std::deque<Packet> ready;
  Packet current;

  void keep(std::vector<Packet> packets) { std::ranges::move(packets, std::back_inserter(ready)); }
};

const char* mvd_codec_name(int index) {
  return index >= 0 && index < std::ssize(all_codecs()) ? all_codecs()[index].name : nullptr;
}

mvd_status mvd_codec_options(const char* codec, mvd_option_callback callback, void* user, mvd_error* error) {
  return guarded(error, [&] {
    for (const Option& option : encoder_options(find_codec(&given(codec, "codec")))) {
      given(callback, "callback")(user, option.name, option.spelt(option.initial).c_str(), option.help);
    }
  });
}

mvd_status mvd_encode(const mvd_picture* depth, mvd_options options, uint8_t** bytes, size_t* size, mvd_error* error) {
  return create(bytes, error, [&] {
    given(size, "size") = 0;
    GivenOptions wanted(options);
    const Codec& codec = take_codec(wanted);
    Frame frame = {std::vector<View>(1)};
    // The encoder ends with this call, so the caller's samples need no copy.
    set_picture(frame.views[0], Role::Depth, given(depth, "depth"), {depth, [](const void* /*address*/) {}});
    StreamEncoder encoder(codec, EncoderSettings::of(wanted.rest(encoder_options(codec))), {}, backends());
    std::vector<Packet> packets = encoder.encode(frame);
    if (packets.empty()) packets = encoder.drain();
    const Bytes& coded = packets.at(0).bytes;
    auto* copy = new uint8_t[coded.size()];
    std::ranges::copy(coded, copy);
    *size = coded.size();
    return copy;
  });
}

void mvd_bytes_free(uint8_t* bytes) {
  delete[] bytes;
}

mvd_status mvd_writer_open(const char* path, mvd_options options, mvd_writer** writer, mvd_error* error) {
  return create(writer, error, [&] {
    const std::string name = &given(path, "path");
    GivenOptions wanted(options);
    const Codec& codec = take_codec(wanted);
    const Fraction rate = take_frame_rate(wanted);
    const std::optional<std::string> ending = wanted.take("container");
    const Container container = container_for(ending ? "." + *ending : name);
    const OptionValues defaults = EncoderSettings{.depth_key_interval = codec.id == CodecId::Lossless ? 1 : 0};
    const EncoderSettings settings = EncoderSettings::of(wanted.rest(encoder_options(codec), defaults));
    return new mvd_writer{FrameClock(rate), {name, container, codec, settings, rate, backends()}};
  });
}

mvd_status mvd_writer_write(mvd_writer* writer, const mvd_frame* frame, mvd_error* error) {
  return guarded(error, [&] {
    mvd_writer& self = given(writer, "writer");
    self.recording.write(self.clock.next(given(frame, "frame")));
    self.clock.advance(*frame);
  });
}

mvd_status mvd_writer_finish(mvd_writer* writer, mvd_error* error) {
  return guarded(error, [&] { given(writer, "writer").recording.finish(); });
}

void mvd_writer_free(mvd_writer* writer) {
  mvd_writer_finish(writer, nullptr);
  delete writer;
}

mvd_status mvd_encoder_new(mvd_options options, mvd_encoder** encoder, mvd_error* error) {
  return create(encoder, error, [&] {
    GivenOptions wanted(options);
    const Codec& codec = take_codec(wanted);
    const Fraction rate = take_frame_rate(wanted);
    const std::string carriage = wanted.take("carriage").value_or("mvd");
    require(carriage == "mvd" || carriage == "video", Fault::Settings, "carriage cannot be \"", carriage,
            "\". It takes mvd or video.");
    const OptionValues values = wanted.rest(encoder_options(codec));
    const Audience audience = {[carried = carriage == "video"](PictureCodec) { return carried; }};
    return new mvd_encoder{
        codec, values, FrameClock(rate), {codec, EncoderSettings::of(values), {rate, {1, 1}, audience}, backends()}};
  });
}

void mvd_encoder_free(mvd_encoder* encoder) {
  delete encoder;
}

mvd_status mvd_encoder_configure(mvd_encoder* encoder, mvd_options options, mvd_error* error) {
  return guarded(error, [&] {
    mvd_encoder& self = given(encoder, "encoder");
    self.values = GivenOptions(options).rest(encoder_options(self.codec), self.values);
    self.keep(self.stream.set_settings(EncoderSettings::of(self.values)));
  });
}

mvd_status mvd_encoder_send(mvd_encoder* encoder, const mvd_frame* frame, int force_key, mvd_error* error) {
  return guarded(error, [&] {
    mvd_encoder& self = given(encoder, "encoder");
    if (!frame) return self.keep(self.stream.drain());
    self.keep(self.stream.encode(self.clock.next(*frame), force_key != 0));
    self.clock.advance(*frame);
  });
}

int mvd_encoder_receive(mvd_encoder* encoder, mvd_packet* packet) {
  if (!encoder || !packet || encoder->ready.empty()) return 0;
  encoder->current = std::move(encoder->ready.front());
  encoder->ready.pop_front();
  *packet = to_api(encoder->current);
  return 1;
}
