// SPDX-License-Identifier: LGPL-2.1-or-later
// libgstmvd-1.0, as programs use it.
#include <gtest/gtest.h>

#include <cmath>

#include "tests/check/harness.h"

namespace mvd::test {
namespace {

// Programs keep these on their stacks.
TEST(Api, StructuresKeepTheirLayout) {
  if (sizeof(gpointer) != 8) GTEST_SKIP();
  EXPECT_EQ(sizeof(GstMvdDepthFormat), 72U);
  EXPECT_EQ(offsetof(GstMvdDepthFormat, world_z), 32U);
  EXPECT_EQ(sizeof(GstMvdCamera), 304U);
  EXPECT_EQ(offsetof(GstMvdCamera, centre), 248U);
}

TEST(Api, StoredValuesBecomeDistances) {
  const auto distance = [](GstMvdDepthKind kind, guint value, guint bits = 16) {
    GstMvdDepthFormat format;
    gst_mvd_depth_format_init(&format, kind);
    return gst_mvd_depth_format_distance(&format, value, bits, 30);
  };
  EXPECT_DOUBLE_EQ(distance(GST_MVD_DEPTH_METRIC, 1500), 1.5);
  EXPECT_DOUBLE_EQ(distance(GST_MVD_DEPTH_INVERSE, 0, 8), 10);
  EXPECT_DOUBLE_EQ(distance(GST_MVD_DEPTH_INVERSE, 255, 8), 0.5);
  EXPECT_DOUBLE_EQ(distance(GST_MVD_DEPTH_DISPARITY, 15), 2);
  EXPECT_NEAR(distance(GST_MVD_DEPTH_KINECT_RAW, 759), 1, 0.01);
  EXPECT_TRUE(std::isnan(distance(GST_MVD_DEPTH_METRIC, 0)) && std::isnan(distance(GST_MVD_DEPTH_KINECT_RAW, 2047)));
}

TEST(Api, CapsAreMarkedAndUnmarked) {
  const Ref<GstCaps> caps(gst_caps_new_empty_simple("video/x-raw"));
  GstMvdRole base = GST_MVD_TEXTURE;
  gst_mvd_caps_set_views(caps.get(), 3, GST_MVD_DEPTH);
  EXPECT_STREQ(Ref<gchar>(gst_caps_to_string(caps.get())).get(),
               "video/x-raw, mvd-views=(int)3, mvd-base=(string)depth");
  EXPECT_EQ(gst_mvd_caps_get_views(caps.get(), &base), 3U);
  EXPECT_EQ(base, GST_MVD_DEPTH);
  gst_mvd_caps_set_views(caps.get(), 0, GST_MVD_DEPTH);
  EXPECT_EQ(gst_mvd_caps_get_views(caps.get(), &base), 0U);
  EXPECT_EQ(base, GST_MVD_TEXTURE);
}

TEST(Api, ACopyOfAWholeBufferSharesItsPicturesAndHasItsOwnMeta) {
  const GstVideoInfo colour = gst::texture_info({4, 4}, {});
  const GstVideoInfo grey = gst::depth_info({4, 2}, 8);
  const Ref<GstBuffer> buffer = gst::buffer_of(Bytes(colour.size));
  const Ref<GstBuffer> depth = gst::buffer_of(Bytes(grey.size));
  GstMvdMeta* meta = gst_buffer_add_mvd_meta(buffer.get(), &colour, 2, GST_MVD_TEXTURE);
  gst_mvd_meta_set_picture(meta, 1, GST_MVD_DEPTH, depth.get(), &grey);
  const Ref<GstBuffer> copy(gst_buffer_copy(buffer.get()));
  gst_mvd_meta_set_picture(meta, 1, GST_MVD_DEPTH, nullptr, nullptr);

  GstVideoInfo info;
  EXPECT_EQ(gst_buffer_get_mvd_picture(buffer.get(), &colour, 1, GST_MVD_DEPTH, &info), nullptr);
  EXPECT_EQ(gst_buffer_get_mvd_picture(copy.get(), &colour, 2, GST_MVD_DEPTH, &info), nullptr);
  EXPECT_EQ(gst_buffer_get_mvd_picture(copy.get(), &colour, 0, GST_MVD_TEXTURE, &info), copy.get());
  EXPECT_EQ(gst_buffer_get_mvd_picture(copy.get(), &colour, 1, GST_MVD_DEPTH, &info), depth.get());
  EXPECT_EQ(info.height, 2);
  GstMvdDepthFormat format;
  gst_mvd_meta_get_depth_format(gst_buffer_get_mvd_meta(copy.get()), 1, &format);
  EXPECT_EQ(format.kind, GST_MVD_DEPTH_INVERSE);

  const Ref<GstBuffer> part(gst_buffer_copy_region(buffer.get(), GST_BUFFER_COPY_ALL, 1, 2));
  EXPECT_EQ(gst_buffer_get_meta(part.get(), GST_MVD_META_API_TYPE), nullptr);
}

}  // namespace
}  // namespace mvd::test
