// SPDX-License-Identifier: LGPL-2.1-or-later
// What the session does around every codec.
#include <gtest/gtest.h>
#include <unistd.h>

#include "common/session/embedder.h"
#include "common/session/recording_reader.h"
#include "common/session/recording_writer.h"
#include "common/session/stream_extractor.h"
#include "tests/support/packets.h"
#include "tests/support/stream_files.h"

namespace mvd::test {
namespace {

constexpr int64_t kUnixTime = 1'766'000'000'123'456'789;
const Codec& kLossless = find_codec(CodecId::Lossless);

std::vector<Frame> scene(int count, int views = 1) {
  return scene_frames({.views = views, .noise = SceneNoise::Kinect}, {64, 48}, count);
}

bool same_depth(const Frame& a, const Frame& b) {
  return same_samples(a.views[0].depth.samples, b.views[0].depth.samples);
}

TEST(Session, TheChecksumIsGzips) {
  const std::string check = "The quick brown fox jumps over the lazy dog";
  const ByteSpan bytes(reinterpret_cast<const uint8_t*>(check.data()), check.size());
  for (const size_t cut : {0, 1, 16, 17, 43})
    EXPECT_EQ(checksum(bytes.subspan(cut), checksum(bytes.first(cut))), 0x414fa339U);
}

TEST(Session, EveryCodecKeepsTimesExtraPlanesAndFullScaleMarks) {
  std::vector<Frame> frames = scene(6, 3);
  for (Frame& frame : frames) {
    for (View& view : frame.views) {
      view.extras[Role::Infrared] =
          depth_frame({9, 7}, 16, [&](int x, int y) { return 999 * x + y + frame.id; }).views[0].depth;
      for (const Role role : {Role::Texture, Role::Depth, Role::Infrared})
        view.stamp(role).captured = kUnixTime + frame.id * 99 - static_cast<int>(role);
      const Plane<uint16_t> marked = clone(view.depth.samples);
      marked.window(20, 10, {9, 5}).fill(kFullScaleMark);
      view.depth.samples = marked;
    }
  }
  for (const Codec& codec : all_codecs()) {
    SCOPED_TRACE(codec.name);
    const std::vector<Frame> decoded = decode_all(encode_all(codec, {.preset = SpeedPreset::Medium}, frames));
    ASSERT_EQ(decoded.size(), frames.size());
    for (const Frame& frame : decoded) {
      const View& before = frames[frame.id].views[1];
      const View& after = frame.views[1];
      EXPECT_EQ(after.stamps, before.stamps);
      EXPECT_TRUE(same_samples(after.extras.at(Role::Infrared).samples, before.extras.at(Role::Infrared).samples));
      EXPECT_TRUE(same_holes(after, before));
      EXPECT_TRUE(
          same_samples(after.depth.samples.window(20, 10, {9, 5}), before.depth.samples.window(20, 10, {9, 5})));
    }
  }
}

TEST(Session, ACaptureTimeTakesAtMostTwelveBytes) {
  // Among so many sizes, some make the access unit's length a byte longer.
  for (int width = 1; width < 60; ++width) {
    std::vector<Frame> frames = {depth_frame({width, 1}, 16, [](int x, int) { return 997 * x * x; })};
    const size_t bare = size_of(encode_all(kLossless, {}, frames));
    frames[0].views[0].stamp(Role::Depth).captured = kUnixTime;
    EXPECT_LE(size_of(encode_all(kLossless, {}, frames)), bare + 12) << width;
  }
}

TEST(Session, ARepeatCostsNothingAndAFalseOneIsCoded) {
  for (const CodecId id : {CodecId::Lossless, CodecId::Edge, CodecId::Silhouette}) {
    std::vector<Frame> frames = scene(5, 2);
    frames[1].views[0].depth = frames[0].views[0].depth;
    for (const int index : {1, 3}) frames[index].views[0].stamp(Role::Depth).repeat = true;
    const auto packets = encode_all(find_codec(id), {.preset = SpeedPreset::Medium}, frames);
    EXPECT_EQ(find_unit(read_access_unit(packets[1].bytes).units, UnitType::Depth), nullptr);
    const std::vector<Frame> decoded = decode_all(packets);
    ASSERT_EQ(decoded.size(), frames.size());
    EXPECT_TRUE(same_depth(decoded[1], decoded[0]));
    EXPECT_TRUE(decoded[1].views[0].stamp(Role::Depth).repeat && !decoded[3].views[0].stamp(Role::Depth).repeat);
    for (const Frame& frame : decoded) {
      for (const int view : {0, 1}) EXPECT_TRUE(same_holes(frame.views[view], frames[frame.id].views[view]));
    }
  }
}

TEST(Session, WithADepthKeyIntervalOfOneAnyFramesDepthDecodesAlone) {
  for (const Codec& codec : all_codecs()) {
    SCOPED_TRACE(codec.name);
    const auto packets = encode_all(codec, {.depth_key_interval = 1}, scene(4, 2), true);
    const std::vector<Frame> whole = decode_all(packets);
    StreamDecoder decoder({}, packets[2].carriage, backends());
    std::vector<DecodedFrame> alone = decoder.decode(packets[2].bytes, 0).frames;
    if (alone.empty()) alone = decoder.drain().frames;
    ASSERT_EQ(alone.size(), 1U);
    EXPECT_TRUE(same_samples(alone[0].frame.views[1].depth.samples, whole[2].views[1].depth.samples));
    EXPECT_EQ(alone[0].state == DecodedFrame::State::Whole, packets[2].key);
  }
}

TEST(Session, DamagedColourLeavesTheDepthAndIsFlaggedUntilTheNextKeyFrame) {
  const auto frames = scene(6);
  auto packets = encode_all(kLossless, {.key_interval = 4}, frames, true);
  packets[1].bytes.end()[-3] ^= 0x10;
  StreamDecoder decoder({}, Carriage::H264, backends());
  for (int index = 0; index < 6; ++index) {
    const DecodeResult result = decoder.decode(packets[index].bytes, index);
    ASSERT_EQ(result.frames.size(), 1U);
    EXPECT_TRUE(same_depth(result.frames[0].frame, frames[index]));
    EXPECT_EQ(result.frames[0].state == DecodedFrame::State::FaultyTexture, index >= 1 && index < 4);
    EXPECT_EQ(result.warning.empty(), index != 1);
  }
}

TEST(Session, IntraRefreshMendsTheColourWithNoKeyFrame) {
  constexpr int kPeriod = 4;
  constexpr int kLost = 5;
  const auto frames = scene_frames({.views = 2}, {160, 48}, 4 * kPeriod);
  for (const CodecId id : {CodecId::Lossless, CodecId::Edge}) {
    const auto packets = encode_all(
        find_codec(id), {.key_interval = kPeriod, .depth_key_interval = 1, .intra_refresh = true}, frames, true);
    EXPECT_EQ(std::ranges::count(packets, true, &Packet::key), 1);
    const auto whole = decode_all(packets);
    ASSERT_EQ(whole.size(), frames.size());
    StreamDecoder decoder({}, Carriage::H264, backends());
    for (int index = 0; index < std::ssize(packets); ++index) {
      if (index == kLost) continue;
      const DecodeResult result = decoder.decode(packets[index].bytes, index);
      ASSERT_EQ(result.frames.size(), 1U);
      const bool sound = index < kLost || index >= 3 * kPeriod;
      EXPECT_EQ(result.frames[0].state == DecodedFrame::State::Whole, sound) << index;
      EXPECT_TRUE(sound ? same_pictures(result.frames[0].frame, whole[index])
                        : same_depth(result.frames[0].frame, whole[index]))
          << index;
    }
  }
}

TEST(Session, DepthAloneNeedsNoPictureDecoderUnlessTheStreamSaysSo) {
  const auto frames = scene(3, 2);
  for (const char* independent : {"true", "false"}) {
    EncoderSettings settings;
    settings.options.parse(encoder_options(find_codec("edge")), "independent_depth", independent);
    const auto packets = encode_all(find_codec("edge"), settings, frames, true);
    StreamDecoder decoder({.wanted = {.texture = false}}, Carriage::H264, Backends{});
    if (description_of(*unpack(packets[0].bytes, Carriage::H264).unit).structure.depth_needs_texture) {
      EXPECT_STREQ(independent, "false");
      EXPECT_THROW(decoder.decode(packets[0].bytes, 0), Error);
      continue;
    }
    for (const Frame& whole : decode_all(packets)) {
      const Frame frame = decoder.decode(packets[whole.id].bytes, whole.id).frames.at(0).frame;
      EXPECT_TRUE(same_depth(frame, whole) && frame.views[1].texture.empty());
    }
  }
}

TEST(Session, AnUnknownOptionalUnitPassesTheExtractorAndTheEmbedder) {
  const Unit unknown = {static_cast<UnitType>(50), 0, 0, {1, 2, 3}, true};
  AccessUnit unit = read_access_unit(encode_all(kLossless, {}, scene_frames({.texture = false}, {64, 48}, 1))[0].bytes);
  unit.units.push_back(unknown);
  StreamExtractor extractor(Carriage::None, audience(true), backends());
  const Bytes picture =
      backends().h264_encoder({{64, 48}}, SpeedPreset::Fast)->encode(scene(1)[0].views[0].texture, 30, true);
  for (const Bytes& out :
       {extractor.extract(write_access_unit(unit), {}).bytes, embed(unit, {.size = {64, 48}}, picture)}) {
    EXPECT_EQ(std::ranges::count(unpack(out, Carriage::H264).unit.value().units, unknown), 1);
  }
}

class Recording : public testing::Test {
 protected:
  static Frame numbered(int number) {
    Frame frame = depth_frame({24, 16}, 16, [number](int x, int y) { return 500 + number + x * y; });
    frame.timing = {number * kSecond / 30, kSecond / 30};
    return frame;
  }

