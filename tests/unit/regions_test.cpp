// SPDX-License-Identifier: LGPL-2.1-or-later
// The segment and silhouette coders, and the segmentation that they share.
#include <gtest/gtest.h>

#include "common/base/advice.h"
#include "common/codecs/segment/colour_segments.h"
#include "common/codecs/segment/segment.h"
#include "common/codecs/silhouette/objects.h"
#include "common/codecs/silhouette/silhouette.h"
#include "tests/support/packets.h"
#include "tests/support/targets.h"

namespace mvd::test {
namespace {

template <class Luma>
Texture texture_of(Size size, Luma luma) {
  const Canvas canvas(size);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) canvas.planes[0].at(x, y) = static_cast<uint8_t>(luma(x, y));
  }
  canvas.planes[1].fill(128);
  canvas.planes[2].fill(128);
  return canvas.finished({});
}

bool in_star(int x, int y) {
  return std::hypot(x - 80, y - 60) < 38 + 14 * std::sin(7 * std::atan2(y - 60, x - 80));
}

// A slanted star before a slanted wall.
DepthMap star() {
  return depth_frame({160, 120}, 8, [](int x, int y) { return in_star(x, y) ? 160 + y / 4 : 30 + x / 4; })
      .views[0]
      .depth;
}

const DepthFormat kInverse = DepthFormat::plain(8);

segment::CodedMap key_map(const DepthMap& map, const DepthFormat& format, const Texture& texture, int qp,
                          const Workers& workers) {
  segment::History none;
  return segment::encode_map(map, format, texture, qp, SpeedPreset::Fast, workers, none);
}

DepthMap decode_key_map(ByteSpan bytes, Size size, int bits, const Texture& texture, const Workers& workers) {
  segment::History none;
  return segment::decode_map(bytes, size, bits, texture, workers, none);
}

TEST(Segmentation, FollowsAnOutlineAcrossTilesAndSplitsAtWindows) {
  const Workers workers;
  Random random(1);
  const Texture texture =
      texture_of({160, 120}, [&](int x, int y) { return (in_star(x, y) ? 200 : 50) + random.below(3); });
  const segment::ColourSegments colour(texture, texture.size(), workers);
  const regions::RegionGraph whole = colour.merged({8, 4});
  ASSERT_EQ(whole.count(), 2);
  for (int y = 0; y < 120; ++y) {
    for (int x = 0; x < 160; ++x) ASSERT_EQ(whole.regions()[colour.fine().labels.at(x, y)], in_star(x, y));
  }
  const segment::ColourSegments flat({}, {160, 120}, workers);
  EXPECT_EQ(flat.merged({8, 0}).count(), 3 * 2);
  EXPECT_EQ(flat.merged({8, 1}).count(), 2);
}

TEST(Segmentation, IsTheSameOnEveryTargetAndThreadCount) {
  const Texture texture = scene_frames({}, {150, 100}, 1)[0].views[0].texture;
  const segment::ColourSegments expected(texture, texture.size(), Workers());
  on_every_target([&] {
    const segment::ColourSegments found(texture, texture.size(), threads(3));
    EXPECT_TRUE(same_samples(found.fine().labels, expected.fine().labels));
    EXPECT_EQ(found.merged({5, 2}).regions(), expected.merged({5, 2}).regions());
  });
}

TEST(Segmentation, PartsAreConnectedThroughTheirSidesOnly) {
  const Plane<uint8_t> classes({4, 3});
  const std::array<uint8_t, 12> samples = {1, 0, 1, 9, 1, 1, 1, 0, 0, 0, 0, 1};
  std::ranges::copy(samples, classes.row(0));
  const regions::Segments parts = regions::connected_parts(classes, 9);
  EXPECT_EQ(parts.count, 5);
  EXPECT_EQ(std::vector(parts.labels.row(0), parts.labels.row(3)), (std::vector{0, 1, 0, -1, 0, 0, 0, 2, 3, 3, 3, 4}));
}

