// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/warpstack/warpstack.h"

#include <gtest/gtest.h>

#include <bit>

#include "common/codecs/warpstack/kernels.h"
#include "common/synth/renderer.h"
#include "tests/support/packets.h"
#include "tests/unit/kernels.h"

namespace mvd::test {
namespace {

using warpstack::DepthCoder;
using warpstack::Layers;
using warpstack::Options;
using warpstack::StackCoder;

constexpr std::array kCoders = {StackCoder::H264, StackCoder::Dct3d};
constexpr Size kSize = {132, 98};

const Kernel kDenoise("add_denoised_blocks", [](Random& random, bool plain) {
  const Size size = {warpstack::kBlocksAtOnce + 1, 64};
  const Plane<float> samples(size), sums(size), weights(size);
  std::generate_n(samples.row(0), size.area(), [&] { return random.below(4080); });
  warpstack::add_denoised_blocks({samples, sums, weights}, random.below(8), 0, random.below(3000), plain);
  std::vector<int64_t> bits;
  for (const auto& plane : {sums, weights})
    std::transform(plane.row(0), plane.row(64), std::back_inserter(bits),
                   [](float v) { return std::bit_cast<int32_t>(v); });
  return bits;
});

struct Coded {
  std::vector<size_t> bytes;
  std::vector<Frame> frames;
  Statistics statistics;
  double psnr = 0;
};

Coded coded(const std::vector<Frame>& frames, const Options& options, SpeedPreset preset = SpeedPreset::Fast) {
  StreamEncoder encoder(warpstack::kCodec, {.preset = preset, .threads = 1, .options = options},
                        {kRate, {1, 1}, audience(false)}, backends());
  Coded result;
  std::vector<Packet> packets;
  for (const Frame& frame : frames) {
    packets.push_back(encoder.encode(frame).at(0));
    result.bytes.push_back(packets.back().bytes.size());
  }
  result.statistics = encoder.statistics();
  result.frames = decode_all(packets, {.threads = 1});
  EXPECT_EQ(result.frames.size(), frames.size());
  const std::vector<View>& views = frames.back().views;
  for (size_t view = 0; view < views.size(); ++view)
    result.psnr += psnr(result.frames.back().views[view].texture, views[view].texture) / views.size();
  return result;
}

std::string refusal(const Frame& frame) {
  return refusal_by([&] { coded({frame}, {}); });
}

TEST(WarpStack, AStockDecoderShowsOneCleanViewWithEitherCoder) {
  const Frame frame = scene_frames({.views = 3}, {320, 240}, 1)[0];
  for (const StackCoder coder : kCoders) {
    StreamEncoder encoder(warpstack::kCodec, {.threads = 1, .options = Options{.coder = coder}},
                          {kRate, {1, 1}, audience(true)}, backends());
    const Bytes packet = encoder.encode(frame).at(0).bytes;
    const Texture shown = backends().picture_decoder(PictureCodec::H264, {})->decode_now(packet, {320, 240}).texture;
    EXPECT_GT(psnr(shown, frame.views[coder == StackCoder::H264 ? 1 : 0].texture), 33);
  }
}

TEST(WarpStack, DenoisingWithNoThresholdChangesNothing) {
  const Size size = {warpstack::kBlocksAtOnce + 1, 64};
  const Plane<float> samples(size), sums(size), weights(size);
  Random random(1);
  std::generate_n(samples.row(0), size.area(), [&] { return random.below(4080); });
  warpstack::add_denoised_blocks({samples, sums, weights}, 3, 0, 0);
  for (int y = 0; y < 64; ++y) EXPECT_NEAR(sums.at(5, y) / weights.at(5, y), samples.at(5, y), 0.01);
}

TEST(WarpStack, QualityKeepsRisingAsQpFalls) {
  const auto frames = scene_frames({.views = 5, .rig = SceneRig::Arc}, kSize, 1);
  for (const StackCoder coder : kCoders) {
    double before = 0;
    for (const int qp : {51, 40, 30, 20, 10, 0}) {
      const double now = coded(frames, {qp, coder}).psnr;
      EXPECT_GT(now, before + 3) << qp;
      before = now;
    }
    EXPECT_GT(before, 54);
  }
}

TEST(WarpStack, EveryDepthCoderServesEitherStackCoderOverTime) {
  for (const DepthKind kind : {DepthKind::Metric, DepthKind::Inverse}) {
    const auto frames = scene_frames({.views = 3, .depth_kind = kind, .noise = SceneNoise::Kinect}, {66, 50}, 2);
    for (const StackCoder coder : kCoders) {
      for (const DepthCoder depth : {DepthCoder::Edge, DepthCoder::Segment, DepthCoder::Silhouette, DepthCoder::H264}) {
        const Coded result = coded(frames, {24, coder, depth, 10});
        const View& before = frames[1].views[1];
        EXPECT_GT(result.psnr, 33);
        EXPECT_TRUE(same_holes(result.frames[1].views[1], before));
        EXPECT_LT(rms_error(result.frames[1].views[1].depth.samples, before.depth.samples),
                  kind == DepthKind::Metric ? 100 : 4);
      }
    }
  }
}

TEST(WarpStack, BuildsTheCentralDepthFromOtherViewsReadyForRendering) {
  const Frame whole = scene_frames({.views = 5, .depth_kind = DepthKind::Disparity}, kSize, 1)[0];
  Frame frame = whole;
  for (const int view : {1, 2, 3})
    frame.views[view] = {whole.views[view].texture, {}, {{}, whole.views[view].geometry.texture_camera}};
  const Frame decoded = coded({frame}, {.qp = 16}).frames[0];
  EXPECT_EQ(decoded.views[2].geometry.depth_format, whole.views[2].geometry.depth_format);
  EXPECT_LT(rms_error(decoded.views[2].depth.samples, whole.views[2].depth.samples), 6);
  const Texture truth = scene_frames({.viewpoint = {.position = 0.5}}, kSize, 1)[0].views[0].texture;
  EXPECT_GT(psnr(render_view(decoded, {.position = 0.5}, SpeedPreset::Fast, Workers()), truth), 27);
}

TEST(WarpStack, WrongDepthCostsBytesAndSharingSavesHoleBlocks) {
  std::vector<Frame> frames = scene_frames({.views = 7, .viewpoint = {.baseline = 0.15}}, kSize, 1);
  const Coded right = coded(frames, {});
  EXPECT_LT(right.statistics.at("hole-blocks"), right.statistics.at("unshared-hole-blocks"));
  Random random(2);
  frames[0].views[3].depth = depth_frame(kSize, 16, [&](int, int) { return random.below(2000); }).views[0].depth;
  const Coded wrong = coded(frames, {});
  EXPECT_GT(wrong.statistics.at("texture-bytes"), right.statistics.at("texture-bytes"));
  EXPECT_GT(wrong.psnr, right.psnr - 1.5);
}

TEST(WarpStack, LayersAreSentWhenTheViewsDifferInExposure) {
  std::vector<Frame> frames = scene_frames({.views = 3}, kSize, 1);
  EXPECT_EQ(coded(frames, {.qp = 35}).statistics.at("layered-frames"), 0U);
  for (const int view : {0, 2}) {
    const Plane<uint8_t> luma = clone(frames[0].views[view].texture.luma());
    std::transform(luma.row(0), luma.row(kSize.height), luma.row(0),
                   [&](int value) { return value + 14 * (view - 1); });
    frames[0].views[view].texture.planes[0] = luma;
  }
  const Coded layered = coded(frames, {.qp = 35});
  const Coded without = coded(frames, {.qp = 35, .layers = Layers::Never});
  EXPECT_EQ(layered.statistics.at("layered-frames"), 1U);
  EXPECT_LT(layered.statistics.at("residual-bytes"), without.statistics.at("residual-bytes"));
}

TEST(WarpStack, AStillRigCostsLittleAfterItsFirstFrame) {
  const Coded video = coded(scene_frames({.views = 4, .moving_rig = false}, kSize, 4), {.layers = Layers::Always});
  EXPECT_LT(video.bytes[3], video.bytes[0] / 3);
  EXPECT_GT(video.psnr, 29);
}

TEST(WarpStack, TakesSixtyFourViewsInEveryPreset) {
  const auto frames = scene_frames({.views = 64, .viewpoint = {.baseline = 0.01}}, {24, 17}, 1);
  for (const StackCoder coder : kCoders) {
    for (const SpeedPreset preset : kPresets) EXPECT_GT(coded(frames, {20, coder}, preset).psnr, 33);
  }
}

TEST(WarpStack, SaysWhatIsWrongWithItsInput) {
  Frame frame = scene_frames({.views = 2}, {32, 24}, 1)[0];
  EXPECT_TRUE(refusal({{frame.views[0]}}).starts_with("The input has a single view"));
  EXPECT_TRUE(
      refusal({{{frame.views[0].texture}, {frame.views[1].texture}}}).starts_with("The input is colour with no depth"));
  frame.views[1].texture = frame.views[1].texture.cropped({30, 24});
  EXPECT_TRUE(refusal(frame).starts_with("View 1 is 30x24 and view 0 is 32x24"));
  frame.views[1].texture = {};
  EXPECT_TRUE(refusal(frame).starts_with("View 1 has no texture"));
}

// The conformance suite tries the default coders only. The sanitizers judge this test too.
TEST(WarpStack, EveryCoderSurvivesDamageBehindTheChecksum) {
  const auto frames = scene_frames({.views = 5}, {40, 27}, 2);
  for (const Options& options : {Options{30, StackCoder::Dct3d, DepthCoder::H264},
                                 {30, StackCoder::Dct3d, DepthCoder::Segment},
                                 {30, StackCoder::H264, DepthCoder::Silhouette, 30, Layers::Always}}) {
    EXPECT_GT(noticed_forgeries(encode_all(warpstack::kCodec, {.options = options}, frames), 60), 0);
  }
}

}  // namespace
}  // namespace mvd::test