  static Bytes recorded(int count, Container container = Container::Mvd) {
    const std::string path = text(testing::TempDir(), "mvd-recording-", getpid());
    const Backends backends = container == Container::Mvd ? Backends{} : library_backends();
    RecordingWriter writer([&] { return create_file(path); }, container, kLossless, {.depth_key_interval = 1}, kRate,
                           backends);
    for (int number = 0; number < count; ++number) writer.write(numbered(number));
    writer.finish();
    Bytes bytes = file_bytes(path);
    std::filesystem::remove(path);
    return bytes;
  }
};

TEST_F(Recording, AFinishedFileGivesAFrameForItsIndexAndThatFrameAlone) {
  const Bytes bytes = recorded(600);
  const auto source = std::make_shared<CountingSource>(bytes);
  RecordingReader reader(source, {}, {});
  EXPECT_TRUE(same_depth(reader.read(431, {}).frame, numbered(431)));
  EXPECT_EQ(reader.timing(431), numbered(431).timing);
  EXPECT_LT(source->bytes_read, bytes.size() / 10);
}

TEST_F(Recording, MatroskasIndexListsWhatReadingItThroughFinds) {
  if (!library_backends().container_reader) GTEST_SKIP() << "this build has no libavformat";
  Bytes bytes = recorded(3000, Container::Matroska);
  const auto source = std::make_shared<CountingSource>(bytes);
  const std::vector<TrackEntry> listed = open_track(source, library_backends())->list().entries;
  EXPECT_LT(source->bytes_read, bytes.size() / 4);
  const auto fields = [](const TrackEntry& entry) {
    return std::tuple(entry.timing.pts, entry.key, entry.offset, entry.size);
  };
  ASSERT_EQ(listed.size(), 3000U);
  for (const size_t from_end : {1, 6, 100}) {
    Bytes changed = bytes;
    changed[bytes.size() - from_end] ^= 1;
    const auto track = open_track(borrow_bytes(changed), library_backends());
    EXPECT_FALSE(track->list().is_checked);
    EXPECT_TRUE(std::ranges::equal(track->list().entries, listed, {}, fields, fields));
    EXPECT_EQ(track->list().damage, "");
  }

  std::fill_n(&bytes[listed[430].offset], 60, 0);
  RecordingReader reader(borrow_bytes(bytes), {}, library_backends());
  EXPECT_THROW(reader.read(430, {.texture = false}), Error);
  EXPECT_TRUE(same_depth(reader.read(431, {.texture = false}).frame, numbered(431)));
}

TEST_F(Recording, FramesKeepTheirNumbersAroundOneWhoseHeaderIsDestroyed) {
  Bytes bytes = recorded(9);
  bytes[split_stream(bytes, Carriage::None)[4].data() - bytes.data()] = 0;
  // Without its index, the file is read through.
  bytes.push_back(0);
  RecordingReader reader(borrow_bytes(bytes), {}, {});
  EXPECT_NE(reader.damage(), "");
  EXPECT_THROW(reader.read(4, {}), Error);
  for (const int number : {3, 5, 8}) EXPECT_TRUE(same_depth(reader.read(number, {}).frame, numbered(number)));
}

}  // namespace
}  // namespace mvd::test
