// SPDX-License-Identifier: LGPL-2.1-or-later
// Tiny streams that claim much are turned away, or decoded, within a gigabyte.
#include <gtest/gtest.h>
#include <hwy/base.h>
#include <sys/resource.h>

#include "common/base/limits.h"
#include "common/codecs/lossless/lossless.h"
#include "common/geometry/warp.h"
#include "common/session/stream_extractor.h"
#include "test_files.h"
#include "tests/support/frames.h"
#include "tests/support/stream_files.h"

namespace mvd::test {
namespace {

const std::filesystem::path kStreams = std::filesystem::path(TESTS_FOLDER) / "streams";

// Past the cap an allocation throws std::bad_alloc, which fails the test.
class Limits : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_EQ(getrlimit(RLIMIT_DATA, &before_), 0);
    if (HWY_IS_ASAN || HWY_IS_TSAN) GTEST_SKIP() << "A sanitizer reserves far more than the cap.";
    const rlimit capped = {std::min<rlim_t>(1'000'000'000, before_.rlim_max), before_.rlim_max};
    ASSERT_EQ(setrlimit(RLIMIT_DATA, &capped), 0);
  }
  void TearDown() override { setrlimit(RLIMIT_DATA, &before_); }

 private:
  rlimit before_{};
};

std::vector<AccessUnit> stored(const std::filesystem::path& path) {
  std::vector<AccessUnit> frames;
  const Carriage carriage = carriage_of_file(path);
  for (const Bytes& bytes : packets_in(file_bytes(path), carriage))
    frames.push_back(unpack(bytes, carriage).unit.value());
  return frames;
}

// Of every codec and tool.
std::vector<std::filesystem::path> stored_streams() {
  std::vector<std::filesystem::path> paths;
  for (const auto& file : std::filesystem::directory_iterator(kStreams)) {
    if (file.path().extension() == ".mvd") paths.push_back(file);
  }
  return paths;
}

// The key frame with every picture of this size. Further views repeat the last, with its units.
AccessUnit claiming(AccessUnit key, Size size, int count) {
  Description description = description_of(key);
  description.layout = description.coded_layout();
  description.hidden_views.clear();
  std::vector<ViewLayout>& views = description.layout.views;
  for (ViewLayout& view : views) {
    for (Size* picture : {&view.texture, &view.depth}) *picture = picture->empty() ? Size{} : size;
  }
  std::erase_if(key.units, [](const Unit& unit) { return unit.type == UnitType::Geometry; });
  const int last = static_cast<int>(views.size()) - 1;
  views.resize(std::max(count, last + 1), ViewLayout(views.back()));
  for (Unit unit : std::vector(key.units)) {
    if (unit.view != last || unit.type < UnitType::Picture) continue;
    while (++unit.view < std::min(count, kMaxViews)) key.units.push_back(unit);
  }
  key.units[0] = write_description(description);
  return key;
}

struct Outcome {
  int whole_frames = 0;
  /// The first warning, or the error.
  std::string message;
  std::optional<Fault> fault;
};

Outcome decoded(const std::vector<Bytes>& packets, Carriage carriage = Carriage::None) {
  Outcome outcome;
  const auto note = [&](const DecodeResult& result) {
    for (const DecodedFrame& frame : result.frames) outcome.whole_frames += frame.state == DecodedFrame::State::Whole;
    if (outcome.message.empty()) outcome.message = result.warning;
  };
  try {
    StreamDecoder decoder({.threads = 1}, carriage, backends());
    for (int id = 0; id < std::ssize(packets); ++id) note(decoder.decode(packets[id], id));
    note(decoder.drain());
  } catch (const Error& error) {
    return {outcome.whole_frames, error.what(), error.fault()};
  }
  return outcome;
}

bool mentions(const Outcome& outcome, const char* words) {
  return outcome.message.find(words) != std::string::npos;
}

// Without their bytes, so that the views' units do not pay for the claim.
AccessUnit emptied(AccessUnit key) {
  for (Unit& unit : key.units) {
    if (unit.type != UnitType::Description) unit.payload.resize(std::min<size_t>(unit.payload.size(), 8));
  }
  return key;
}

TEST_F(Limits, EveryCodecRefusesHugeClaimsByName) {
  struct Claim {
    Size size;
    int views;
    const char* words;
  };
  constexpr std::array<Claim, 7> kClaims = {{{{kMaxSide + 1, 1}, 1, "16384 pixels a side"},
                                             {{1, INT32_MAX}, 1, "16384 pixels a side"},
                                             {{16, 16}, kMaxViews + 1, "64 views"},
                                             {{kMaxSide, kMaxSide}, 2, "2^28 samples"},
                                             {{kMaxSide, kMaxSide / 8}, 1, "A key frame of"},
                                             {{1024, 1024}, kMaxViews, "A key frame of"},
                                             {{1, kMaxSide}, kMaxViews, "A key frame of"}}};
  for (const auto& path : stored_streams()) {
    for (const auto& [size, views, words] : kClaims) {
      const Outcome outcome = decoded({write_access_unit(emptied(claiming(stored(path)[0], size, views)))});
      EXPECT_EQ(outcome.fault, Fault::Limit) << path << size.width;
      EXPECT_TRUE(mentions(outcome, words)) << path << outcome.message;
    }
  }
}

// The same claim, made so that the decoder goes through with it. Pictures that libavcodec would refuse are left out or
// keep their size, and payloads turn to zeros, which an arithmetic decoder reads without end, unless `kept_bytes` is 0.
AccessUnit hollow(const AccessUnit& original, Size size, int count, size_t kept_bytes) {
  constexpr size_t kBytes = 300;
  AccessUnit key = claiming(original, size, count);
  Description description = description_of(key);
  std::vector<ViewLayout>& views = description.layout.views;
  if (!description.structure.own_texture) {
    for (ViewLayout& view : views) view = {.depth = view.depth, .depth_bits = view.depth_bits};
    description.structure.base_picture = PictureCodec::None;
  } else if (description.structure.base_picture != PictureCodec::None) {
    views[0].texture = description_of(original).layout.views[0].texture;
  }
  key.units[0] = write_description(description);
  for (Unit& unit : key.units) {
    if (kept_bytes == 0 || (unit.type != UnitType::Depth && unit.type != UnitType::Texture)) continue;
    unit.payload.resize(kept_bytes);
    unit.payload.resize(std::max(kept_bytes, kBytes));
  }
  return key;
}

// The most that a key frame may claim with no bytes to back it: as squares, as slivers, and as many views.
TEST_F(Limits, WhatATinyStreamMayClaimFitsInMemory) {
  struct Shape {
    Size step;
    int views;
  };
  const std::map<std::string, size_t> kept_bytes = {
      {"lossless-medium", 1}, {"lossless-best", 1},   {"lossless-progressive", 300},
      {"edge-fast", 4},       {"segment-fast", 4},    {"silhouette-layers", 4},
      {"multiview-best", 4},  {"warpstack-dct3d", 0}, {"wyner-ziv-depth", 4}};
  for (const auto& [name, kept] : kept_bytes) {
    const AccessUnit key = stored(kStreams / (name + ".mvd"))[0];
    const auto claim = [&, kept = kept](Size size, const Shape& shape) { return hollow(key, size, shape.views, kept); };
    int whole_frames = 0;
    for (const Shape& shape : {Shape{{32, 32}, 1}, Shape{{0, 256}, 1}, Shape{{4, 4}, kMaxViews}}) {
      const auto is_free = [&](Size size) {
        return size.height <= kMaxSide && least_key_bytes(description_of(claim(size, shape)).layout) == 0;
      };
      Size size = {1, 1};
      for (Size next = size; is_free(next); next = {next.width + shape.step.width, next.height + shape.step.height})
        size = next;
      const Outcome outcome = decoded({write_access_unit(claim(size, shape))});
      EXPECT_EQ(outcome.fault, std::nullopt) << name << outcome.message;
      whole_frames += outcome.whole_frames;
    }
    EXPECT_GT(whole_frames, 0) << name;
  }
}

TEST_F(Limits, EachSilhouettePartIsPaidFor) {
  const Frame board = depth_frame({256, 256}, 16, [](int x, int y) { return (x + y) % 2 * 900; });
  const std::vector<Packet> packets = encode_all(find_codec(CodecId::Silhouette), {.threads = 1}, {board});
  EXPECT_TRUE(same_holes(decode_all(packets, {.threads = 1}).at(0).views[0], board.views[0]));
  AccessUnit key = read_access_unit(packets[0].bytes);
  std::ranges::find(key.units, UnitType::Depth, &Unit::type)->payload.pop_back();
  EXPECT_TRUE(mentions(decoded({write_access_unit(key)}), "too short for its parts"));
}

TEST_F(Limits, AFrameHasOnlySoManyUnits) {
  for (const UnitType type : {UnitType::Depth, UnitType::Padding}) {
    AccessUnit key = stored(kStreams / "silhouette-layers.mvd")[0];
    key.units.resize(kMaxUnitsPerFrame, {type, 1, 1});
    EXPECT_EQ(decoded({write_access_unit(key)}).whole_frames, 1);
    key.units.push_back(key.units.back());
    EXPECT_TRUE(mentions(decoded({write_access_unit(key)}), "8192 units"));
  }
}

TEST_F(Limits, LayersPastACodecsLastAreNotRead) {
  for (const char* name : {"lossless-progressive.mvd", "silhouette-layers.mvd"}) {
    AccessUnit key = stored(kStreams / name)[0];
    for (int layer = 0; layer <= kMaxLayers; ++layer) key.units.push_back({UnitType::Depth, 0, layer, {}});
    EXPECT_EQ(decoded({write_access_unit(key)}).whole_frames, 1) << name;
  }
}

// An H.264 key picture of 16x16 whose parameter set claims `side`, of which all but 16 may be cropped away.
Bytes h264_claiming(int side, bool cropped) {
  std::string bits;
  const auto golomb = [&bits](unsigned value) {
    const int length = static_cast<int>(std::bit_width(++value));
    bits.append(length - 1, '0');
    for (int bit = length - 1; bit >= 0; --bit) bits += value >> bit & 1 ? '1' : '0';
  };
  // Set 0, 4 bits of frame number, order type 2, one reference, no gaps.
  bits = "110110100";
  for (int axis = 0; axis < 2; ++axis) golomb(side / 16 - 1);
  bits += cropped ? "111" : "110";
  for (int edge = 0; cropped && edge < 4; ++edge) golomb(edge % 2 ? (side - 16) / 2 : 0);
  bits += "010000000";
  Bytes set = {0x67, 66, 0, 62};
  for (size_t at = 0; at + 8 <= bits.size(); at += 8) set.push_back(std::stoi(bits.substr(at, 8), nullptr, 2));

  ByteWriter out;
  append_nal(out, set);
  const Bytes picture =
      backends().h264_encoder({{16, 16}}, SpeedPreset::Fast)->encode(Canvas({16, 16}).finished({}), 30, true);
  for (const Nal& nal : split_nals(picture, Carriage::H264)) {
    if ((nal.bytes[0] & 0x1f) != (set[0] & 0x1f)) append_nal(out, nal.bytes);
  }
  return out.take();
}

TEST_F(Limits, APictureMayNotOutgrowItsDescription) {
  for (const bool cropped : {false, true}) {
    for (const UnitType type : {UnitType::BasePicture, UnitType::Picture}) {
      std::vector<AccessUnit> frames = stored(kStreams / "edge-synthesis.h264");
      const Bytes intact = pack(frames[0], Carriage::H264);
      std::ranges::find(frames[0].units, type, &Unit::type)->payload = h264_claiming(16000, cropped);
      const Outcome outcome = decoded({pack(frames[0], Carriage::H264), intact}, Carriage::H264);
      EXPECT_TRUE(mentions(outcome, "16000x16000 is larger than the stream describes")) << outcome.message;
      EXPECT_EQ(outcome.whole_frames, 1);
    }
    const Outcome plain = decoded({h264_claiming(16000, cropped)}, Carriage::H264);
    EXPECT_EQ(plain.fault, Fault::Limit);
    EXPECT_TRUE(mentions(plain, "16000x16000 passes the limits for plain video")) << plain.message;
  }
}

TEST_F(Limits, AnHevcPictureMayNotOutgrowItsDescription) {
  Frame frame = depth_frame({400, 16}, 8, [](int x, int /*y*/) { return x / 2; });
  frame.views[0].texture = Canvas({400, 16}).finished({});
  const AccessUnit key = read_access_unit(encode_all(find_codec(CodecId::Multiview), {.threads = 1}, {frame})[0].bytes);
  const Outcome outcome = decoded({write_access_unit(claiming(key, {16, 16}, 1))});
  EXPECT_TRUE(mentions(outcome, "400x16 is larger than the stream describes")) << outcome.message;
}

TEST_F(Limits, AnEncoderPadsWhatWouldBeTooShort) {
  Frame frame = depth_frame({1, kMaxSide}, 16, [](int /*x*/, int /*y*/) { return 900; });
  frame.views.resize(4, View(frame.views[0]));
  for (const bool carried : {false, true}) {
    const std::vector<Packet> packets =
        encode_all(lossless::kCodec, {.preset = SpeedPreset::Medium, .threads = 1}, {frame}, carried);
    const Carriage carriage = packets[0].carriage;
    ASSERT_LT(write_access_unit(unpack(packets[0].bytes, carriage).unit.value()).size(),
              least_key_bytes(layout_of(frame)));
    EXPECT_TRUE(same_pictures(decode_all(packets, {.threads = 1}).at(0), frame));
    StreamExtractor extractor(carriage, audience(!carried), backends());
    const Bytes fewer = extractor.extract(packets[0].bytes, {.views = 3}).bytes;
    EXPECT_EQ(decoded({fewer}, carried ? Carriage::None : Carriage::H264).whole_frames, 1);
  }
}

TEST_F(Limits, ForgedPrefixesDoNotMakeAFileBeReadAgainAndAgain) {
  constexpr size_t kClaimed = 100'000;
  const Bytes unit = write_access_unit({.units = {{UnitType::Depth, 0, 0, Bytes(kClaimed)}}});
  const Bytes intact = file_bytes(kStreams / "edge-fast.mvd");
  ByteWriter file;
  while (file.bytes().size() < 2 * kClaimed) file.raw(ByteSpan(unit).first(Prefix::kMaxBytes));
  file.raw(Bytes(2 * kClaimed));
  file.raw(intact);
  const CountingSource source(file.bytes());
  FileIndex index;
  index.scan(source);
  EXPECT_EQ(index.keys().size(), 1U);
  EXPECT_LT(source.bytes_read, 2 * file.bytes().size());
}

TEST(EightBitDepth, StaysWithinItsBitsThoughItsFormatsHoleDoesNot) {
  std::vector<Frame> frames =
      scene_frames({.views = 2, .depth_kind = DepthKind::Inverse, .rig = SceneRig::Arc}, {40, 24}, 3);
  for (Frame& frame : frames) {
    for (View& view : frame.views) view.geometry.depth_format = DepthFormat::of(DepthKind::KinectRaw);
  }
  const Rig rig(frames[0]);
  const DepthFormat& format = frames[0].views[0].geometry.depth_format;
  // No reading, and one a kilometre away.
  for (const float inverse : {0.F, 0.001F}) {
    const DepthMap map = stored_depth(Plane<float>({1, 1}, inverse), 8, format, rig.depth_cameras()[0], 1);
    EXPECT_LE(map.samples.at(0, 0), UINT8_MAX);
  }
  for (const Codec& codec : all_codecs()) {
    EXPECT_EQ(decode_all(encode_all(codec, {.preset = SpeedPreset::Medium}, frames)).size(), frames.size())
        << codec.name;
  }
}

}  // namespace
}  // namespace mvd::test
