// SPDX-License-Identifier: LGPL-2.1-or-later
#include <gtest/gtest.h>

#include "common/codecs/wynerziv/kernels.h"
#include "common/codecs/wynerziv/levels.h"
#include "common/codecs/wynerziv/wynerziv.h"
#include "tests/support/frames.h"
#include "tests/support/syndrome_rate.h"
#include "tests/unit/kernels.h"

namespace mvd::test {
namespace {

using namespace wynerziv;

const Kernel kEncoderLoops("Wyner-Ziv encoder loops", [](Random& random, bool plain) {
  const Kernels& loops = plain ? plain_kernels() : kernels();
  const int blocks = 8 * (1 + random.below(80));
  const int width = 4 * blocks + random.below(4);
  std::vector<uint16_t> samples(4 * width);
  std::ranges::generate(samples, [&] { return random.below(8) ? random.below(65536) : 7; });
  std::array<uint16_t, 2> range = {UINT16_MAX, 0};
  loops.widen_range(samples.data(), width, random.below(2) ? 7 : -1, range);
  Bytes bytes(width + blocks / 8);
  loops.mark_equal(samples.data(), width, 7, bytes.data());
  std::vector<int16_t> rows(14 * width);
  const auto row = [&](int index) { return &rows[index * width]; };
  loops.to_levels(samples.data(), 4 * width, {1000, 60000, 1100}, row(0));
  loops.transform_down(row(0), width, width, {row(4), row(5), row(6), row(7)});
  loops.transform_across(row(5), blocks, {row(8), row(9), row(10), row(11)});
  for (const int i : {0, 1}) loops.to_indices(row(8 + i), blocks, -9000, 20 + random.below(999), row(12 + i));
  std::vector<uint64_t> words(blocks);
  loops.pack_indices(row(12), blocks, 40, words.data());
  loops.pack_plane(words.data(), blocks / 8, 41, &bytes[width]);
  std::vector<int64_t> out = {range[0], range[1], loops.largest_magnitude(row(9), blocks),
                              loops.count_wrong(row(12), row(13), blocks, random.below(4))};
  out.insert(out.end(), rows.begin(), rows.end());
  out.insert(out.end(), words.begin(), words.end());
  out.insert(out.end(), bytes.begin(), bytes.end());
  return out;
});

const Kernel kBeliefs("belief propagation", [](Random& random, bool plain) {
  const size_t count = random.below(100);
  const auto values = [&](float low, float high) {
    std::vector<float> made(count);
    std::ranges::generate(made, [&] { return random.between(low, high); });
    return made;
  };
  std::vector<float> odds = values(0, 3);
  std::vector<float> messages = values(0.01F, 3);
  (plain ? lean_plain : lean)(odds.data(), messages.data(), count);
  (plain ? answer_plain : answer)(odds.data(), values(-1, 1).data(), messages.data(), count);
  std::vector<int64_t> bits;
  for (size_t i = 0; i < count; ++i)
    bits.insert(bits.end(), {std::bit_cast<int32_t>(odds[i]), std::bit_cast<int32_t>(messages[i])});
  return bits;
});

struct Decoded {
  std::vector<Frame> frames;
  Statistics statistics;
};

Decoded decode(const std::vector<Packet>& packets, const DecoderSettings& settings = {}) {
  StreamDecoder decoder(settings, Carriage::None, backends());
  std::vector<Frame> frames;
  const auto keep = [&](const DecodeResult& result) {
    for (const DecodedFrame& frame : result.frames) frames.push_back(frame.frame);
  };
  for (const Packet& packet : packets) keep(decoder.decode(packet.bytes, packet.id));
  keep(decoder.drain());
  return {frames, decoder.statistics()};
}

Decoded with_feedback(const Codec& codec, const std::vector<Frame>& frames, Options options, SideInfo method) {
  const auto store = std::make_shared<SyndromeStore>();
  Decoded decoded = decode(
      encode_all(codec, {.options = options, .feedback = store}, frames),
      {.options = DecoderOptions{method}, .back_channel = [&](ByteSpan request) { return store->answer(request); }});
  EXPECT_TRUE(store->is_empty());
  return decoded;
}

double depth_error(const Frame& a, const Frame& b) {
  return rms_error(a.views[0].depth.samples, b.views[0].depth.samples);
}

TEST(WynerZiv, TheSyndromeCodeIsWithinAFifthOfTheBound) {
  // Entropies of 0.3, 0.5 and 0.7.
  for (const float flips : {0.0532F, 0.11F, 0.189F}) EXPECT_LT(syndrome_overhead(flips, 19200, 1), 1.2) << flips;
}

TEST(WynerZiv, TheTransformAndTheHoleRunsComeBack) {
  Random random(1);
  const Frame frame = depth_frame({36, 20}, 16, [&](int, int) { return random.below(3) ? random.below(1024) : 0; });
  const auto& samples = frame.views[0].depth.samples;
  const HoleRuns runs = decode_hole_runs(encode_hole_runs(hole_runs_of(samples, 0)), samples.size());
  const SampleRange range = {0, kTopLevel, 0};
  const Bands<int16_t> bands = transform(levels_of(level_rows(samples, range), samples.size()));
  Bands<float> floats;
  for (int band = 0; band < kBands; ++band) floats[band].assign(bands[band].begin(), bands[band].end());
  const Plane<float> levels = inverse_transform(floats, samples.size());
  EXPECT_LE(rms_error<const uint16_t>(depth_of(levels, samples.size(), range, runs), samples), 1);
}

TEST(WynerZiv, EverySideInformationDecodesTheSameIndicesAndFusedNeedsFewestBits) {
  const auto frames = scene_frames({.depth_kind = DepthKind::Inverse}, {160, 120}, 5);
  for (const Codec& codec : {kDepthCodec, kTextureCodec}) {
    const Statistics fused = with_feedback(codec, frames, {.gop = 4}, SideInfo::Fused).statistics;
    EXPECT_EQ(fused.at("failed-planes"), 0U);
    for (const SideInfo method :
         {SideInfo::Obmc, SideInfo::Block, SideInfo::Flow, SideInfo::KeyFlow, SideInfo::Joint}) {
      const Statistics single = with_feedback(codec, frames, {.gop = 4}, method).statistics;
      EXPECT_EQ(single.at("index-checksum"), fused.at("index-checksum"));
      EXPECT_GT(single.at("wz-bytes"), fused.at("wz-bytes"));
    }
    const Statistics stored = decode(encode_all(codec, {.options = Options{.gop = 4}}, frames)).statistics;
    EXPECT_LE(stored.at("failed-planes"), stored.at("planes") / 20);
    EXPECT_GT(stored.at("wz-bytes"), fused.at("wz-bytes"));
  }
}

TEST(WynerZiv, HigherQualityHasLessError) {
  const auto frames = scene_frames({.noise = SceneNoise::Kinect, .texture = false}, {120, 90}, 3);
  double error = INFINITY;
  for (const int quality : {1, 4, 8}) {
    const Frame middle = decode(encode_all(kDepthCodec, {.options = Options{quality}}, frames)).frames.at(1);
    EXPECT_TRUE(same_holes(middle.views[0], frames[1].views[0]));
    EXPECT_LT(depth_error(middle, frames[1]), error);
    error = depth_error(middle, frames[1]);
  }
}

TEST(WynerZiv, ASceneCutAnEndMidGroupAndALostIntraFrameGiveEveryFrameThatCanBeHad) {
  auto frames = scene_frames({.depth_kind = DepthKind::Inverse}, {96, 72}, 11);
  const auto expect_frames = [&](size_t kept) {
    std::vector<Packet> packets = encode_all(kDepthCodec, {.options = Options{8, 8}}, frames);
    packets.resize(kept);
    const Decoded decoded = decode(packets);
    ASSERT_EQ(decoded.frames.size(), kept);
    for (const Frame& frame : decoded.frames) EXPECT_LT(depth_error(frame, frames[frame.id]), 6) << frame.id;
  };
  expect_frames(8);
  frames[3] = scene_frames({.depth_kind = DepthKind::Inverse, .seed = 9, .viewpoint = {.yaw = 30}}, {96, 72}, 1)[0];
  expect_frames(11);
}

TEST(WynerZiv, ADeadBackChannelLeavesTheSideInformation) {
  const auto frames = scene_frames({.depth_kind = DepthKind::Inverse}, {96, 72}, 3);
  const Decoded decoded = decode(encode_all(kDepthCodec, {.feedback = std::make_shared<SyndromeStore>()}, frames));
  EXPECT_EQ(decoded.statistics.at("failed-planes"), decoded.statistics.at("planes"));
  EXPECT_LT(depth_error(decoded.frames.at(1), frames[1]), 12);
}

TEST(WynerZiv, TheStoreAnswersNothingButWhatItHas) {
  SyndromeStore store;
  const uint64_t picture = store.keep(std::make_shared<SyndromeCode>(100), std::vector<Word>(100, 5));
  EXPECT_EQ(store.answer(Request{picture, 2, 100, 108}.bytes()), Bytes{0xff});
  for (const Request wrong : {Request{picture + 1, 0, 0, 8}, Request{picture, 0, 90, 110},
                              Request{picture, 0, 150, 201}, Request{picture, 0, 9, 8}, Request{picture, 65, 0, 8}}) {
    EXPECT_TRUE(store.answer(wrong.bytes()).empty());
  }
  EXPECT_TRUE(store.answer(Bytes{0x80}).empty());
}

}  // namespace
}  // namespace mvd::test
