// SPDX-License-Identifier: LGPL-2.1-or-later
#include <gtest/gtest.h>

#include "common/codecs/wynerziv/kernels.h"
#include "common/codecs/wynerziv/levels.h"
#include "common/codecs/wynerziv/plain_waves.h"
#include "common/codecs/wynerziv/pyramid.h"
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
  Bytes bytes(2 * width);
  loops.mark_equal(samples.data(), width, 7, bytes.data());
  std::vector<int16_t> rows(22 * width);
  const auto row = [&](int index) { return &rows[index * width]; };
  loops.to_levels(samples.data(), 4 * width, {1000, 60000, 1100}, row(0));
  loops.transform_down(row(0), width, width, {row(4), row(5), row(6), row(7)});
  loops.transform_across(row(5), blocks, {row(8), row(9), row(10), row(11)});
  std::vector<int> errors(blocks - 1);
  loops.compare_with_mean(row(0), row(0) + 1, row(0) + 2, blocks - 1, row(12), errors.data());
  loops.interpolate(row(0), row(1), 1, width, 300 + random.below(500), row(16), &bytes[width]);
  loops.mark_far(row(16), row(2), width, random.below(500), &bytes[width]);
  loops.interleave(row(0), row(16), width, row(17));
  std::vector<int64_t> out = {range[0], range[1]};
  out.insert(out.end(), rows.begin(), rows.end());
  out.insert(out.end(), errors.begin(), errors.end());
  out.insert(out.end(), bytes.begin(), bytes.end());
  return out;
});