TEST(Planes, ARobustFitIgnoresOutliers) {
  const Size size = {40, 40};
  const hybrid::Picture levels(size);
  for (int y = 0; y < 40; ++y) {
    for (int x = 0; x < 40; ++x) levels.at(x, y) = static_cast<hybrid::Level>(x >= 37 ? 9000 : 1000 + 5 * x - 3 * y);
  }
  const regions::Segments whole = {Plane<int32_t>(size), 1};
  const regions::Ramp plane = regions::trimmed(regions::sums_of(whole, levels), whole, levels, {}, 10)[0].plane();
  EXPECT_NEAR(plane.across, 5, 0.01);
  EXPECT_NEAR(plane.down, -3, 0.01);
}

TEST(Silhouettes, ClustersAreNumberedFromTheHighestAndNoneIsEmpty) {
  const std::vector<double> values = {1, 90, 2, 100, 50};
  EXPECT_EQ(silhouette::cluster(values, std::vector(5, 1.0), 3), (std::vector{2, 0, 2, 0, 1}));
  EXPECT_EQ(silhouette::cluster(std::vector{7.0, 3.0}, std::vector(2, 1.0), 9), (std::vector{0, 1}));
}

TEST(Segments, AnOutlineThatTheTextureShowsCostsNothing) {
  const Workers workers;
  const Texture texture = texture_of({160, 120}, [](int x, int y) { return in_star(x, y) ? 200 : 50; });
  const segment::CodedMap with = key_map(star(), kInverse, texture, 30, workers);
  const segment::CodedMap without = key_map(star(), kInverse, {}, 30, workers);
  EXPECT_EQ(with.plane_segments, 2);
  EXPECT_LT(with.bytes.size(), without.bytes.size() / 2);
  EXPECT_LT(rms_error(with.decoded.samples, star().samples), 1);
}

TEST(Segments, ASegmentThatNoPlaneFitsIsLeftToTheBlocks) {
  const DepthMap waves =
      depth_frame({64, 64}, 8, [](int x, int y) { return 128 + 90 * std::sin(x / 4.0) * std::sin(y / 4.0); })
          .views[0]
          .depth;
  const segment::CodedMap coded = key_map(waves, kInverse, {}, 24, Workers());
  EXPECT_EQ(coded.plane_segments, 0);
  EXPECT_EQ(coded.block_segments, 1);
  EXPECT_LT(rms_error(coded.decoded.samples, waves.samples), 4);
}

TEST(Segments, AnObjectThatMovesAndNearsTakesOneVector) {
  const Workers workers;
  for (const SpeedPreset preset : kPresets) {
    segment::History sent;
    segment::History received;
    std::vector<segment::CodedMap> coded;
    for (const int step : {0, 1}) {
      const auto inside = [step](int x, int y) { return in_star(x - 5 * step, y + 3 * step); };
      const Texture texture = texture_of({160, 120}, [&](int x, int y) { return inside(x, y) ? 200 : 50; });
      const DepthMap map =
          depth_frame({160, 120}, 8,
                      [&](int x, int y) {
                        return inside(x, y) ? 160 + 9 * step +
                                                  30 * std::sin((x - 5 * step) / 5.0) * std::sin((y + 3 * step) / 5.0)
                                            : 30;
                      })
              .views[0]
              .depth;
      coded.push_back(segment::encode_map(map, kInverse, texture, 26, preset, workers, sent));
      const DepthMap decoded = segment::decode_map(coded.back().bytes, map.size(), 8, texture, workers, received);
      EXPECT_TRUE(same_samples(decoded.samples, coded.back().decoded.samples));
      EXPECT_LT(rms_error(decoded.samples, map.samples), 3);
    }
    EXPECT_GE(coded[1].vectors, 1);
    EXPECT_LE(coded[1].vectors, 2);
    EXPECT_LT(coded[1].bytes.size(), coded[0].bytes.size() / 2);
    EXPECT_THROW(decode_key_map(coded[1].bytes, {160, 120}, 8, {}, workers), Error);
  }
}

