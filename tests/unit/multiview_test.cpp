// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/multiview/multiview.h"

#include <gtest/gtest.h>

#include "common/codecs/multiview/shared_base.h"
#include "common/hybrid/depth/render_model.h"
#include "common/hybrid/texture/flow.h"
#include "common/hybrid/texture/view_coder.h"
#include "tests/support/packets.h"

namespace mvd::test {
namespace {

using multiview::Options;

std::vector<Packet> encode(const std::vector<Frame>& frames, SpeedPreset preset, const Options& options = {},
                           int key_interval = 30) {
  return encode_all(multiview::kCodec, {.preset = preset, .key_interval = key_interval, .options = options}, frames);
}

TEST(Multiview, DecodesJustWhatTheEncoderReconstructedFromAnyKeyFrame) {
  const auto frames = scene_frames({.views = 2}, {72, 48}, 100);
  for (const auto& [preset, count] :
       {std::pair{SpeedPreset::Fast, 100}, {SpeedPreset::Medium, 100}, {SpeedPreset::Best, 21}}) {
    std::map<int64_t, Frame> reconstructed;
    const EncoderSettings settings = {.preset = preset,
                                      .key_interval = 19,
                                      .on_reconstructed = [&](const Frame& frame) { reconstructed[frame.id] = frame; }};
    const auto packets = encode_all(multiview::kCodec, settings, {frames.begin(), frames.begin() + count});
    for (const int start : {0, 19}) {
      const auto decoded = decode_all({packets.begin() + start, packets.end()});
      ASSERT_EQ(std::ssize(decoded), count - start);
      for (int i = start; i < count; ++i) {
        ASSERT_EQ(decoded[i - start].id, i);
        ASSERT_TRUE(same_pictures(decoded[i - start], reconstructed[i])) << i;
      }
    }
  }
}

TEST(Multiview, HoldsBackNoMoreFramesThanItSays) {
  const auto frames = scene_frames({.views = 2}, {32, 32}, 30);
  for (const SpeedPreset preset : kPresets) {
    StreamEncoder encoder(multiview::kCodec, {.preset = preset, .key_interval = 22}, {kRate}, backends());
    StreamDecoder decoder({}, Carriage::None, backends());
    int64_t coded = 0;
    int64_t shown = 0;
    for (const Frame& frame : frames) {
      for (const Packet& packet : encoder.encode(frame)) {
        EXPECT_LE(coded - packet.id, 2) << "mvdextract leaves room for two frames";
        EXPECT_LE(packet.dts, packet.timing.pts);
        shown += std::ssize(decoder.decode(packet.bytes, coded++).frames);
        EXPECT_LE(coded - shown, decoder.delay());
      }
      EXPECT_LE(frame.id + 1 - coded, encoder.delay());
    }
    EXPECT_EQ(encoder.delay() == 0, preset == SpeedPreset::Fast);
  }
}

TEST(Multiview, EachTextureToolIsChosenWhenOnAndNeverWhenOff) {
  const std::map<unsigned, std::string> counters = {{multiview::kDisparity, "disparity-blocks"},
                                                    {multiview::kIllumination, "illumination-blocks"},
                                                    {multiview::kMotion, "motion-blocks"},
                                                    {multiview::kResidual, "residual-blocks"},
                                                    {multiview::kSynthesis, "synthesis-blocks"}};
  const auto frames = scene_frames({.views = 2}, {160, 120}, 4);
  for (const auto& [off, unused] : counters) {
    StreamEncoder encoder(multiview::kCodec, {.options = Options{.qp = 22, .tools = multiview::kAllTools & ~off}},
                          {kRate}, backends());
    for (const Frame& frame : frames) encoder.encode(frame);
    for (const auto& [tool, name] : counters)
      EXPECT_EQ(encoder.statistics().at(name) > 0, tool != off) << name << " without " << off;
  }
}

TEST(Multiview, FewerViewsDecodeToTheSamePictures) {
  const auto packets = encode(scene_frames({.views = 9, .rig = SceneRig::Arc}, {48, 32}, 6), SpeedPreset::Medium);
  const auto whole = decode_all(packets);
  for (const Extraction& extraction : {Extraction{3}, Extraction{1}, Extraction{1, false}}) {
    const auto part = decode_all(extracted(packets, extraction));
    ASSERT_EQ(part.size(), whole.size());
    Frame expected = whole.back();
    expected.views.resize(extraction.views);
    if (!extraction.depth) expected.views[0].depth = {};
    EXPECT_TRUE(same_pictures(part.back(), expected));
  }
}

TEST(Multiview, AnyBaseViewKeepsTheViewsNumbersAndTheirExtraction) {
  const auto frames = scene_frames({.views = 4}, {64, 48}, 6);
  for (const int base : {1, 2, 3}) {
    const auto packets =
        encode(frames, base == 2 ? SpeedPreset::Fast : SpeedPreset::Medium, {.qp = 15, .base_view = base});
    const Frame whole = decode_all(packets).at(5);
    for (size_t view = 0; view < whole.views.size(); ++view)
      EXPECT_GT(psnr(whole.views[view].texture, frames[5].views[view].texture), 35) << base << " " << view;
    for (const Extraction& extraction : {Extraction{3}, Extraction{2}, Extraction{1}, Extraction{1, false}}) {
      Frame expected = whole;
      expected.views.resize(extraction.views);
      if (!extraction.depth) expected.views[0].depth = {};
      EXPECT_TRUE(same_pictures(decode_all(extracted(packets, extraction)).at(5), expected));
      EXPECT_TRUE(same_pictures(decode_all(extracted(extracted(packets, {3}), extraction)).at(5), expected));
    }
  }
  EXPECT_THROW(encode(frames, SpeedPreset::Fast, {.base_view = 4}), Error);
}

TEST(Multiview, TheBaseViewIsDrawnTowardItsNeighbourOnlyWhereTheyDifferByNoise) {
  Frame frame = scene_frames({.views = 2}, {96, 72}, 1)[0];
  const Texture clean = frame.views[0].texture;
  Random random(3);
  for (View& view : frame.views) {
    const Plane<uint8_t> noisy = clone(view.texture.luma());
    for (int y = 0; y < noisy.height(); ++y) {
      for (int x = 0; x < noisy.width(); ++x)
        noisy.at(x, y) = std::clamp(noisy.at(x, y) + static_cast<int>(random.below(17)) - 8, 0, 255);
    }
    view.texture.planes[0] = noisy;
  }
  const Texture& own = frame.views[0].texture;
  EXPECT_GT(psnr(multiview::shared_base(frame, 0, 30, false, Workers()), clean), psnr(own, clean) + 0.5);
  EXPECT_GT(psnr(multiview::shared_base(frame, 0, 0, false, Workers()), own), 55);
}

TEST(Multiview, DepthCanBeDroppedOnlyFromIndependentTexture) {
  const auto frames = scene_frames({.views = 2}, {64, 48}, 6);
  EXPECT_THROW(extracted(encode(frames, SpeedPreset::Fast), {.depth = false}), Error);
  const auto packets = encode(frames, SpeedPreset::Medium, {.independent_texture = true});
  Frame expected = decode_all(packets).at(5);
  for (View& view : expected.views) view.depth = {};
  EXPECT_TRUE(same_pictures(decode_all(extracted(packets, {.depth = false})).at(5), expected));
}

TEST(Multiview, TakesViewsThatLackAPictureOrDifferInSize) {
  auto frames = scene_frames({.views = 4}, {64, 48}, 3);
  const auto smaller = scene_frames({.views = 4}, {40, 30}, 3);
  for (Frame& frame : frames) {
    frame.views[0].depth = smaller[frame.id].views[0].depth;
    frame.views[1].texture = {};
    frame.views[2] = smaller[frame.id].views[2];
    frame.views[3].depth = {};
  }
  const Frame decoded = decode_all(encode(frames, SpeedPreset::Fast, {.qp = 20})).at(2);
  ASSERT_EQ(layout_of(decoded), layout_of(frames[2]));
  for (const int view : {0, 2, 3}) EXPECT_GT(psnr(decoded.views[view].texture, frames[2].views[view].texture), 30);
}

TEST(Flow, FindsAShiftThoughTheLightChanges) {
  const Plane<const uint8_t> luma = scene_frames({}, {160, 120}, 1)[0].views[0].texture.luma();
  const Size size = {141, 109};
  const Plane<uint8_t> brighter = clone(luma.window(0, 3, size));
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) brighter.at(x, y) = std::min(brighter.at(x, y) + 6, 255);
  }
  const hybrid::Flow flow = hybrid::find_flow(luma.window(5, 0, size), brighter, Workers());
  int right = 0;
  for (int y = 0; y < flow.height(); ++y) {
    for (int x = 0; x < flow.width(); ++x) right += std::hypot(flow.at(x, y).x - 5, flow.at(x, y).y + 3) < 0.5;
  }
  EXPECT_GT(right, 0.8 * flow.size().area());
}

