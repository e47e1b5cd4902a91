// SPDX-License-Identifier: LGPL-2.1-or-later
#include <gtest/gtest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <hwy/base.h>

#include "common/stream/picture_decoder.h"
#include "common/stream/picture_encoder.h"
#include "tests/support/frames.h"

namespace mvd::test {
namespace {

constexpr Size kHd = {1280, 720};

Texture picture(Size size, int time) {
  const Canvas canvas(size);
  for (const auto& plane : canvas.planes) {
    for (int y = 0; y < plane.height(); ++y) {
      for (int x = 0; x < plane.width(); ++x) plane.at(x, y) = static_cast<uint8_t>((x + 3 * time) * (y + time) / 512);
    }
  }
  return canvas.finished({});
}

std::unique_ptr<PictureEncoder> encoder_for(Size size, int threads) {
  return backends().h264_encoder({.size = size, .threads = threads}, SpeedPreset::Fast);
}

int idr_slices_in(const Bytes& bytes) {
  int slices = 0;
  for (size_t i = 3; i < bytes.size(); ++i) {
    slices += bytes[i - 3] == 0 && bytes[i - 2] == 0 && bytes[i - 1] == 1 && (bytes[i] & 31) == 5;
  }
  return slices;
}

TEST(X264, SlicesFollowThePictureSize) {
  for (const auto& [size, slices] : {std::pair{Size{640, 480}, 1}, {kHd, 2}, {{1920, 1080}, 4}, {{16000, 60}, 1}}) {
    EXPECT_EQ(idr_slices_in(encoder_for(size, 2)->encode(picture(size, 0), 30, true)), slices) << size.width;
  }
}

TEST(X264, SlicedPicturesAreTheSameAtAnyThreadCountAndDecode) {
  const auto one = encoder_for(kHd, 1);
  const auto all = encoder_for(kHd, 0);
  const auto decoder = backends().picture_decoder(PictureCodec::H264, {});
  for (int time = 0; time < 4; ++time) {
    const Texture source = picture(kHd, time);
    const Bytes bytes = one->encode(source, 20, time == 0);
    EXPECT_EQ(all->encode(source, 20, time == 0), bytes);
    EXPECT_LT(rms_error(decoder->decode_now(bytes, kHd).texture.luma(), source.luma()), 3);
  }
}

TEST(X264, TheChildOfAForkGoesOnWithAKeyPicture) {
  if (HWY_IS_TSAN) GTEST_SKIP() << "ThreadSanitizer starts no threads after a fork";
  auto encoder = encoder_for(kHd, 0);
  auto unused = encoder_for(kHd, 0);
  encoder->encode(picture(kHd, 0), 30, true);
  const pid_t child = fork();
  if (child == 0) {
    alarm(60);
    const int slices = idr_slices_in(encoder->encode(picture(kHd, 1), 30, false));
    encoder.reset();
    unused.reset();
    _exit(slices == 2 ? 0 : 1);
  }
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
  EXPECT_EQ(idr_slices_in(encoder->encode(picture(kHd, 1), 30, false)), 0);
}

}  // namespace
}  // namespace mvd::test
