// SPDX-License-Identifier: LGPL-2.1-or-later
// Seeks, state changes and changed properties, in the elements that are no codec.
#include <gtest/gtest.h>

#include "tests/check/harness.h"

namespace mvd::test {
namespace {

const std::string kSource = "mvdtestsrc name=source ! video/x-raw,width=48,height=32";
const std::string kDepthSource = "mvdtestsrc texture=false ! video/x-raw,width=48,height=32";

std::vector<Frame> frames_between(Pipeline& pipeline, int first, int end) {
  EXPECT_TRUE(pipeline.pause());
  EXPECT_TRUE(gst_element_seek(pipeline.get(), 1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET,
                               time_of(first), GST_SEEK_TYPE_SET, time_of(end)));
  return pipeline.play();
}

TEST(States, ASeekPassesThroughEveryElementAndAgainAfterAStop) {
  for (const std::string& chain : {
           kSource + " ! mvdregister ! vsrssynth position=1",
           kSource + " ! depthfilter complete=true ! vsrssynth position=1 output-depth=true ! depthkey far=3",
           kSource + " ! depthcolorize near=1 far=6",
           kSource + " ! m.texture_0 " + kDepthSource + " ! m.depth_0 mvdmux name=m",
           kSource + " ! disparitylosslessenc ! mvdparse ! mvdextract ! mvdnativedec",
           kSource + " ! mvdhevcenc speed-preset=medium ! mvddec",
           kSource + " ! disparitylosslessenc ! mvdextract depth=false ! video/x-h264 ! e.video " + kDepthSource +
               " ! disparitylosslessenc ! e.depth mvdembed name=e ! mvddec",
       }) {
    SCOPED_TRACE(chain);
    Pipeline pipeline(chain);
    const std::vector<Frame> first = frames_between(pipeline, 6, 9);
    EXPECT_EQ(pipeline.error, "");
    EXPECT_EQ(pipeline.warnings, 0);
    ASSERT_EQ(first.size(), 3U);
    EXPECT_EQ(first[0].id, 6);
    EXPECT_TRUE(std::ranges::equal(frames_between(pipeline, 6, 9), first, same_pictures));
  }
}

TEST(States, TheDemuxerPassesASeekOnAndMakesItsPadsAgainAfterAStop) {
  Pipeline pipeline(kSource + " ! mvddemux name=d d.depth_0");
  const std::vector<Frame> first = frames_between(pipeline, 6, 9);
  ASSERT_EQ(first.size(), 3U);
  EXPECT_EQ(pipeline.element("d")->numsrcpads, 0);
  const auto link = +[](GstElement* demux, GstPad* pad, Pipeline* owner) {
    if (contains(GST_OBJECT_NAME(pad), "depth"))
      gst_element_link_pads(demux, "depth_0", owner->element("end").get(), "sink");
  };
  g_signal_connect(pipeline.element("d").get(), "pad-added", G_CALLBACK(link), &pipeline);
  EXPECT_TRUE(std::ranges::equal(frames_between(pipeline, 6, 9), first, same_pictures));
}

TEST(States, APropertyForTheStoppedStateWaitsForTheNextStart) {
  Pipeline pipeline(kSource);
  ASSERT_TRUE(pipeline.pause());
  const Ref<GstElement> source = pipeline.element("source");
  g_object_set(source.get(), "texture", FALSE, nullptr);
  gst_pad_mark_reconfigure(GST_PAD(source->srcpads->data));
  EXPECT_FALSE(frames_between(pipeline, 0, 1).at(0).views[0].texture.empty());
  EXPECT_TRUE(frames_between(pipeline, 0, 1).at(0).views[0].texture.empty());
}

TEST(States, TheBackChannelListensWhereItWasToldInTheReadyState) {
  Pipeline pipeline(kSource + " ! wzdepthenc name=encoder");
  gst_element_set_state(pipeline.get(), GST_STATE_READY);
  g_object_set(pipeline.element("encoder").get(), "feedback-host", "no address", "feedback-port", 1, nullptr);
  EXPECT_FALSE(pipeline.pause());
  EXPECT_TRUE(contains(Messages(gst_element_get_bus(pipeline.get())).next(GST_MESSAGE_ERROR), "Cannot listen"));
}

TEST(States, EmbeddingLeavesTheLatencyAsItWasSet) {
  Pipeline pipeline(kSource + " ! disparitylosslessenc ! mvdextract depth=false ! video/x-h264 ! e.video " +
                    kDepthSource + " ! disparitylosslessenc ! e.depth mvdembed name=e latency=5 ! mvddec");
  EXPECT_EQ(frames_between(pipeline, 0, 2).size(), 2U);
  GstClockTime latency = 0;
  g_object_get(pipeline.element("e").get(), "latency", &latency, nullptr);
  EXPECT_EQ(latency, 5U);
}

}  // namespace
}  // namespace mvd::test
