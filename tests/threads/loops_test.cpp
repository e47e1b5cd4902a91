// SPDX-License-Identifier: LGPL-2.1-or-later
// Runs the parallel loops of common/ on pictures that have several slices and bands, for ThreadSanitizer to watch.
#include <cstdio>

#include "common/codecs/lossless/lossless.h"
#include "common/codecs/warpstack/warpstack.h"
#include "common/codecs/wynerziv/wynerziv.h"
#include "common/synth/renderer.h"
#include "tests/support/frames.h"

namespace {

using namespace mvd;

constexpr int kThreads = 4;

std::vector<Frame> frames_of(const SceneSettings& settings, Size size, int count) {
  TestScene scene;
  const Workers workers = test::threads(kThreads);
  std::vector<Frame> frames;
  for (int index = 0; index < count; ++index) frames.push_back(scene.render(settings, size, index / 30.0, workers));
  return frames;
}

void round_trip(const Codec& codec, SpeedPreset preset, const std::vector<Frame>& frames,
                const OptionValues& options = {}, const std::shared_ptr<wynerziv::SyndromeStore>& store = nullptr) {
  std::printf("%s, preset %d\n", codec.name, static_cast<int>(preset));
  const auto packets =
      test::encode_all(codec, {.preset = preset, .threads = kThreads, .options = options, .feedback = store}, frames);
  DecoderSettings settings = {kThreads, wynerziv::DecoderOptions{.preset = preset}};
  if (store) settings.back_channel = [&](ByteSpan request) { return store->answer(request); };
  require(test::decode_all(packets, settings).size() == frames.size(), Fault::Damaged, "frames were lost");
}

void probe(SpeedPreset preset, Size size, SceneSettings scene) {
  const std::vector<Frame> frames = frames_of(scene, size, 3);
  for (const Codec& codec : all_codecs()) round_trip(codec, preset, frames);
  round_trip(lossless::kCodec, preset, frames, lossless::Options{.progressive = true});
  round_trip(warpstack::kCodec, preset, frames, warpstack::Options{.coder = warpstack::StackCoder::Dct3d});
  round_trip(wynerziv::kDepthCodec, preset, frames, {}, std::make_shared<wynerziv::SyndromeStore>());
  for (const Viewpoint& viewpoint : {Viewpoint{.position = 0.5}, Viewpoint{.position = -1, .yaw = 5}}) {
    render_view(frames[0], viewpoint, preset, test::threads(kThreads));
  }
}

}  // namespace

int main() {
  probe(SpeedPreset::Fast, {72, 520}, {.views = 3, .noise = SceneNoise::Kinect});
  probe(SpeedPreset::Medium, {72, 136}, {.views = 3, .depth_kind = DepthKind::Inverse, .rig = SceneRig::Arc});
  probe(SpeedPreset::Best, {72, 72}, {.views = 2, .depth_kind = DepthKind::Inverse});
  const std::vector<Frame> large = frames_of({.noise = SceneNoise::Kinect, .texture = false}, {640, 480}, 2);
  for (const SpeedPreset preset : {SpeedPreset::Fast, SpeedPreset::Medium}) round_trip(lossless::kCodec, preset, large);
  return 0;
}