TEST(Segments, VideoIsPredictedUpToEachDepthKeyFrameWhereDecodingCanStart) {
  const auto frames = scene_frames({}, {160, 120}, 6);
  const auto depth_bytes = [](const std::vector<Packet>& packets) {
    size_t bytes = 0;
    for (const Packet& packet : packets) {
      bytes += required_payload(read_access_unit(packet.bytes).units, UnitType::Depth, 0).size();
    }
    return static_cast<double>(bytes);
  };
  EXPECT_LT(depth_bytes(encode_all(segment::kCodec, {}, frames)),
            0.75 * depth_bytes(encode_all(segment::kCodec, {.depth_key_interval = 1}, frames)));
  const std::vector<Packet> packets = encode_all(segment::kCodec, {.depth_key_interval = 3}, frames);
  const std::vector<Frame> joined = decode_all({packets.begin() + 2, packets.end()});
  ASSERT_EQ(joined.size(), 3U);
  EXPECT_TRUE(same_pictures(joined.back(), decode_all(packets).back()));
}

TEST(Segments, DepthAloneIsRefusedWithAdvice) {
  try {
    encode_all(segment::kCodec, {}, scene_frames({.texture = false}, {16, 16}, 1));
    FAIL();
  } catch (const Error& error) {
    EXPECT_EQ(error.cause().advice, Advice::GiveTexture);
  }
}

TEST(Silhouettes, TheFirstLayerHasTheOutlines) {
  const Workers workers;
  const silhouette::CodedMap coded = silhouette::encode_map(star(), kInverse, {.qp = 45}, SpeedPreset::Fast, workers);
  EXPECT_EQ(coded.objects, 2);
  const DepthMap first = silhouette::decode_map(std::array{ByteSpan(coded.layers[0])}, {160, 120}, 8, workers);
  for (int y = 0; y < 120; ++y) {
    for (int x = 0; x < 160; ++x) ASSERT_EQ(first.samples.at(x, y) > 120, in_star(x, y));
  }
}

TEST(Silhouettes, EveryPrefixIsAValidAndBetterMap) {
  for (const SceneSettings& scene : {SceneSettings{.views = 2, .depth_kind = DepthKind::Inverse, .texture = false},
                                     SceneSettings{.views = 2, .noise = SceneNoise::Kinect, .texture = false}}) {
    const auto frames = scene_frames(scene, {160, 120}, 1);
    const auto packets = encode_all(silhouette::kCodec, {.options = silhouette::Options{26, 2, 3}}, frames);
    std::array<double, 2> before = {INFINITY, INFINITY};
    for (int layers = 1; layers <= 4; ++layers) {
      const Frame decoded = decode_all(extracted(packets, {.layers = layers})).at(0);
      for (int view = 0; view < 2; ++view) {
        const double error = rms_error(decoded.views[view].depth.samples, frames[0].views[view].depth.samples);
        EXPECT_LT(error, std::exchange(before[view], error)) << layers;
        EXPECT_TRUE(same_holes(frames[0].views[view], decoded.views[view]));
      }
    }
  }
}

