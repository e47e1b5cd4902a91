// SPDX-License-Identifier: LGPL-2.1-or-later
// Single maps, recordings and streams, written.
#include <unistd.h>

#include <cmath>
#include <deque>
#include <numeric>

#include "common/api/data_parts.h"
#include "common/api/frame_parts.h"
#include "common/backends/data_coders.h"
#include "common/geometry/plausibility.h"
#include "common/session/frame_clock.h"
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

// What is done to each of a caller's frames before it is coded.
class Intake {
 public:
  Intake(FrameClock::Mending mending, Fraction rate) : clock_(mending, rate) {}

  /// A frame that `code` refuses leaves no trace.
  template <class Code>
  void take(const mvd_frame& given, Code code) {
    Frame frame = given.frame;
    require(frame.views[0].has(Role::Texture) || frame.views[0].has(Role::Depth), Fault::Input,
            "View 0 has neither colour nor depth.");
    NoteLog found;
    FrameClock clock = clock_;
    frame.id = count_;
    frame.timing = clock.next(given.timed ? std::optional(frame.timing.pts) : std::nullopt,
                              given.timed ? frame.timing.duration : 0, found);
    for (View& view : frame.views) place_colour_camera(view, found);
    code(frame);
    clock_ = clock;
    ++count_;
    for (Note& note : found.take()) notes.add(std::move(note));
    if (!schedule_.is_due()) return;
    for (const View& view : frame.views) check_depth(view.depth, view.geometry.depth_format, notes);
    check_cameras(layout_of(frame), geometry_of(frame), notes);
  }

  NoteLog notes;

 private:
  FrameClock clock_;
  CheckSchedule schedule_;
  int64_t count_ = 0;
};

static_assert(MVD_OPTION_BOOLEAN == int(OptionType::Boolean) && MVD_OPTION_INTEGER == int(OptionType::Integer) &&
              MVD_OPTION_REAL == int(OptionType::Real) && MVD_OPTION_CHOICE == int(OptionType::Choice) &&
              MVD_OPTION_FLAGS == int(OptionType::Flags));

}  // namespace

struct mvd_writer {
  Intake intake;
  RecordingWriter recording;
  /// The one that wrote last.
  pid_t process = getpid();
};

struct mvd_encoder {
  const Codec& codec;
  OptionValues values;
  Intake intake;
  StreamEncoder stream;
  std::deque<Packet> ready;
  Packet current;

  void keep(std::vector<Packet> packets) { std::ranges::move(packets, std::back_inserter(ready)); }
};

const char* mvd_codec_name(int index) {
  for (const Codec& codec : all_codecs()) {
    if (codec.is_built() && index-- == 0) return codec.name;
  }
  return nullptr;
}

mvd_status mvd_codec_options(const char* codec, mvd_option_callback callback, void* user, mvd_error* error) {
  return guarded(error, [&] {
    for (const Option& option : encoder_options(find_codec(&given(codec, "codec")))) {
      given(callback, "callback")(user, option.name, option.spelt(option.initial).c_str(), option.help);
    }
  });
}

