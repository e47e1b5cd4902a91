// SPDX-License-Identifier: LGPL-2.1-or-later
// The edge codec, and the block coder beneath it.
#include "common/codecs/edge/edge.h"

#include <gtest/gtest.h>

#include <numeric>

#include "common/hybrid/depth/map_coder.h"
#include "tests/support/frames.h"
#include "tests/support/targets.h"

namespace mvd::test {
namespace {

using namespace hybrid;

// `count` frames that play `frames` to and fro.
std::vector<Frame> lasting(const std::vector<Frame>& frames, size_t count) {
  std::vector<Frame> all;
  const size_t period = 2 * frames.size() - 2;
  for (size_t i = 0; i < count; ++i) all.push_back(frames[std::min(i % period, period - i % period)]);
  return all;
}

Statistics statistics_of(const std::vector<Frame>& frames, const EncoderSettings& settings) {
  StreamEncoder encoder(edge::kCodec, settings, {kRate}, backends());
  for (const Frame& frame : frames) encoder.encode(frame);
  return encoder.statistics();
}

TEST(Edge, DecodesJustWhatTheEncoderReconstructedOver300Frames) {
  const auto frames = lasting(scene_frames({.noise = SceneNoise::Kinect}, {72, 56}, 20), 300);
  for (const auto& [preset, tune, count] :
       {std::tuple{SpeedPreset::Fast, edge::Tune::Depth, 300}, {SpeedPreset::Best, edge::Tune::Synthesis, 20}}) {
    std::vector<DepthMap> reconstructed;
    EncoderSettings settings = {preset, 1000, 1, 23, edge::Options{.qp = 24, .tune = tune}};
    settings.on_reconstructed = [&](const Frame& frame) { reconstructed.push_back(frame.views[0].depth); };
    const auto decoded = decode_all(encode_all(edge::kCodec, settings, {frames.begin(), frames.begin() + count}));
    ASSERT_EQ(std::ssize(decoded), count);
    for (int i = 0; i < count; ++i) {
      ASSERT_TRUE(same_samples(decoded[i].views[0].depth.samples, reconstructed[i].samples)) << i;
      ASSERT_TRUE(same_holes(decoded[i].views[0], frames[i].views[0])) << i;
    }
  }
}

TEST(Edge, HolesGrowNoFartherThanAllowedAndNeverClose) {
  const auto frames = scene_frames({.noise = SceneNoise::Kinect, .texture = false}, {157, 119}, 6);
  size_t bytes_before = SIZE_MAX;
  for (const int growth : {0, 1, 3, 7}) {
    const auto packets =
        encode_all(edge::kCodec, {.options = edge::Options{.qp = 45, .max_hole_growth = growth}}, frames);
    const auto decoded = decode_all(packets);
    size_t bytes = 0;
    for (size_t i = 0; i < frames.size(); ++i) {
      bytes += packets[i].bytes.size();
      const auto& source = frames[i].views[0].depth.samples;
      for (int y = 0; y < source.height(); ++y) {
        for (int x = 0; x < source.width(); ++x) {
          bool near_hole = false;
          for (int dy = -growth; dy <= growth; ++dy) {
            for (int dx = -growth; dx <= growth; ++dx) near_hole |= source.clamped(x + dx, y + dy) == 0;
          }
          const bool hole = decoded.at(i).views[0].depth.samples.at(x, y) == 0;
          ASSERT_TRUE(hole ? near_hole : source.at(x, y) != 0) << growth << " " << x << " " << y;
        }
      }
    }
    EXPECT_LT(bytes, bytes_before);
    bytes_before = bytes;
  }
}

TEST(Edge, HolesThatOnlyMoveCostLittle) {
  Random random(1);
  const Frame wide = depth_frame({200, 120}, 16, [&](int, int) { return random.below(9) ? 1000 : 0; });
  const auto part = [&](int left) {
    return depth_frame({160, 120}, 16, [&](int x, int y) { return wide.views[0].depth.samples.at(x + left, y); });
  };
  const auto packets = encode_all(edge::kCodec, {}, {part(0), part(4)});
  EXPECT_LT(3 * packets[1].bytes.size(), packets[0].bytes.size());
}

TEST(Edge, WritesAndReadsTheSameOnEveryTarget) {
  const auto frames = scene_frames({.noise = SceneNoise::Kinect, .texture = false}, {100, 520}, 2);
  const auto packets = encode_all(edge::kCodec, {}, frames);
  const auto decoded = decode_all(packets);
  on_every_target([&] {
    EXPECT_EQ(encode_all(edge::kCodec, {}, frames)[1].bytes, packets[1].bytes);
    EXPECT_TRUE(same_pictures(decode_all(packets).at(1), decoded[1]));
  });
}

TEST(Edge, EachToolIsChosenWhenOnAndNeverWhenOff) {
  const std::map<unsigned, std::vector<std::string>> counters = {
      {kEdgeTool, {"edge-intra-blocks", "edge-inter-full-blocks"}},
      {kBitplaneTool, {"bitplane-blocks"}},
      {kWedgeletTool, {"wedgelet-blocks", "continued-wedgelet-blocks"}},
      {kTextureTool, {"texture-contour-blocks", "texture-wedgelet-blocks"}},
      {kInheritMotionTool, {"inherit-motion-blocks"}}};
  const auto frames = scene_frames({.depth_kind = DepthKind::Inverse}, {256, 192}, 3);
  for (const auto& [tool, names] : counters) {
    Statistics counts =
        statistics_of(frames, {.preset = SpeedPreset::Medium, .options = edge::Options{.qp = 24, .tools = tool}});
    for (const auto& [other, other_names] : counters) {
      for (const std::string& name : other_names)
        EXPECT_EQ(counts[name] > 0, other == tool) << name << " with tool " << tool;
    }
  }
}

TEST(Edge, KeepsHolesAndReadingsApartInEveryFormat) {
  const Workers workers;
  Random random(7);
  for (const DepthKind kind : {DepthKind::Metric, DepthKind::Inverse, DepthKind::Disparity, DepthKind::KinectRaw}) {
    for (const int bits : {8, 16}) {
      for (const int qp : {0, 51}) {
        constexpr std::array kValues = {0, 1, 2, 2046, 2047, 2048, 65535};
        View view = depth_frame({37, 21}, bits, [&](int, int) {
                      return kValues[random.below(7)] & ((1 << bits) - 1);
                    }).views[0];
        view.geometry.depth_format = DepthFormat::of(kind);
        const CodedDepth coded =
            DepthMapCoder().encode(view.depth, view.geometry.depth_format, {qp, SpeedPreset::Best}, {}, workers);
        const View decoded = {
            {}, DepthMapCoder().decode(coded.bytes, view.depth.size(), bits, {}, workers).map, view.geometry};
        EXPECT_TRUE(same_samples(decoded.depth.samples, coded.decoded.map.samples));
        EXPECT_TRUE(same_holes(view, decoded));
      }
    }
  }
}

TEST(Edge, SpendsLessErrorNearThanFar) {
  const Workers workers;
  const auto error_at = [&](int distance) {
    Random random(1);
    const DepthMap map =
        depth_frame({64, 64}, 16, [&](int, int) { return distance + random.below(400); }).views[0].depth;
    return rms_error(DepthMapCoder().encode(map, {}, {20, SpeedPreset::Fast}, {}, workers).decoded.map.samples,
                     map.samples);
  };
  EXPECT_LT(3 * error_at(800), error_at(6000));
}

TEST(Edge, LeavesNoSampleBetweenTheSidesOfAnEdge) {
  const DepthMap map =
      depth_frame({128, 96}, 16,
                  [](int x, int y) { return (x - 60) * (x - 60) + (y - 50) * (y - 50) < 1300 ? 1000 : 3000; })
          .views[0]
          .depth;
  const CodedDepth coded = DepthMapCoder().encode(map, {}, {36, SpeedPreset::Fast}, {}, Workers());
  EXPECT_LT(rms_error(coded.decoded.map.samples, map.samples), 20);
  EXPECT_LT(coded.bytes.size(), 120U);
}

TEST(DepthMapCoder, CodesOnlyWantedSamplesAndLeansOnAPrediction) {
  const Workers workers;
  const DepthMap map = scene_frames({}, {128, 96}, 1)[0].views[0].depth;
  const Plane<uint8_t> wanted(map.size());
  wanted.window(10, 10, {50, 40}).fill(1);
  const size_t whole = DepthMapCoder().encode(map, {}, {24, SpeedPreset::Fast}, {}, workers).bytes.size();
  for (const DepthGuides& guides : {DepthGuides{.wanted = wanted}, DepthGuides{.references = {{map}}}}) {
    const CodedDepth coded = DepthMapCoder().encode(map, {}, {24, SpeedPreset::Fast}, guides, workers);
    EXPECT_LT(coded.bytes.size(), whole / 2);
    EXPECT_TRUE(same_samples(DepthMapCoder().decode(coded.bytes, map.size(), 16, guides, workers).map.samples,
                             coded.decoded.map.samples));
    EXPECT_LT(rms_error(coded.decoded.map.samples.window(10, 10, {50, 40}), map.samples.window(10, 10, {50, 40})), 40);
  }
}

TEST(DepthMapCoder, DecodesOrRefusesAnyBytes) {
  const Workers workers;
  const View view = scene_frames({}, {70, 66}, 1)[0].views[0];
  const DepthGuides guides = {
      {{view.depth}, {view.depth}}, view.texture.luma(), Plane<BlockMotion>({9, 9}, {-900, 32000, 8})};
  Random random(11);
  int decoded = 0;
  for (int trial = 0; trial < 300; ++trial) {
    Bytes bytes(600);
    for (uint8_t& byte : bytes) byte = static_cast<uint8_t>(random.below(trial % 3 ? 256 : 2));
    bytes[0] = 64 + random.below(54);
    bytes[1] = random.below(64);
    try {
      decoded += DepthMapCoder()
                     .decode(bytes, view.depth.size(), 16, trial % 2 ? guides : DepthGuides{}, workers)
                     .map.size() == view.depth.size();
    } catch (const Error& error) {
      EXPECT_EQ(error.fault(), Fault::Damaged);
    }
  }
  EXPECT_GT(decoded, 100);
}

TEST(Edge, HoldsItsBitrateOverAnyTwoSecondsAndFollowsAChange) {
  constexpr int kWindow = 60;
  constexpr int kStretch = 130;
  const auto frames = lasting(scene_frames({.noise = SceneNoise::Kinect}, {160, 120}, 24), size_t{2} * kStretch);
  for (const int key_interval : {30, 100}) {
    StreamEncoder encoder(edge::kCodec, {}, {kRate}, backends());
    for (const int stretch : {0, 1}) {
      const int bitrate = stretch == 0 ? 400 : 180;
      encoder.set_settings({.key_interval = key_interval, .options = edge::Options{.bitrate = bitrate}});
      std::vector<double> sizes;
      for (int i = 0; i < kStretch; ++i)
        sizes.push_back(encoder.encode(frames[stretch * kStretch + i]).at(0).bytes.size());
      for (auto first = sizes.begin(); first + kWindow <= sizes.end(); ++first) {
        ASSERT_NEAR(std::accumulate(first, first + kWindow, 0.0) * 8 / 2000, bitrate, 0.1 * bitrate)
            << key_interval << " " << first - sizes.begin();
      }
    }
  }
}

TEST(Edge, RefusesToTuneForSynthesisWithoutTexture) {
  const EncoderSettings settings{.options = edge::Options{.tune = edge::Tune::Synthesis}};
  EXPECT_THROW(encode_all(edge::kCodec, settings, scene_frames({.texture = false}, {16, 16}, 1)), Error);
}

}  // namespace
}  // namespace mvd::test
