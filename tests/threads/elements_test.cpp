// SPDX-License-Identifier: LGPL-2.1-or-later
// Pipelines that play while an application meddles with them. ThreadSanitizer judges these too.
#include <gst/video/navigation.h>
#include <gtest/gtest.h>
#include <netinet/in.h>
#include <unistd.h>

#include <thread>

#include "gst/codec_elements.h"
#include "tests/check/harness.h"

namespace mvd::test {
namespace {

constexpr int kFrames = 12;

std::string source(const char* options) {
  return text("mvdtestsrc num-buffers=", kFrames, " ", options, " ! video/x-raw,width=64,height=48 ! queue");
}

// Every property is read, and written back if it may change while playing.
void touch_properties(GObject* element) {
  guint count = 0;
  GParamSpec** specs = g_object_class_list_properties(G_OBJECT_GET_CLASS(element), &count);
  for (const GParamSpec* spec : std::span(specs, count)) {
    if (!(spec->flags & G_PARAM_READABLE)) continue;
    GValue value = G_VALUE_INIT;
    g_object_get_property(element, spec->name, &value);
    if (spec->flags & GST_PARAM_MUTABLE_PLAYING) g_object_set_property(element, spec->name, &value);
    g_value_unset(&value);
  }
  g_free(specs);
}

void meddle_with(const GValue* item, gpointer /*data*/) {
  auto* element = GST_ELEMENT(g_value_get_object(item));
  if (g_strcmp0(gst_plugin_feature_get_plugin_name(GST_PLUGIN_FEATURE(gst_element_get_factory(element))), "mvd"))
    return;
  touch_properties(G_OBJECT(element));
  const auto ask = +[](GstElement* /*element*/, GstPad* pad, gpointer /*data*/) -> gboolean {
    const Ref<GstCaps> caps(gst_pad_query_caps(pad, nullptr));
    if (GST_PAD_IS_SINK(pad)) return TRUE;
    gst_pad_query_position(pad, GST_FORMAT_TIME, nullptr);
    gst_pad_query_duration(pad, GST_FORMAT_TIME, nullptr);
    GstQuery* latency = gst_query_new_latency();
    gst_pad_query(pad, latency);
    gst_query_unref(latency);
    for (GstEvent* event : {gst_video_event_new_upstream_force_key_unit(GST_CLOCK_TIME_NONE, TRUE, 0),
                            gst_navigation_event_new_mouse_button_press(1, 9, 9, GST_NAVIGATION_MODIFIER_NONE),
                            gst_navigation_event_new_mouse_move(12, 9, GST_NAVIGATION_MODIFIER_NONE),
                            gst_event_new_qos(GST_QOS_TYPE_UNDERFLOW, 1, 0, 0), gst_event_new_reconfigure()}) {
      gst_pad_send_event(pad, event);
    }
    return TRUE;
  };
  gst_element_foreach_pad(element, ask, nullptr);
}

void expect_every_frame(const std::string& chain) {
  Pipeline pipeline(chain);
  const std::jthread application([&pipeline](const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      GstIterator* elements = gst_bin_iterate_elements(GST_BIN(pipeline.get()));
      gst_iterator_foreach(elements, meddle_with, nullptr);
      gst_iterator_free(elements);
      g_usleep(2000);
    }
  });
  // The report on the quality of service makes the first frame late.
  EXPECT_EQ(std::ranges::count_if(pipeline.play(), &Frame::id), kFrames - 1) << chain;
  EXPECT_EQ(pipeline.error, "") << chain;
}

// All at once, since elements share their classes and tables.
void expect_every_frame_of_each(const std::vector<std::string>& chains) {
  std::vector<std::jthread> players;
  players.reserve(chains.size());
  for (const std::string& chain : chains) players.emplace_back(expect_every_frame, chain);
}

TEST(Threads, EveryCodecGivesEveryFrameWhileItsApplicationMeddles) {
  std::vector<std::string> chains;
  for (const Codec& codec : all_codecs()) {
    const auto& elements = gst::elements_of(codec);
    chains.push_back(text(source("views=2"), " ! ", elements.encoder, " threads=2 ! queue ! ", elements.decoder,
                          " threads=2 ! queue"));
  }
  expect_every_frame_of_each(chains);
}

int free_port() {
  const int probe = socket(AF_INET, SOCK_STREAM, 0);
  sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof address;
  EXPECT_EQ(bind(probe, reinterpret_cast<sockaddr*>(&address), size), 0);
  getsockname(probe, reinterpret_cast<sockaddr*>(&address), &size);
  close(probe);
  return ntohs(address.sin_port);
}

TEST(Threads, SoDoesWynerZivCodingWithEitherBackChannel) {
  std::vector<std::string> chains;
  for (const int port : {0, free_port()}) {
    chains.push_back(text(source("noise=kinect texture=false"), " ! wzdepthenc quality=8 feedback=true feedback-port=",
                          port, " ! queue ! wzdepthdec feedback-port=", port));
  }
  expect_every_frame_of_each(chains);
}

TEST(Threads, SoDoTheOtherElements) {
  const std::string colour = source("");
  const std::string depth = source("texture=false");
  expect_every_frame_of_each({
      colour + " ! mvdregister ! queue ! vsrssynth position=1 threads=2",
      colour + " ! depthcolorize",
      colour + " ! mvddemux name=d d.texture_0 ! queue ! m.texture_0 d.depth_0 ! queue ! m.depth_0 mvdmux name=m",
      colour + " ! disparitylosslessenc ! queue ! mvdparse ! queue ! mvdextract ! queue ! mvdnativedec",
      colour + " ! disparitylosslessenc ! mvdextract depth=false ! video/x-h264 ! e.video " + depth +
          " ! disparitylosslessenc ! e.depth mvdembed name=e ! mvddec",
  });
}

}  // namespace
}  // namespace mvd::test