TEST(RenderModel, ChangesOfBlocksAddUpToThatOfRenderingTheWholeMap) {
  const Size size = {43, 8};
  const Plane<uint8_t> luma(size);
  const Plane<uint8_t> wanted(size, 1);
  const Plane<hybrid::Level> source(size);
  Random random(5);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      luma.at(x, y) = random.below(256);
      source.at(x, y) = x / 9 % 2 * 5;
    }
  }
  const std::vector<float> shifts = {0, 0.3F, 1, 1.7F, 4, 6.5F, 9, 20};
  for (const float reach : {1.F, -1.F}) {
    const hybrid::RenderModel whole(luma, luma, source, shifts, reach);
    hybrid::RenderModel model(luma, luma, source, shifts, reach);
    EXPECT_EQ(whole.change(0, 0, source, wanted), 0);
    const Plane<hybrid::Level> map = clone(source);
    double sum = 0;
    for (int trial = 0; trial < 40; ++trial) {
      const int x = random.below(size.width - 3);
      const int y = random.below(5);
      const auto block = map.window(x, y, {4, 4});
      block.fill(random.below(shifts.size()));
      sum += model.change(x, y, block, wanted);
      model.adopt(x, y, block, wanted);
      ASSERT_EQ(sum, whole.change(0, 0, map, wanted));
    }
    EXPECT_GT(sum, 0);
  }
}

TEST(ViewCoder, DecodesAnyBytes) {
  const Workers workers;
  const Texture texture = scene_frames({}, {71, 66}, 1)[0].views[0].texture;
  const hybrid::ColourPicture picture(texture);
  const hybrid::VectorField far = Plane<hybrid::Vector>({5, 5}, {-4000, 4000});
  const hybrid::ViewGuides guides = {{picture, picture, picture, picture, picture},
                                     picture,
                                     {picture, picture},
                                     {far, far},
                                     far,
                                     true,
                                     {texture.luma()}};
  Random random(13);
  for (int trial = 0; trial < 200; ++trial) {
    Bytes bytes(600);
    for (uint8_t& byte : bytes) byte = static_cast<uint8_t>(random.below(trial % 3 ? 256 : 2));
    bytes[0] = random.below(52);
    EXPECT_EQ(
        hybrid::ViewCoder().decode(bytes, picture.size(), trial % 4 ? guides : hybrid::ViewGuides{}, workers).size(),
        picture.size());
  }
}

}  // namespace
}  // namespace mvd::test