mvd_status mvd_codec_describe_options(const char* codec, void (*each)(void* user, const mvd_option* option), void* user,
                                      mvd_error* error) {
  return guarded(error, [&] {
    for (const Option& option : encoder_options(find_codec(&given(codec, "codec")))) {
      std::vector<const char*> choices;
      for (const Choice& choice : option.choices.values) choices.push_back(choice.nick);
      choices.push_back(nullptr);
      const std::string initial = option.spelt(option.initial);
      const mvd_option described = {
          option.name,   initial.c_str(), option.help,   static_cast<mvd_option_type>(option.type),
          option.lowest, option.highest,  choices.data()};
      given(each, "each")(user, &described);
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

namespace {

class CallerSink final : public ByteSink {
 public:
  explicit CallerSink(const mvd_sink& sink) : sink_(sink) {
    require(sink.write != nullptr, Fault::Settings, "The sink's write function is NULL.");
  }

  bool can_rewrite() const override { return sink_.can_rewrite != 0; }

  void write(uint64_t offset, ByteSpan bytes) override {
    require(bytes.empty() || sink_.write(sink_.user, offset, bytes.data(), bytes.size()) == 0, Fault::Resource,
            "The sink failed to take ", bytes.size(), " bytes at ", offset, ".");
  }

 private:
  mvd_sink sink_;
};

// `name` may say what the container is.
mvd_writer* open_writer(const std::function<std::unique_ptr<ByteSink>()>& open_sink, const char* name,
                        mvd_options options) {
  GivenOptions wanted(options);
  const Codec& codec = take_codec(wanted);
  const Fraction rate = take_frame_rate(wanted);
  const std::optional<std::string> ending = wanted.take("container");
  require(ending || name, Fault::Settings,
          "A sink has no name to say what to write. Set container to mp4, mkv or mvd.");
  const Container container = container_for(ending ? "." + *ending : name);
  constexpr std::array<std::string_view, 3> kPresets = {"fast", "medium", "best"};
  const auto* const exact = std::ranges::find(kPresets, wanted.take("exact-texture-preset").value_or("fast"));
  require(exact != kPresets.end(), Fault::Settings, "exact-texture-preset takes fast, medium or best.");
  const OptionValues defaults = EncoderSettings{.depth_key_interval = codec.id == CodecId::Lossless ? 1 : 0};
  const EncoderSettings settings = EncoderSettings::of(wanted.rest(encoder_options(codec), defaults));
  auto* writer = new mvd_writer{{FrameClock::Mending::Continuous, rate},
                                {open_sink, container, codec, settings, rate, backends(), data_backends()}};
  writer->recording.set_least_exact_preset(static_cast<SpeedPreset>(exact - kPresets.begin()));
  return writer;
}

GivenData given_data_of(const mvd_data& data) {
  return {data_kind_of(data.kind),
          data.name ? data.name : "",
          data.type ? data.type : "",
          data.number,
          {data.size ? &given(data.bytes, "bytes") : nullptr, data.size}};
}

}  // namespace

mvd_status mvd_writer_open(const char* path, mvd_options options, mvd_writer** writer, mvd_error* error) {
  return create(writer, error,
                [&] { return open_writer([path] { return create_file(path); }, &given(path, "path"), options); });
}

mvd_status mvd_writer_open_sink(const mvd_sink* sink, mvd_options options, mvd_writer** writer, mvd_error* error) {
  return create(writer, error, [&] {
    return open_writer([sink] { return std::make_unique<CallerSink>(given(sink, "sink")); }, nullptr, options);
  });
}

mvd_status mvd_writer_write(mvd_writer* writer, const mvd_frame* frame, mvd_error* error) {
  return mvd_writer_write_with_data(writer, frame, nullptr, 0, 0, error);
}

mvd_status mvd_writer_write_with_data(mvd_writer* writer, const mvd_frame* frame, const mvd_data* data, size_t count,
                                      int is_last, mvd_error* error) {
  return guarded(error, [&] {
    mvd_writer& self = given(writer, "writer");
    self.process = getpid();
    std::vector<GivenData> records;
    for (size_t index = 0; index < count; ++index) records.push_back(given_data_of((&given(data, "data"))[index]));
    self.intake.take(given(frame, "frame"),
                     [&](const Frame& own) { self.recording.write(own, records, is_last != 0); });
  });
}

mvd_status mvd_writer_add_data(mvd_writer* writer, const mvd_data* data, mvd_error* error) {
  return guarded(error, [&] {
    mvd_writer& self = given(writer, "writer");
    self.process = getpid();
    self.recording.add(given_data_of(given(data, "data")));
  });
}

mvd_status mvd_writer_copy_color(mvd_writer* writer, mvd_reader* reader, mvd_error* error) {
  return guarded(error, [&] { given(writer, "writer").recording.copy_colour_of(given(reader, "reader").recording); });
}

mvd_status mvd_writer_finish(mvd_writer* writer, mvd_error* error) {
  return guarded(error, [&] {
    mvd_writer& self = given(writer, "writer");
    self.recording.finish();
    if (self.recording.frames() == 0) {
      self.intake.notes.add({"no-frames"_note, "No frame was written. A file that had this name is left as it was."});
    }
  });
}

void mvd_writer_free(mvd_writer* writer) {
  if (writer && writer->process == getpid()) mvd_writer_finish(writer, nullptr);
  delete writer;
}

void mvd_writer_take_notes(mvd_writer* writer, mvd_note_callback callback, void* user) {
  if (writer) report(writer->intake.notes.take(), callback, user);
}

void mvd_writer_statistics(const mvd_writer* writer, mvd_counter_callback callback, void* user) {
  if (writer) report(writer->recording.statistics(), callback, user);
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
    return new mvd_encoder{codec,
                           values,
                           {FrameClock::Mending::None, rate},
                           {codec, EncoderSettings::of(values), {rate, {1, 1}, audience}, backends()}};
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
    self.intake.take(*frame, [&](const Frame& own) { self.keep(self.stream.encode(own, force_key != 0)); });
  });
}

int mvd_encoder_receive(mvd_encoder* encoder, mvd_packet* packet) {
  if (!encoder || !packet || encoder->ready.empty()) return 0;
  encoder->current = std::move(encoder->ready.front());
  encoder->ready.pop_front();
  *packet = to_api(encoder->current);
  return 1;
}

int64_t mvd_encoder_decoding_time(const mvd_encoder* encoder) {
  return encoder ? encoder->current.dts : 0;
}

void mvd_encoder_take_notes(mvd_encoder* encoder, mvd_note_callback callback, void* user) {
  if (encoder) report(encoder->intake.notes.take(), callback, user);
}

void mvd_encoder_statistics(const mvd_encoder* encoder, mvd_counter_callback callback, void* user) {
  if (encoder) report(encoder->stream.statistics(), callback, user);
}
