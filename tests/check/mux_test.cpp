// SPDX-License-Identifier: LGPL-2.1-or-later
#include <gtest/gtest.h>

#include "tests/check/harness.h"

namespace mvd::test {
namespace {

std::string colour(int frames, const char* options = "") {
  return text("mvdtestsrc ", options, " num-buffers=", frames, " ! video/x-raw,width=64,height=48,framerate=30/1");
}

std::string depth(int frames, int rate, const char* options = "") {
  return text("mvdtestsrc texture=false ", options, " num-buffers=", frames,
              " ! video/x-raw,width=40,height=30,framerate=", rate, "/1");
}

void expect_pairs(int depth_frames, int depth_rate, const std::vector<size_t>& partners) {
  const auto maps = Pipeline(depth(depth_frames, depth_rate)).play();
  const int count = static_cast<int>(partners.size());
  const auto muxed =
      Pipeline(text(colour(count), " ! m.texture_0 ", depth(depth_frames, depth_rate), " ! m.depth_0 mvdmux name=m"))
          .play();
  ASSERT_EQ(muxed.size(), partners.size());
  for (int index = 0; index < count; ++index) {
    EXPECT_EQ(muxed[index].id, index);
    EXPECT_TRUE(same_samples(muxed[index].views[0].depth.samples, maps[partners[index]].views[0].depth.samples))
        << index;
  }
}

TEST(Mux, PairsEachFrameWithTheNearestInTime) {
  expect_pairs(6, 30, {0, 1, 2, 3, 4, 5});
  expect_pairs(4, 10, {0, 0, 1, 1, 1, 2, 2});
  expect_pairs(20, 90, {0, 3, 6, 9});
}

TEST(Mux, AnInputThatEndsEarlyHoldsItsLastFrame) {
  expect_pairs(2, 30, {0, 1, 1, 1});
}

TEST(Mux, LiveInputsAtUnequalRatesFlow) {
  Pipeline pipeline(
      text(colour(10, "is-live=true"), " ! m.texture_0 ", depth(8, 20, "is-live=true"), " ! m.depth_0 mvdmux name=m"));
  const auto frames = pipeline.play();
  ASSERT_FALSE(frames.empty()) << pipeline.error;
  EXPECT_TRUE(std::ranges::is_sorted(frames, {}, &Frame::id));
  for (const Frame& frame : frames) EXPECT_EQ(frame.views[0].depth.size(), (Size{40, 30}));
}

TEST(Mux, PropertiesReachTheMeta) {
  const auto frames =
      Pipeline(
          text(depth(1, 30), " ! m.depth_0 mvdmux name=m depth-format=inverse z-near=2 z-far=9 intrinsics=50,51,20,15"))
          .play();
  const ViewGeometry& geometry = frames.at(0).views[0].geometry;
  EXPECT_EQ(geometry.depth_format, (DepthFormat{DepthKind::Inverse, 1000, 2, 9}));
  EXPECT_EQ(Rig(frames[0]).depth_cameras()[0].intrinsics, (Intrinsics{50, 51, 20, 15, 0, {}, {40, 30}}));
}

TEST(Demux, AndMuxShareThePixels) {
  Pipeline pipeline(
      text("mvdtestsrc views=2 num-buffers=1 ! video/x-raw,width=64,height=48 ! identity name=tap ! mvddemux name=d",
           " d.texture_0 ! queue ! m.texture_0 d.depth_1 ! queue ! m.depth_0 mvdmux name=m"));
  Frame source;
  const auto keep = +[](GstElement* /*tap*/, GstBuffer* buffer, Frame* frame) {
    *frame = gst::FrameReader().read(buffer, {gst::texture_info({64, 48}, {}), 2});
  };
  g_signal_connect(pipeline.element("tap").get(), "handoff", G_CALLBACK(keep), &source);
  const View joined = pipeline.play().at(0).views[0];
  EXPECT_EQ(joined.texture.luma().row(0), source.views.at(0).texture.luma().row(0));
  EXPECT_EQ(joined.depth.samples.row(0), source.views.at(1).depth.samples.row(0));
}

}  // namespace
}  // namespace mvd::test
