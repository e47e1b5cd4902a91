// SPDX-License-Identifier: LGPL-2.1-or-later
// Runs the parallel loops of common/ on pictures that have several slices and bands, for ThreadSanitizer to watch.
#include <gtest/gtest.h>

#include "common/codecs/lossless/lossless.h"
#include "common/codecs/warpstack/warpstack.h"
#include "common/codecs/wynerziv/wynerziv.h"
#include "common/synth/renderer.h"
#include "tests/support/frames.h"

namespace mvd::test {
namespace {

constexpr int kThreads = 4;

void round_trip(const Codec& codec, SpeedPreset preset, const std::vector<Frame>& frames,
                const OptionValues& options = {}, const std::shared_ptr<wynerziv::SyndromeStore>& store = nullptr) {
  const auto packets =
      encode_all(codec, {.preset = preset, .threads = kThreads, .options = options, .feedback = store}, frames);
  DecoderSettings settings = {kThreads, wynerziv::DecoderOptions{.preset = preset}};
  if (store) settings.back_channel = [&](ByteSpan request) { return store->answer(request); };
  EXPECT_EQ(decode_all(packets, settings).size(), frames.size()) << codec.name;
}

void probe(SpeedPreset preset, Size size, SceneSettings scene) {
  const std::vector<Frame> frames = scene_frames(scene, size, 3);
  for (const Codec& codec : all_codecs()) round_trip(codec, preset, frames);
  round_trip(lossless::kCodec, preset, frames, lossless::Options{.progressive = true});
  round_trip(warpstack::kCodec, preset, frames, warpstack::Options{.coder = warpstack::StackCoder::Dct3d});
  round_trip(wynerziv::kDepthCodec, preset, frames, {}, std::make_shared<wynerziv::SyndromeStore>());
  for (const Viewpoint& viewpoint : {Viewpoint{.position = 0.5}, Viewpoint{.position = -1, .yaw = 5}}) {
    render_view(frames[0], viewpoint, preset, threads(kThreads));
  }
}

TEST(Loops, OfEveryCodecAndTheRendererInEveryPreset) {
  probe(SpeedPreset::Fast, {72, 520}, {.views = 3, .noise = SceneNoise::Kinect});
  probe(SpeedPreset::Medium, {72, 136}, {.views = 3, .depth_kind = DepthKind::Inverse, .rig = SceneRig::Arc});
  probe(SpeedPreset::Best, {72, 72}, {.views = 2, .depth_kind = DepthKind::Inverse});
}

TEST(Loops, OfTheSceneAndOfLosslessSlices) {
  TestScene scene;
  std::vector<Frame> large;
  for (const double seconds : {0., 0.1}) {
    large.push_back(
        scene.render({.noise = SceneNoise::Kinect, .texture = false}, {640, 480}, seconds, threads(kThreads)));
  }
  for (const SpeedPreset preset : kPresets) {
    round_trip(lossless::kCodec, preset, large);
  }
}

}  // namespace
}  // namespace mvd::test
