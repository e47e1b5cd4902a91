// SPDX-License-Identifier: LGPL-2.1-or-later
// What each encoder writes for fixed input. A change that is meant to alter a codec's bytes records them here anew.
#include <gtest/gtest.h>

#include "tests/support/frames.h"

namespace mvd::test {
namespace {

struct Record {
  CodecId codec;
  SpeedPreset preset;
  bool texture;
  /// Of the pictures that libx264 and libx265 wrote, which differ between their versions, and so does what leans on
  /// them.
  uint32_t pictures;
  uint32_t depth;
};

constexpr SpeedPreset kFast = SpeedPreset::Fast;
constexpr SpeedPreset kMedium = SpeedPreset::Medium;
constexpr SpeedPreset kBest = SpeedPreset::Best;

// clang-format off
constexpr Record kRecords[] = {
    {CodecId::Lossless, kFast, false, 0U, 3556005056U},
    {CodecId::Lossless, kMedium, false, 0U, 770697663U},
    {CodecId::Lossless, kBest, false, 0U, 3531566504U},
    {CodecId::Edge, kFast, false, 0U, 1667106522U},
    {CodecId::Edge, kMedium, false, 0U, 2818685461U},
    {CodecId::Edge, kBest, false, 0U, 2663229639U},
    {CodecId::Edge, kFast, true, 1966737564U, 4290164149U},
    {CodecId::Edge, kMedium, true, 3980789911U, 3091990748U},
    {CodecId::Edge, kBest, true, 3266100351U, 2908201710U},
    {CodecId::Segment, kFast, true, 1966737564U, 3651972049U},
    {CodecId::Segment, kMedium, true, 3980789911U, 3138178772U},
    {CodecId::Segment, kBest, true, 3266100351U, 1919277298U},
    {CodecId::Silhouette, kFast, false, 0U, 3421112125U},
    {CodecId::Silhouette, kMedium, false, 0U, 4172764880U},
    {CodecId::Silhouette, kBest, false, 0U, 1877470554U},
    {CodecId::WarpStack, kFast, true, 501149413U, 2926570214U},
    {CodecId::WarpStack, kMedium, true, 246537674U, 2152103786U},
    {CodecId::WarpStack, kBest, true, 3208810739U, 1459454178U},
    {CodecId::WynerZivDepth, kFast, false, 0U, 3541035357U},
    {CodecId::WynerZivDepth, kMedium, false, 0U, 921495602U},
    {CodecId::WynerZivDepth, kBest, false, 0U, 791409818U},
    {CodecId::WynerZivTexture, kFast, true, 0U, 712288957U},
    {CodecId::WynerZivTexture, kMedium, true, 0U, 1672531700U},
    {CodecId::WynerZivTexture, kBest, true, 0U, 3515946738U},
    {CodecId::Multiview, kFast, true, 796742617U, 2568305943U},
    {CodecId::Multiview, kMedium, true, 3323617548U, 3021472732U},
    {CodecId::Multiview, kBest, true, 1786836268U, 762324796U},
};
// clang-format on

class CodedBytes : public testing::TestWithParam<Record> {};

TEST_P(CodedBytes, AreAsRecorded) {
  const Record& record = GetParam();
  const auto frames = scene_frames({.views = 2, .noise = SceneNoise::Kinect, .texture = record.texture}, {96, 72}, 5);
  uint32_t pictures = 0;
  uint32_t depth = 0;
  for (const Packet& packet : encode_all(find_codec(record.codec), {.preset = record.preset}, frames)) {
    for (const Unit& unit : read_access_unit(packet.bytes).units) {
      if (unit.type == UnitType::Depth) depth = checksum(unit.payload, depth);
      if (unit.type == UnitType::BasePicture) pictures = checksum(unit.payload, pictures);
    }
  }
  if (pictures != record.pictures) GTEST_SKIP() << "another libx264 or libx265: pictures " << pictures << " " << depth;
  EXPECT_EQ(depth, record.depth) << "pictures " << pictures << " " << depth;
}

INSTANTIATE_TEST_SUITE_P(Encoders, CodedBytes, testing::ValuesIn(kRecords), [](const auto& entry) {
  return text("codec", static_cast<int>(entry.param.codec), "_preset", static_cast<int>(entry.param.preset),
              entry.param.texture ? "_texture" : "");
});

}  // namespace
}  // namespace mvd::test
