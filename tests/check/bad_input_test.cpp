// SPDX-License-Identifier: LGPL-2.1-or-later
#include <gtest/gtest.h>

#include "tests/check/harness.h"

namespace mvd::test {
namespace {

Frame ramp(Size size) {
  return depth_frame(size, 16, [](int x, int y) { return 300 + 257 * x + y; });
}

TEST(BadInput, ColourIsRefusedWhereDepthShouldBe) {
  Harness harness("disparitylosslessenc");
  gst_harness_set_src_caps_str(harness.get(), "video/x-raw,format=RGB,width=8,height=8");
  EXPECT_TRUE(contains(harness.messages.next(GST_MESSAGE_ERROR), "colour with no depth"));

  Pipeline pipeline(
      "fakesrc num-buffers=1 format=time ! video/x-raw,format=RGB,width=8,height=8,framerate=1/1 ! m.depth_0 mvdmux "
      "name=m");
  pipeline.play();
  EXPECT_TRUE(contains(pipeline.error, "where depth should be")) << pipeline.error;
}

TEST(BadInput, PaddedBigEndianRowsAreRead) {
  const Frame frame = ramp({5, 3});
  for (gint stride : {13, 32}) {
    Bytes bytes(size_t{3} * stride + 1, 0xee);
    for (int i = 0; i < 15; ++i) {
      const uint16_t value = frame.views[0].depth.samples.at(i % 5, i / 5);
      uint8_t* sample = &bytes[1 + i / 5 * stride + i % 5 * 2];
      sample[0] = value >> 8;
      sample[1] = value & 0xff;
    }
    const Ref<GstBuffer> buffer = gst::buffer_of(bytes);
    gsize offset[GST_VIDEO_MAX_PLANES] = {1};
    gint strides[GST_VIDEO_MAX_PLANES] = {stride};
    gst_buffer_add_video_meta_full(buffer.get(), GST_VIDEO_FRAME_FLAG_NONE, GST_VIDEO_FORMAT_GRAY16_BE, 5, 3, 1, offset,
                                   strides);
    Harness harness("disparitylosslessenc");
    gst_harness_set_src_caps_str(harness.get(), "video/x-raw,format=GRAY16_BE,width=5,height=3");
    harness.push(buffer.get());
    EXPECT_TRUE(same_pictures(decode_all({{.bytes = bytes_of(harness.finish())}}).at(0), frame));
  }
}

TEST(BadInput, AShortBufferIsRefused) {
  Harness harness("disparitylosslessenc");
  gst_harness_set_src_caps_str(harness.get(), "video/x-raw,format=GRAY16_LE,width=427,height=2");
  EXPECT_EQ(harness.push(gst::buffer_of(Bytes(size_t{427} * 4)).get()), GST_FLOW_ERROR);
  EXPECT_TRUE(contains(harness.messages.next(GST_MESSAGE_ERROR), "multiple of 4"));
}

TEST(BadInput, ALostMetaAndATransposedPictureAreNamed) {
  const Ref<GstBuffer> buffer = gst::buffer_of(ramp({8, 4}));
  const auto error_for = [](GstBuffer* input, const char* size) {
    Harness harness("disparitylosslessenc");
    gst_harness_set_src_caps_str(harness.get(),
                                 text("video/x-raw,format=GRAY16_LE,mvd-views=1,mvd-base=depth,", size).c_str());
    harness.push(input);
    return harness.messages.next(GST_MESSAGE_ERROR);
  };
  EXPECT_TRUE(contains(error_for(buffer.get(), "width=4,height=8"), "videoflip"));
  EXPECT_TRUE(contains(error_for(gst::picture_alone({buffer.get()}).get(), "width=8,height=4"), "videocrop"));
}

// Which stock elements keep the meta differs between GStreamer's releases, so the test moves the samples itself.
TEST(BadInput, AFlipOrACropThatKeepsTheMetaIsReported) {
  const Frame frame = scene_frames({}, {160, 120}, 1)[0];
  const auto warning_for = [&frame](Size size, const std::function<std::pair<int, int>(int, int)>& source_of) {
    const Canvas canvas(size);
    for (int y = 0; y < size.height; ++y) {
      for (int x = 0; x < size.width; ++x) {
        const auto [u, v] = source_of(x, y);
        canvas.planes[0].at(x, y) = frame.views[0].texture.luma().at(u, v);
      }
    }
    const Ref<GstBuffer> buffer = gst::buffer_of(canvas.finished({}));
    gst_buffer_copy_into(buffer.get(), gst::buffer_of(frame).get(), GST_BUFFER_COPY_META, 0, -1);
    Harness harness("mvdregister");
    gst_harness_set_src_caps(harness.get(), gst::RawFormat{gst::texture_info(size, {}), 1}.caps().release());
    EXPECT_EQ(harness.push(buffer.get()), GST_FLOW_OK);
    return harness.messages.next(GST_MESSAGE_WARNING);
  };
  EXPECT_EQ(warning_for({80, 60}, [](int x, int y) { return std::pair(2 * x, 2 * y); }), "");
  EXPECT_TRUE(contains(warning_for({160, 120}, [](int x, int y) { return std::pair(159 - x, y); }), "flipped"));
  EXPECT_TRUE(contains(warning_for({160, 120}, [](int x, int y) { return std::pair(x, 119 - y); }), "flipped"));
  EXPECT_TRUE(contains(warning_for({140, 120}, [](int x, int y) { return std::pair(x + 20, y); }), "cropped"));
  EXPECT_TRUE(contains(warning_for({120, 90}, [](int x, int y) { return std::pair(x + 20, y + 15); }), "cropped"));
}

TEST(BadInput, AFileThatIsNotOursIsNamed) {
  Random random(1);
  for (const size_t size : {20, 5000, 3'000'000}) {
    Bytes bytes(size);
    std::ranges::generate(bytes, [&] { return random.next(); });
    const TemporaryFile file(bytes);
    Pipeline pipeline(text("filesrc location=", file.path, " ! mvdparse ! mvddec"));
    EXPECT_TRUE(pipeline.play().empty());
    EXPECT_TRUE(contains(pipeline.error, "not an .mvd stream")) << size << pipeline.error;
  }
}

TEST(BadInput, BytesWithNoParserBeforeThemAreNamed) {
  const TemporaryFile file(Bytes(100));
  for (const char* element : {"mvddec", "mvdextract"}) {
    Pipeline pipeline(text("filesrc location=", file.path, " ! ", element));
    pipeline.play();
    EXPECT_TRUE(contains(pipeline.error, "Put mvdparse")) << pipeline.error;
  }
}

TEST(BadInput, APictureOverTheLimitIsNamedByEveryElementThatTakesRawVideo) {
  for (const char* element : {"vsrssynth", "depthcolorize", "mvdregister", "mvddemux", "mvdmux", "depthedgeenc"}) {
    Pipeline pipeline(
        text("fakesrc num-buffers=1 format=time ! video/x-raw,format=GRAY8,width=20000,height=2,"
             "framerate=1/1 ! ",
             element));
    pipeline.play();
    EXPECT_TRUE(contains(pipeline.error, "16384")) << element << pipeline.error;
  }
}

TEST(BadInput, FramesThatLostTheirDepthStopNoElementDownstream) {
  // The frame after the first key frame is damaged on its way.
  const auto lose = +[](GstElement* /*link*/, GstBuffer* buffer, gpointer /*data*/) {
    if (buffer->pts == time_of(1)) gst_buffer_memset(buffer, 60, 0x55, 4);
  };
  for (const char* rest : {"depthedgeenc ! mvddec", "m.depth_0 mvdmux name=m", "mvdregister"}) {
    Pipeline pipeline(
        text("mvdtestsrc num-buffers=6 ! video/x-raw,width=48,height=32 ! disparitylosslessenc "
             "! video/x-h264 ! identity name=link ! mvddec ! ",
             rest));
    g_signal_connect(pipeline.element("link").get(), "handoff", G_CALLBACK(lose), nullptr);
    std::vector<int64_t> ids;
    for (const Frame& frame : pipeline.play()) ids.push_back(frame.id);
    EXPECT_EQ(ids, (std::vector<int64_t>{0, 2, 3, 4, 5})) << rest << pipeline.error;
  }
}

TEST(BadInput, AnEmptyFileIsAnError) {
  const TemporaryFile file({});
  Pipeline pipeline(text("filesrc location=", file.path, " ! mvdparse ! mvddec"));
  pipeline.play();
  EXPECT_TRUE(contains(pipeline.error, "No valid frames")) << pipeline.error;
}

}  // namespace
}  // namespace mvd::test