const Kernel kDecoderLoops("Wyner-Ziv decoder loops", [](Random& random, bool plain) {
  const Kernels& loops = plain ? plain_kernels() : kernels();
  const int count = kMixtureLanes * (1 + random.below(32));
  std::vector<int16_t> values(count);
  std::ranges::generate(values, [&] { return random.below(2000) - 1000; });
  std::vector<float> rows(9 * count);
  std::ranges::generate(rows, [&] { return random.between(0.01F, 3); });
  const auto row = [&](int index) { return &rows[index * count]; };
  const Mixture mixture = {values.data(), row(6), count, 0.01F};
  loops.add_misfits(mixture, -1, 2, row(0));
  const float miss = loops.weigh({row(0), row(1), row(2), row(3), row(4)}, row(5), count, row(6));
  const auto [mean, variance] = loops.moments(mixture);
  const auto [mass, area] = loops.mass_below(mixture, random.between(-9, 9), 2);
  loops.add_alike(row(1), row(2), row(3), 0.5F, count - random.below(8), row(7), row(8));
  rows.insert(rows.end(), {miss, mean, variance, mass, area});
  std::vector<int64_t> bits;
  for (const float value : rows) bits.push_back(std::bit_cast<int32_t>(value));
  return bits;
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

Decoded with_feedback(const Codec& codec, const std::vector<Frame>& frames, Options options, SideInfo method,
                      SpeedPreset preset = SpeedPreset::Fast) {
  const auto store = std::make_shared<SyndromeStore>();
  Decoded decoded = decode(encode_all(codec, {.options = options, .feedback = store}, frames),
                           {.options = DecoderOptions{method, preset},
                            .back_channel = [&](ByteSpan request) { return store->answer(request); }});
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

TEST(WynerZiv, APyramidIsExactAtTheFinestStepAndNearAtOthers) {
  Random random(2);
  for (const Size size : {Size{1, 1}, Size{1, 9}, Size{17, 1}, Size{2, 2}, Size{33, 20}, Size{64, 65}}) {
    const Levels levels(size);
    for (int y = 0; y < size.height; ++y) {
      for (int x = 0; x < size.width; ++x) {
        levels.at(x, y) = static_cast<int16_t>(random.below(30) ? (2 * x > y + 9 ? 800 : 3 * y) : random.below(1024));
      }
    }
    for (const int step : {1, 16, 200}) {
      ByteWriter out;
      write_pyramid(out, levels, step);
      ByteReader in(out.bytes());
      EXPECT_LE(rms_error<int16_t>(read_pyramid(in, size), levels), (step - 1) / 2.0) << size.width << " " << step;
    }
  }
}

TEST(WynerZiv, ModesAndWavesComeBackPlainlyAndPlaneByPlane) {
  constexpr int kStep = 20;
  Random random(3);
  const BlockModes modes({37, 12});
  for (int y = 4; y < modes.height(); ++y) {
    for (int x = 0; x < 28; ++x) modes.at(x, y) = static_cast<BlockMode>(random.below(kCopyModes + kWaves));
  }
  EXPECT_TRUE(same_samples(decode_modes(encode_modes(modes), modes.size()), modes));
  const std::vector<CodedBlock> blocks = coded_blocks(modes);
  Indices indices(blocks.size());
  Indices decoded(blocks.size());
  PlainWaves writer(blocks, kStep);
  PlainWaves reader(blocks, kStep);
  for (int wave = 0; wave < kWaves; ++wave) {
    const IndexRange whole = IndexRange::whole(wave, kStep);
    std::vector<int16_t> sent;
    for (const auto [block, band] : coefficients_of(blocks, wave)) {
      const int any = whole.low + random.below(whole.high - whole.low + 1);
      sent.push_back(indices[block][band] = static_cast<int16_t>(random.below(3) ? any / 100 : any));
    }
    reader.decode(writer.encode(wave, indices), wave, decoded);
    EXPECT_EQ(decoded, indices);
    OpenIndices open(wave, kStep, sent.size());
    while (!open.open().empty()) open.accept(open.next_plane(sent));
    EXPECT_TRUE(std::ranges::equal(open.ranges(), sent, {}, &IndexRange::low));
  }
}

TEST(WynerZiv, EverySideInformationDecodesTheSameIndicesAndFusedNeedsFewestBits) {
  const auto frames = scene_frames({.depth_kind = DepthKind::Inverse}, {160, 120}, 5);
  const Options options = {.quality = 8, .gop = 4};
  for (const Codec& codec : {kDepthCodec, kTextureCodec}) {
    const Statistics fused = with_feedback(codec, frames, options, SideInfo::Fused, SpeedPreset::Best).statistics;
    EXPECT_EQ(fused.at("failed-planes"), 0U);
    EXPECT_EQ(fused.at("syndrome-bytes"), fused.at("requested-bytes"));
    for (const SideInfo method :
         {SideInfo::Obmc, SideInfo::Block, SideInfo::Flow, SideInfo::KeyFlow, SideInfo::Joint}) {
      const Statistics single = with_feedback(codec, frames, options, method).statistics;
      EXPECT_EQ(single.at("index-checksum"), fused.at("index-checksum"));
      EXPECT_GT(single.at("wz-bytes"), fused.at("wz-bytes"));
    }
    const Statistics stored = decode(encode_all(codec, {.options = options}, frames)).statistics;
    EXPECT_EQ(stored.at("index-checksum"), fused.at("index-checksum"));
  }
}

// Noise, in which the middle one of three frames is `brighter`.
std::vector<Frame> rough_frames(int brighter) {
  std::vector<Frame> frames;
  for (const int offset : {0, brighter, 0}) {
    Random random(4);
    frames.push_back(depth_frame({96, 72}, 8, [&](int, int) { return 20 + offset + random.below(200); }));
  }
  return frames;
}

TEST(WynerZiv, AFrameThatDidNotChangeCostsAFewBytes) {
  EXPECT_LT(decode(encode_all(kDepthCodec, {}, rough_frames(0))).statistics.at("wz-bytes"), 20U);
}

TEST(WynerZiv, WithoutFeedbackSyndromesAreSentWhereTheyWin) {
  const auto frames = rough_frames(30);
  const Decoded decoded = decode(encode_all(kDepthCodec, {.options = Options{8}}, frames));
  EXPECT_GT(decoded.statistics.at("syndrome-bytes"), decoded.statistics.at("wz-bytes") / 2);
  EXPECT_EQ(decoded.statistics.at("failed-planes"), 0U);
  EXPECT_LT(depth_error(decoded.frames.at(1), frames[1]), 6);
}

TEST(WynerZiv, IntraFramesAreAboutAsGoodAsThoseBetweenThem) {
  const auto frames = scene_frames({.depth_kind = DepthKind::Inverse, .texture = false}, {160, 120}, 3);
  for (const int quality : {1, 8}) {
    const auto decoded = decode(encode_all(kDepthCodec, {.options = Options{quality}}, frames)).frames;
    EXPECT_NEAR(20 * std::log10(depth_error(decoded.at(1), frames[1]) / depth_error(decoded.at(0), frames[0])), 0, 2.5);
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
  const auto expect_frames = [&](size_t kept, double most_error) {
    std::vector<Packet> packets = encode_all(kDepthCodec, {.options = Options{8, 8}}, frames);
    packets.resize(kept);
    const Decoded decoded = decode(packets);
    ASSERT_EQ(decoded.frames.size(), kept);
    for (const Frame& frame : decoded.frames) EXPECT_LT(depth_error(frame, frames[frame.id]), most_error) << frame.id;
  };
  // Blocks that were to be copied from the lost frame come from an earlier one.
  expect_frames(8, 9);
  frames[3] = scene_frames({.depth_kind = DepthKind::Inverse, .seed = 9, .viewpoint = {.yaw = 30}}, {96, 72}, 1)[0];
  expect_frames(11, 6);
}

TEST(WynerZiv, ADeadBackChannelLeavesTheSideInformation) {
  const auto frames = scene_frames({.depth_kind = DepthKind::Inverse, .texture = false}, {320, 240}, 3);
  const Decoded decoded =
      decode(encode_all(kDepthCodec, {.options = Options{8}, .feedback = std::make_shared<SyndromeStore>()}, frames));
  EXPECT_GT(decoded.statistics.at("failed-planes"), 0U);
  EXPECT_LT(depth_error(decoded.frames.at(1), frames[1]), 12);
}

TEST(WynerZiv, TheStoreAnswersNothingButWhatItHas) {
  SyndromeStore store;
  const uint64_t picture = store.keep(64, {KeptWave(96, 60)});
  EXPECT_EQ(store.answer(Request{picture, 0, 96, 104}.bytes()), Bytes{0xff});
  for (const Request wrong : {Request{picture + 1, 0, 0, 8}, Request{picture + kWaves, 0, 0, 8},
                              Request{picture, 9, 0, 8}, Request{picture, 0, 90, 110}, Request{picture, 0, 150, 193},
                              Request{picture, 0, 9, 8}, Request{picture, 65, 0, 8}}) {
    EXPECT_TRUE(store.answer(wrong.bytes()).empty());
  }
  EXPECT_TRUE(store.answer(Bytes{0x80}).empty());
}

}  // namespace
}  // namespace mvd::test