TEST(RegionCoders, DecodeWhatTheirEncodersSawOnFlatNoisyAndTinyMaps) {
  const Workers workers = threads(2);
  Random random(2);
  for (int trial = 0; trial < 72; ++trial) {
    SCOPED_TRACE(trial);
    const Size size = trial < 6 ? Size{1, 1} : Size{1 + random.below(80), 1 + random.below(trial % 4 ? 40 : 3)};
    const DepthFormat format = DepthFormat::of(static_cast<DepthKind>(random.below(4)));
    const int bits = format.kind != DepthKind::KinectRaw && random.below(2) ? 8 : 16;
    const int roughness = 1 << random.below(bits + 1);
    const int holes = std::array{0, 0, 1, 4}[random.below(4)];
    View view = depth_frame(size, bits, [&](int x, int y) {
                  return random.below(4) < holes ? format.hole().value_or(0)
                                                 : (90 + 70 * (x > y + 9) + random.below(roughness)) % (1 << bits);
                }).views[0];
    view.geometry.depth_format = format;
    const Texture texture =
        texture_of({1 + random.below(50), 1 + random.below(50)}, [&](int, int) { return random.below(roughness); });
    const int qp = random.below(52);
    const SpeedPreset preset = kPresets[trial % 3];

    segment::History sent;
    segment::History received;
    // All but the first are predicted, from maps that are alike or of another kind.
    const View other = depth_frame(size, bits, [](int x, int y) { return 1 + x + y; }).views[0];
    for (const View& next : trial < 24 ? std::vector{view, view, other, view} : std::vector{view}) {
      const segment::CodedMap segments =
          segment::encode_map(next.depth, next.geometry.depth_format, texture, qp, preset, workers, sent);
      EXPECT_TRUE(same_samples(segment::decode_map(segments.bytes, size, bits, texture, workers, received).samples,
                               segments.decoded.samples));
      EXPECT_TRUE(same_holes(next, {.depth = segments.decoded}));
    }

    const silhouette::CodedMap layers =
        silhouette::encode_map(view.depth, format, {qp, random.below(17), random.below(9)}, preset, workers);
    const std::vector<ByteSpan> units(layers.layers.begin(), layers.layers.end());
    EXPECT_TRUE(same_samples(silhouette::decode_map(units, size, bits, workers).samples, layers.decoded.samples));
    EXPECT_TRUE(same_holes(view, {.depth = layers.decoded}));
  }
}

TEST(RegionCoders, FastGainsWithEachFinerQpOnALargeMapOfOddSize) {
  const Workers workers = threads(2);
  const Size size = {643, 411};
  const View view = scene_frames({.depth_kind = DepthKind::Inverse}, size, 1)[0].views[0];
  const DepthFormat& format = view.geometry.depth_format;
  std::array<double, 2> before = {INFINITY, INFINITY};
  for (const int qp : {44, 30, 16}) {
    const segment::CodedMap segments = key_map(view.depth, format, view.texture, qp, workers);
    EXPECT_TRUE(same_samples(decode_key_map(segments.bytes, size, view.depth.bits, view.texture, workers).samples,
                             segments.decoded.samples));
    const silhouette::CodedMap layers = silhouette::encode_map(view.depth, format, {qp}, SpeedPreset::Fast, workers);
    const std::vector<ByteSpan> units(layers.layers.begin(), layers.layers.end());
    EXPECT_TRUE(
        same_samples(silhouette::decode_map(units, size, view.depth.bits, workers).samples, layers.decoded.samples));
    const std::array errors = {rms_error(segments.decoded.samples, view.depth.samples),
                               rms_error(layers.decoded.samples, view.depth.samples)};
    EXPECT_LT(errors[0], before[0]);
    EXPECT_LT(errors[1], before[1]);
    before = errors;
  }
}

TEST(RegionCoders, SurviveForgedUnits) {
  const auto frames = scene_frames({.noise = SceneNoise::Kinect}, {70, 40}, 2);
  for (const SpeedPreset preset : {SpeedPreset::Fast, SpeedPreset::Medium}) {
    EncoderSettings settings;
    settings.preset = preset;
    EXPECT_GT(noticed_forgeries(encode_all(segment::kCodec, settings, frames), 100), 0);
    settings.options = silhouette::Options{30, 3, 3};
    EXPECT_GT(noticed_forgeries(encode_all(silhouette::kCodec, settings, frames), 100), 0);
  }
}

}  // namespace
}  // namespace mvd::test
