// SPDX-License-Identifier: LGPL-2.1-or-later
// The parts of the C API that the Python package's tests do not reach.
#include <gtest/gtest.h>
#include <mvd/mvd.h>

#include <cstring>

#include "common/stream/nal.h"
#include "tests/support/c_handles.h"
#include "tests/support/frames.h"

namespace mvd::test {
namespace {

using Samples = std::vector<uint16_t>;
constexpr int kWidth = 21;
constexpr int kHeight = 10;

Samples map_of(int number) {
  Samples samples(size_t{kWidth} * kHeight);
  for (size_t i = 0; i < samples.size(); ++i) samples[i] = static_cast<uint16_t>(700 + 31 * number + i * i % 97);
  return samples;
}

mvd_picture picture_of(Samples& samples) {
  return {MVD_U16, kWidth, kHeight, {samples.data()}};
}

Samples depth_of(const mvd_frame* frame) {
  Samples samples(size_t{kWidth} * kHeight);
  const mvd_picture into = picture_of(samples);
  EXPECT_EQ(mvd_frame_copy_picture(frame, 0, MVD_DEPTH, &into, nullptr), MVD_OK);
  return samples;
}

std::vector<Bytes> packets_of(int count, mvd_options options) {
  mvd_encoder* encoder = nullptr;
  EXPECT_EQ(mvd_encoder_new(options, &encoder, nullptr), MVD_OK);
  std::vector<Bytes> packets;
  for (int number = 0; number <= count; ++number) {
    Samples samples = map_of(number);
    const mvd_picture picture = picture_of(samples);
    const FrameHandle frame = new_frame();
    EXPECT_EQ(mvd_frame_set_picture(frame.get(), 0, MVD_DEPTH, &picture, nullptr), MVD_OK);
    EXPECT_EQ(mvd_encoder_send(encoder, number < count ? frame.get() : nullptr, number == 4, nullptr), MVD_OK);
    for (mvd_packet packet; mvd_encoder_receive(encoder, &packet);) {
      EXPECT_EQ(packet.pts_ns, std::ssize(packets) * kSecond / 25);
      EXPECT_EQ(packet.key, packets.size() % 4 == 0);
      packets.emplace_back(packet.bytes, packet.bytes + packet.size);
    }
  }
  mvd_encoder_free(encoder);
  return packets;
}

void keep_code(void* user, const mvd_note* note) {
  static_cast<std::vector<std::string>*>(user)->emplace_back(note->code);
}

void keep_counter(void* user, const char* name, uint64_t value) {
  (*static_cast<Statistics*>(user))[name] = value;
}

FrameHandle coloured_frame(int number) {
  Samples samples = map_of(number);
  Bytes rgb(size_t{3} * kWidth * kHeight, static_cast<uint8_t>(20 * number));
  const mvd_picture depth = picture_of(samples);
  const mvd_picture colour = {MVD_RGB, kWidth, kHeight, {rgb.data()}};
  FrameHandle frame = new_frame();
  EXPECT_EQ(mvd_frame_set_picture(frame.get(), 0, MVD_DEPTH, &depth, nullptr), MVD_OK);
  EXPECT_EQ(mvd_frame_set_picture(frame.get(), 0, MVD_TEXTURE, &colour, nullptr), MVD_OK);
  return frame;
}

std::vector<std::pair<Bytes, int64_t>> coloured_packets(int count, mvd_options options,
                                                        std::vector<int64_t>* times = nullptr) {
  mvd_encoder* encoder = nullptr;
  EXPECT_EQ(mvd_encoder_new(options, &encoder, nullptr), MVD_OK);
  std::vector<std::pair<Bytes, int64_t>> packets;
  for (int number = 0; number <= count; ++number) {
    EXPECT_EQ(mvd_encoder_send(encoder, number < count ? coloured_frame(number).get() : nullptr, 0, nullptr), MVD_OK);
    for (mvd_packet packet; mvd_encoder_receive(encoder, &packet);) {
      packets.emplace_back(Bytes(packet.bytes, packet.bytes + packet.size), mvd_encoder_decoding_time(encoder));
      if (times) times->push_back(packet.pts_ns);
    }
  }
  Statistics counters;
  mvd_encoder_statistics(encoder, keep_counter, &counters);
  EXPECT_EQ(counters["frames"], packets.size());
  mvd_encoder_free(encoder);
  return packets;
}

TEST(CApi, DecodingTimesRiseAndAreNeverLate) {
  std::vector<int64_t> times;
  const auto packets = coloured_packets(10, OptionList{"codec=multiview", "speed-preset=medium", "fps=25"}, &times);
  EXPECT_FALSE(std::ranges::is_sorted(times));
  for (size_t i = 0; i < packets.size(); ++i) {
    EXPECT_LE(packets[i].second, times[i]);
    EXPECT_TRUE(i == 0 || packets[i].second == packets[i - 1].second + kSecond / 25) << i;
  }
}

TEST(CApi, DepthThatLostItsPictureAndCameWithTheNextFrameIsRecovered) {
  const auto packets = coloured_packets(3, OptionList{"carriage=video"});
  ByteWriter merged;
  for (const Nal& nal : split_nals(packets[1].first, Carriage::H264)) {
    if (!nal.is_slice) append_nal(merged, nal.bytes);
  }
  merged.raw(packets[2].first);
  mvd_decoder* decoder = nullptr;
  ASSERT_EQ(mvd_decoder_new(OptionList{"carriage=h264"}, &decoder, nullptr), MVD_OK);
  EXPECT_EQ(mvd_decoder_send(decoder, packets[0].first.data(), packets[0].first.size(), nullptr), MVD_OK);
  mvd_error error;
  EXPECT_EQ(mvd_decoder_send(decoder, merged.bytes().data(), merged.bytes().size(), &error), MVD_ERROR_DAMAGED);
  EXPECT_STREQ(mvd_error_code(&error), "damaged");
  for (int number = 0; number < 3; ++number) {
    int64_t packet = -1;
    const FrameHandle frame(mvd_decoder_receive(decoder, nullptr, &packet), mvd_frame_free);
    ASSERT_TRUE(frame);
    EXPECT_EQ(depth_of(frame.get()), map_of(number));
    EXPECT_EQ(packet, std::min(number, 1));
  }
  std::vector<std::string> codes;
  Statistics counters;
  mvd_decoder_take_notes(decoder, keep_code, &codes);
  mvd_decoder_statistics(decoder, keep_counter, &counters);
  EXPECT_EQ(codes, std::vector<std::string>{"damaged"});
  EXPECT_EQ(counters["faulty-texture-frames"], 2U);
  mvd_decoder_free(decoder);
}

TEST(CApi, ASinkTakesEveryContainerWhetherOrNotItCanRewrite) {
  struct Memory {
    Bytes bytes;
    bool was_rewritten = false;
  };
  const auto write = [](void* user, uint64_t offset, const uint8_t* bytes, size_t count) {
    Memory& memory = *static_cast<Memory*>(user);
    memory.was_rewritten |= offset != memory.bytes.size();
    memory.bytes.resize(std::max<size_t>(memory.bytes.size(), offset + count));
    std::copy_n(bytes, count, &memory.bytes[offset]);
    return 0;
  };
  const auto read = [](void* user, uint64_t offset, uint8_t* into, size_t count) {
    std::copy_n(&static_cast<Memory*>(user)->bytes[offset], count, into);
    return 0;
  };
  for (const char* container : {"container=mp4", "container=mkv", "container=mvd"}) {
    for (const int can_rewrite : {0, 1}) {
      Memory memory;
      const mvd_sink sink = {write, can_rewrite, &memory};
      mvd_writer* writer = nullptr;
      ASSERT_EQ(mvd_writer_open_sink(&sink, OptionList{container}, &writer, nullptr), MVD_OK);
      for (int number = 0; number < 5; ++number)
        EXPECT_EQ(mvd_writer_write(writer, coloured_frame(number).get(), nullptr), MVD_OK);
      Statistics counters;
      mvd_writer_statistics(writer, keep_counter, &counters);
      mvd_writer_free(writer);
      EXPECT_EQ(counters["frames"], 5U);
      EXPECT_EQ(memory.was_rewritten, can_rewrite == 1) << container;
      const mvd_source source = {memory.bytes.size(), read, &memory};
      mvd_reader* reader = nullptr;
      mvd_frame* frame = nullptr;
      ASSERT_EQ(mvd_reader_open_source(&source, nullptr, &reader, nullptr), MVD_OK) << container;
      EXPECT_EQ(mvd_reader_finished(reader), 1) << container;
      ASSERT_EQ(mvd_reader_read(reader, 4, MVD_WANT_ALL, &frame, nullptr), MVD_OK) << container;
      EXPECT_EQ(depth_of(frame), map_of(4));
      mvd_frame_free(frame);
      mvd_reader_free(reader);
    }
  }
}

TEST(CApi, ASinkThatFailsGivesAnError) {
  const mvd_sink sink = {[](void*, uint64_t, const uint8_t*, size_t) { return -1; }, 1};
  for (const char* container : {"container=mp4", "container=mkv", "container=mvd"}) {
    mvd_writer* writer = nullptr;
    ASSERT_EQ(mvd_writer_open_sink(&sink, OptionList{container}, &writer, nullptr), MVD_OK);
    EXPECT_EQ(mvd_writer_write(writer, coloured_frame(0).get(), nullptr), MVD_ERROR_RESOURCE) << container;
    mvd_writer_free(writer);
  }
}

TEST(CApi, OptionsHaveTheirTypesAndRanges) {
  std::map<std::string, std::string> found;
  const auto keep = [](void* user, const mvd_option* option) {
    (*static_cast<decltype(found)*>(user))[option->name] =
        text(static_cast<int>(option->type), " ", option->highest, " ", option->choices[0] ? option->choices[0] : "-");
  };
  ASSERT_EQ(mvd_codec_describe_options("edge", keep, &found, nullptr), MVD_OK);
  EXPECT_EQ(found["qp"], "1 51 -");
  EXPECT_EQ(found["speed-preset"], "3 0 fast");
  EXPECT_EQ(found["texture-exact"], "0 1 -");
}

TEST(CApi, AStreamReportsALossOnceAndResumesAtAKeyFrame) {
  const std::vector<Bytes> packets = packets_of(7, OptionList{"fps=25", "carriage=video"});
  mvd_decoder* decoder = nullptr;
  ASSERT_EQ(mvd_decoder_new(OptionList{"carriage=h264"}, &decoder, nullptr), MVD_OK);
  for (const int number : {0, 2, 3, 4, 5, 6}) {
    EXPECT_EQ(mvd_decoder_send(decoder, packets[number].data(), packets[number].size(), nullptr),
              number == 2 ? MVD_ERROR_DAMAGED : MVD_OK);
    const FrameHandle frame(mvd_decoder_receive(decoder, nullptr, nullptr), mvd_frame_free);
    const bool lost = number == 2 || number == 3;
    EXPECT_EQ(mvd_decoder_wants_key(decoder), lost);
    ASSERT_EQ(!frame, lost);
    EXPECT_TRUE(lost || depth_of(frame.get()) == map_of(number));
  }
  mvd_picture shape;
  mvd_decoder_describe_picture(decoder, 0, MVD_DEPTH, &shape);
  EXPECT_EQ(shape.format, MVD_U16);
  mvd_decoder_free(decoder);
}

TEST(CApi, AReaderTakesAnySourceAndReportsItsFailure) {
  struct File {
    Bytes bytes;
    bool broken = false;
  } file;
  for (const Bytes& packet : packets_of(6, OptionList{"fps=25/1"})) {
    std::ranges::copy(packet, std::back_inserter(file.bytes));
  }
  const mvd_source source = {file.bytes.size(),
                             [](void* user, uint64_t offset, uint8_t* into, size_t count) {
                               const File& own = *static_cast<File*>(user);
                               std::memcpy(into, &own.bytes.at(offset + count - 1) + 1 - count, count);
                               return own.broken ? -1 : 0;
                             },
                             &file};
  mvd_reader* reader = nullptr;
  ASSERT_EQ(mvd_reader_open_source(&source, nullptr, &reader, nullptr), MVD_OK);
  for (const bool broken : {false, true, false}) {
    file.broken = broken;
    mvd_frame* frame = nullptr;
    EXPECT_EQ(mvd_reader_read(reader, 5, MVD_WANT_ALL, &frame, nullptr), broken ? MVD_ERROR_RESOURCE : MVD_OK);
    EXPECT_TRUE(broken ? !frame : depth_of(frame) == map_of(5));
    mvd_frame_free(frame);
  }
  mvd_reader_free(reader);
}

TEST(CApi, ALentPictureIsReleasedOnceWhenNothingNeedsIt) {
  Samples samples = map_of(0);
  int releases = 0;
  const auto release = [](void* count) { ++*static_cast<int*>(count); };
  const mvd_picture picture = picture_of(samples);
  FrameHandle frame = new_frame();
  EXPECT_EQ(mvd_frame_lend_picture(frame.get(), 3, MVD_DEPTH, &picture, release, &releases, nullptr),
            MVD_ERROR_ARGUMENT);
  EXPECT_EQ(releases, 1);
  EXPECT_EQ(mvd_frame_lend_picture(frame.get(), 0, MVD_DEPTH, &picture, release, &releases, nullptr), MVD_OK);
  EXPECT_EQ(releases, 1);
  frame.reset();
  EXPECT_EQ(releases, 2);
}

TEST(CApi, AnyStrideAndAlignmentGoesInAndComesOut) {
  Random random(1);
  for (int trial = 0; trial < 200; ++trial) {
    const auto format = static_cast<mvd_format>(MVD_U8 + random.below(3));
    const Size size = {1 + random.below(40), 1 + random.below(20)};
    const int row_bytes = size.width << (format - MVD_U8);
    const auto place = [&](Bytes& memory) {
      const int stride = row_bytes + random.below(4);
      memory.resize(size_t{1} * stride * size.height + 1);
      const bool upward = random.below(2);
      return mvd_picture{format,
                         size.width,
                         size.height,
                         {&memory[random.below(2) + (upward ? stride * (size.height - 1) : 0)]},
                         {upward ? -stride : stride}};
    };
    Bytes before;
    Bytes after;
    const mvd_picture from = place(before);
    const mvd_picture into = place(after);
    for (uint8_t& byte : before) byte = static_cast<uint8_t>(random.below(trial % 2 ? 256 : 3));
    uint8_t* bytes = nullptr;
    size_t count = 0;
    mvd_frame* frame = nullptr;
    ASSERT_EQ(mvd_encode(&from, nullptr, &bytes, &count, nullptr), MVD_OK);
    ASSERT_EQ(mvd_decode(bytes, count, nullptr, &frame, nullptr), MVD_OK);
    ASSERT_EQ(mvd_frame_copy_picture(frame, 0, MVD_DEPTH, &into, nullptr), MVD_OK);
    const auto rows = [&](const mvd_picture& picture) {
      return PlaneView(static_cast<uint8_t*>(picture.planes[0]), {row_bytes, size.height}, picture.strides[0]);
    };
    EXPECT_TRUE(same_samples(rows(from), rows(into))) << trial;
    mvd_frame_free(frame);
    mvd_bytes_free(bytes);
  }
}

// Whatever a caller says of cameras, units and options, a call works or says why not, and exact depth stays exact.
TEST(CApi, AnyFiguresAndOptionsWorkOrAreRefusedWithAMessage) {
  Random random(2);
  const auto pick = [&random](const auto& items) { return items[random.below(static_cast<int>(items.size()))]; };
  const std::array figures = {0., -1., 1e-300, 0.5, 3., 1e30, double{INFINITY}, double{NAN}};
  const std::array words = {"",     "-1",   "0",  "1", "2", "0.5", "nan", "1e99", "99999999999999999999",
                            "true", "best", "1/0"};
  mvd_error error = {};
  int refusals = 0;
  const auto works = [&](mvd_status status) {
    EXPECT_TRUE(status == MVD_OK || (error.status == status && error.message[0] && status != MVD_ERROR_MEMORY));
    refusals += status != MVD_OK;
    error = {};
    return status == MVD_OK;
  };
  int round_trips = 0;
  for (int trial = 0; trial < 300; ++trial) {
    SCOPED_TRACE(trial);
    Samples samples = map_of(trial);
    Bytes colour(3 * samples.size(), 90);
    const mvd_picture picture = picture_of(samples);
    const mvd_picture texture = {MVD_RGB, kWidth, kHeight, {colour.data()}};
    const FrameHandle frame = new_frame();
    ASSERT_EQ(mvd_frame_set_picture(frame.get(), 0, MVD_DEPTH, &picture, nullptr), MVD_OK);
    ASSERT_EQ(mvd_frame_set_picture(frame.get(), 0, MVD_TEXTURE, &texture, nullptr), MVD_OK);
    mvd_depth_format format = {static_cast<mvd_depth_kind>(random.below(3)), 1000, 0.5, 9};
    mvd_camera camera = {1, 20, 20, 10, 5, 0, random.below(2), {}, kWidth, kHeight, 1, {1, 0, 0, 0, 1, 0, 0, 0, 1}};
    *pick(std::array{&format.scale, &format.z_near, &format.z_far, &camera.fx, &camera.cy, &camera.skew,
                     &camera.distortion[random.below(14)], &camera.rotation[random.below(9)], &camera.centre[0]}) =
        pick(figures);
    works(mvd_frame_set_depth_format(frame.get(), 0, &format, &error));
    works(mvd_frame_set_camera(frame.get(), 0, static_cast<mvd_role>(random.below(2)), &camera, &error));
    std::vector<float> points(3 * samples.size());
    works(mvd_frame_copy_points(frame.get(), 0, points.data(), points.size(), &error));
    mvd_frame* made = nullptr;
    const char* motion = pick(std::array{"position", "baseline", "translate-z", "yaw", "speed-preset"});
    if (works(mvd_frame_render(frame.get(), OptionList{text(motion, "=", pick(words))}, &made, &error)))
      mvd_frame_free(made);

    const std::string codec = mvd_codec_name(trial % 2 ? 0 : random.below(static_cast<int>(all_codecs().size())));
    std::vector<std::string> names = {"fps", "carriage"};
    const auto note = [](void* list, const char* name, const char* /*initial*/, const char* /*help*/) {
      static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    };
    ASSERT_EQ(mvd_codec_options(codec.c_str(), note, &names, nullptr), MVD_OK);
    const std::string name = pick(names);
    mvd_encoder* encoder = nullptr;
    if (!works(mvd_encoder_new(OptionList{"codec=" + codec, text(name, "=", pick(words))}, &encoder, &error))) continue;
    mvd_packet packet;
    if (works(mvd_encoder_send(encoder, frame.get(), 0, &error)) &&
        works(mvd_encoder_send(encoder, nullptr, 0, &error))) {
      ASSERT_TRUE(mvd_encoder_receive(encoder, &packet));
      ASSERT_EQ(mvd_decode(packet.bytes, packet.size, nullptr, &made, &error), MVD_OK) << codec << error.message;
      const bool exact = codec == "lossless" && !name.starts_with("max-") && name != "bitrate";
      EXPECT_TRUE(!exact || depth_of(made) == samples) << name;
      mvd_frame_free(made);
      ++round_trips;
    }
    mvd_encoder_free(encoder);
  }
  EXPECT_GT(round_trips, 30);
  EXPECT_GT(refusals, 30);
}

TEST(CApi, WrongArgumentsAreErrorsWithAMessage) {
  mvd_error error;
  const auto refused = [&error](mvd_status status, const char* words) {
    return status == MVD_ERROR_ARGUMENT && error.status == status && std::strstr(error.message, words);
  };
  Samples samples = map_of(0);
  mvd_picture picture = picture_of(samples);
  const FrameHandle frame = new_frame();
  mvd_encoder* encoder = nullptr;
  EXPECT_TRUE(refused(mvd_reader_open(nullptr, nullptr, nullptr, &error), "NULL"));
  EXPECT_TRUE(refused(mvd_writer_write(nullptr, frame.get(), &error), "writer"));
  EXPECT_TRUE(refused(mvd_encoder_new(OptionList{"qp"}, &encoder, &error), "name=value"));
  EXPECT_TRUE(refused(mvd_frame_set_picture(frame.get(), 0, MVD_TEXTURE, &picture, &error), "texture"));
  ASSERT_EQ(mvd_frame_set_picture(frame.get(), 0, MVD_DEPTH, &picture, &error), MVD_OK);
  std::array<float, 4> little{};
  EXPECT_TRUE(refused(mvd_frame_copy_metres(frame.get(), 0, little.data(), little.size(), &error), "room"));
  picture.strides[0] = kWidth;
  EXPECT_TRUE(refused(mvd_frame_copy_picture(frame.get(), 0, MVD_DEPTH, &picture, &error), "stride"));
}

TEST(CApi, ARefusedFrameCostsNoneOfThoseThatWereHeldBack) {
  mvd_encoder* encoder = nullptr;
  ASSERT_EQ(mvd_encoder_new(std::to_array<const char*>({"codec=multiview", "speed-preset=medium", nullptr}).data(),
                            &encoder, nullptr),
            MVD_OK);
  Samples samples = map_of(0);
  Bytes pixels(3 * samples.size(), 90);
  const mvd_picture depth = picture_of(samples);
  const mvd_picture colour = {MVD_RGB, kWidth, kHeight, {pixels.data()}};
  int received = 0;
  for (const bool has_colour : {true, true, false, true}) {
    const FrameHandle frame = new_frame();
    mvd_frame_set_picture(frame.get(), 0, MVD_DEPTH, &depth, nullptr);
    if (has_colour) mvd_frame_set_picture(frame.get(), 0, MVD_TEXTURE, &colour, nullptr);
    EXPECT_TRUE(has_colour || received < 2) << "nothing is held back";
    EXPECT_EQ(mvd_encoder_send(encoder, frame.get(), 0, nullptr), has_colour ? MVD_OK : MVD_ERROR_INPUT);
    for (mvd_packet packet; mvd_encoder_receive(encoder, &packet);) ++received;
  }
  EXPECT_EQ(mvd_encoder_send(encoder, nullptr, 0, nullptr), MVD_OK);
  for (mvd_packet packet; mvd_encoder_receive(encoder, &packet);) ++received;
  EXPECT_EQ(received, 3);
  mvd_encoder_free(encoder);
}

}  // namespace
}  // namespace mvd::test
