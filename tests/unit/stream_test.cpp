// SPDX-License-Identifier: LGPL-2.1-or-later
#include <gtest/gtest.h>

#include "common/codecs/lossless/lossless.h"
#include "common/session/stream_extractor.h"
#include "tests/support/frames.h"

namespace mvd::test {
namespace {

Bytes resealed(Bytes bytes) {
  bytes.resize(bytes.size() - 4);
  ByteWriter out;
  out.raw(bytes);
  out.word32(checksum(bytes));
  return out.take();
}

std::string refusal_of(const Bytes& bytes) {
  return refusal_by([&] { StreamDecoder({}, Carriage::None, backends()).decode(bytes, 0); });
}

const AccessUnit kSample = {true, 77, {5, -3}, {{UnitType::Depth, 3, 2, {1, 2, 3}}, {UnitType::Texture, 0, 0, {}}}};

TEST(AccessUnit, ReadsBackAsWrittenAndNoticesEveryFlippedBit) {
  const Bytes bytes = write_access_unit(kSample);
  EXPECT_EQ(read_access_unit(bytes), kSample);
  for (size_t bit = 0; bit < 8 * bytes.size(); ++bit) {
    Bytes flipped = bytes;
    flipped[bit / 8] ^= 1 << bit % 8;
    EXPECT_FALSE(is_intact(flipped)) << bit;
  }
}

TEST(AccessUnit, KeepsAnUnknownOptionalUnitAndRefusesARequiredOne) {
  Bytes bytes = write_access_unit(kSample);
  uint8_t& last_tag = bytes[bytes.size() - 6];
  last_tag = 0x80 | 40;
  EXPECT_EQ(write_access_unit(read_access_unit(resealed(bytes))), resealed(bytes));
  last_tag = 40;
  EXPECT_NE(refusal_of(resealed(bytes)).find("unit type 40"), std::string::npos);
}

TEST(Description, ALaterVersionAndAHugePictureAreRefusedByName) {
  const auto refusal = [](int version, Size size) {
    const Description description = {kRate, {1, 1}, CodecId::Lossless, version, {}, {{{.depth = size}}}};
    return refusal_of(write_access_unit({true, 0, {}, {write_description(description)}}));
  };
  EXPECT_NE(refusal(99, {8, 8}).find("version 99"), std::string::npos);
  EXPECT_NE(refusal(1, {16385, 8}).find("16384"), std::string::npos);
}

TEST(Description, ATextureWithNoSizeIsDamage) {
  Bytes payload = write_description({kRate, {1, 1}, CodecId::Lossless, 1, {}, {{{.depth = {8, 8}}}}}).payload;
  EXPECT_NO_THROW(read_description(payload));
  // The view's flags come before the two sides of its depth.
  payload[payload.size() - 3] |= 1;
  EXPECT_THROW(read_description(payload), Error);
}

TEST(StreamDecoder, KeepsThePictureGoingButGivesNoDepthUntilTheNextKeyFrame) {
  auto packets = encode_all(lossless::kCodec, {.key_interval = 4}, scene_frames({}, {64, 48}, 8), true);
  packets[1].bytes[60] ^= 0x55;
  StreamDecoder decoder({}, Carriage::H264, backends());
  for (int index = 0; index < 8; ++index) {
    const DecodeResult result = decoder.decode(packets[index].bytes, index);
    const bool damaged = index >= 1 && index < 4;
    ASSERT_EQ(result.frames.size(), 1U);
    EXPECT_EQ(result.frames[0].frame.views[0].depth.empty(), damaged);
    EXPECT_EQ(result.wants_key, damaged);
    EXPECT_EQ(result.warning.empty(), index != 1);
  }
}

TEST(StreamExtractor, DropsAViewAndChangesTheCarriage) {
  for (const bool texture : {true, false}) {
    auto packets = encode_all(lossless::kCodec, {}, scene_frames({.views = 2, .texture = texture}, {65, 47}, 3));
    std::vector<Frame> expected = decode_all(packets);
    for (Frame& frame : expected) frame.views.resize(1);
    StreamExtractor extractor(Carriage::None, audience(true), backends());
    for (Packet& packet : packets) {
      packet.bytes = extractor.extract(packet.bytes, {.views = 1}).bytes;
      packet.carriage = Carriage::H264;
    }
    EXPECT_TRUE(std::ranges::equal(decode_all(packets), expected, same_pictures));
  }
}

}  // namespace
}  // namespace mvd::test
