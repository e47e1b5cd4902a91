// SPDX-License-Identifier: LGPL-2.1-or-later
// What every codec in the table must do, as an element.
#include <gtest/gtest.h>

#include <set>

#include "gst/codec_elements.h"
#include "gst/coded.h"
#include "tests/check/harness.h"
#include "tests/support/packets.h"

namespace mvd::test {
namespace {

constexpr int kFrames = 12;
constexpr int kKeyInterval = 4;

struct Stream {
  Ref<GstCaps> caps;
  Buffers buffers;
};

// Over the pictures of the test scene, in every preset.
struct Bounds {
  double luma_psnr;
  double chroma_psnr;
  double depth_rms_millimetres;
};

// 1.5 dB and a fifth beyond the worst that each codec gives, in the order of CodecId.
Bounds bounds_of(const Codec& codec) {
  constexpr auto kBounds = std::to_array<Bounds>({
      {36.5, 37.3, 0},    // lossless
      {36.5, 37.3, 64},   // edge
      {36.5, 37.3, 49},   // segment
      {36.5, 37.3, 48},   // silhouette
      {29.9, 31.2, 118},  // warp stack
      {36.5, 37.3, 219},  // Wyner-Ziv depth
      {26, 28.9, 48},     // Wyner-Ziv texture
      {29.9, 31.4, 355},  // multi-view, whose depth is coded for its rendered views
  });
  return kBounds.at(static_cast<size_t>(codec.id) - 1);
}

class Conformance : public testing::TestWithParam<Codec> {
 protected:
  static std::vector<Frame> scene(Size size = {80, 56}, int count = kFrames) {
    return scene_frames({.views = 2, .noise = SceneNoise::Kinect}, size, count);
  }

  static std::string encoder(const std::string& options = "") {
    return text(gst::elements_of(GetParam()).encoder, " key-int-max=", kKeyInterval, " ", options);
  }

  static Stream encode(const std::vector<Frame>& frames, const std::string& options = "", bool carried = false) {
    Harness harness(encoder(options));
    const std::string carriers = text(gst::coded_caps(Carriage::H264), ";", gst::coded_caps(Carriage::H265));
    if (carried) gst_harness_set_sink_caps_str(harness.get(), carriers.c_str());
    for (const Frame& frame : frames)
      EXPECT_EQ(harness.push(frame), GST_FLOW_OK) << harness.messages.next(GST_MESSAGE_ERROR);
    Buffers buffers = harness.finish();
    // Encoders that may reorder start their segment late.
    const GstClockTime start = buffers.at(0)->pts - time_of(frames[0].id);
    for (auto& buffer : buffers) {
      buffer.reset(gst_buffer_make_writable(buffer.release()));
      buffer->pts -= start;
      buffer->dts = GST_CLOCK_TIME_NONE;
    }
    return {harness.output_caps(), std::move(buffers)};
  }

  static std::vector<Frame> decode(const Stream& stream, const std::string& decoder = "mvddec") {
    Harness harness(decoder);
    gst_harness_set_src_caps(harness.get(), gst_caps_ref(stream.caps.get()));
    for (const auto& buffer : stream.buffers) EXPECT_EQ(harness.push(buffer.get()), GST_FLOW_OK);
    const Buffers decoded = harness.finish();
    EXPECT_EQ(harness.messages.next(GST_MESSAGE_WARNING), "");
    return harness.frames_of(decoded);
  }

  // A codec may give fewer depth maps than it took, but each that it gives is near its original.
  static void expect_near(const std::vector<Frame>& decoded, const std::vector<Frame>& frames,
                          Bounds bounds = bounds_of(GetParam())) {
    ASSERT_EQ(decoded.size(), frames.size());
    for (size_t index = 0; index < frames.size(); ++index) {
      EXPECT_EQ(decoded[index].id, frames[index].id);
      ASSERT_EQ(decoded[index].views.size(), frames[index].views.size());
      EXPECT_TRUE(layout_of(decoded[index]).has_depth() || GetParam().needs == Needs::Texture);
      for (size_t view = 0; view < frames[index].views.size(); ++view) {
        const View& before = frames[index].views[view];
        const View& after = decoded[index].views[view];
        EXPECT_EQ(after.geometry.texture_camera, before.geometry.texture_camera);
        EXPECT_GT(psnr(after.texture, before.texture), bounds.luma_psnr);
        for (const int plane : {1, 2}) {
          const double error = rms_error(after.texture.planes[plane], before.texture.planes[plane]);
          EXPECT_GT(20 * std::log10(255 / error), bounds.chroma_psnr);
        }
        if (after.depth.empty()) continue;
        EXPECT_TRUE(same_holes(after, before));
        EXPECT_LE(rms_error(after.depth.samples, before.depth.samples), bounds.depth_rms_millimetres);
      }
    }
  }
};

TEST_P(Conformance, RoundTripsInEveryPreset) {
  const auto frames = scene({80, 56}, 6);
  for (const char* preset : {"fast", "medium", "best"}) {
    SCOPED_TRACE(preset);
    expect_near(decode(encode(frames, text("speed-preset=", preset)), gst::elements_of(GetParam()).decoder), frames);
  }
}

TEST_P(Conformance, NegotiatesEitherCarriageAndBothDecodeAlike) {
  const Stream bare = encode(scene());
  const Stream carried = encode(scene(), "", true);
  EXPECT_STREQ(gst_structure_get_string(gst_caps_get_structure(bare.caps.get(), 0), "codec"), GetParam().name);
  EXPECT_NE(gst::carriage_of(carried.caps.get()), Carriage::None);
  expect_near(decode(carried), scene());
  EXPECT_TRUE(std::ranges::equal(decode(bare), decode(carried), same_pictures));
}

TEST_P(Conformance, TakesTinyAndOddSizes) {
  for (const Size size : {Size{1, 1}, Size{2, 3}, Size{37, 1}, Size{67, 35}}) {
    SCOPED_TRACE(text(size.width, "x", size.height));
    const auto frames = scene(size, 3);
    // One sample may be a whole picture here, so this asks only that it is the right picture.
    expect_near(decode(encode(frames)), frames, {12, 12, GetParam().id == CodecId::Lossless ? 0. : 400});
  }
}

TEST_P(Conformance, GivesTheSameBytesAndPicturesOnAnyThreadCount) {
  const auto frames = scene({200, 150}, 3);
  const Stream one = encode(frames, "threads=1");
  EXPECT_EQ(bytes_of(one.buffers), bytes_of(encode(frames, "threads=3").buffers));
  EXPECT_TRUE(std::ranges::equal(decode(one, "mvddec threads=1"), decode(one, "mvddec threads=3"), same_pictures));
}

TEST_P(Conformance, KeepsIrregularTimestampsThroughAFile) {
  auto frames = scene({80, 56}, 6);
  for (Frame& frame : frames) frame.id *= frame.id;
  const TemporaryFile file(bytes_of(encode(frames).buffers));
  expect_near(Pipeline(text("filesrc location=", file.path, " ! mvdparse ! mvddec")).play(), frames);
}

TEST_P(Conformance, WritesNoTimeOffsetForFramesThatComeOnTime) {
  EXPECT_EQ(read_access_unit(bytes_of(encode(scene({48, 32}, 1)).buffers)).timing_offset.pts, 0);
}

TEST_P(Conformance, ALaterVersionOfItIsRefusedByName) {
  const Stream stream = encode(scene({48, 32}, 1));
  AccessUnit unit = read_access_unit(bytes_of(stream.buffers));
  Description description = read_description(unit.units[0].payload);
  EXPECT_EQ(description.codec_version++, GetParam().version);
  unit.units[0] = write_description(description);
  const TemporaryFile file(write_access_unit(unit));
  Pipeline pipeline(text("filesrc location=", file.path, " ! mvdparse ! mvddec"));
  EXPECT_TRUE(pipeline.play().empty());
  EXPECT_TRUE(
      contains(pipeline.error, text("version ", description.codec_version, " of the ", GetParam().name).c_str()))
      << pipeline.error;
}

TEST_P(Conformance, MakesKeyFramesByIntervalAndOnRequestWithinItsLatency) {
  Harness harness(encoder());
  for (const Frame& frame : scene()) {
    if (frame.id == 6) {
      gst_harness_push_upstream_event(harness.get(),
                                      gst_video_event_new_upstream_force_key_unit(GST_CLOCK_TIME_NONE, TRUE, 0));
    }
    harness.push(frame);
    EXPECT_LE(time_of(frame.id + 1 - gst_harness_buffers_received(harness.get())),
              gst_harness_query_latency(harness.get()));
  }
  const Buffers buffers = harness.finish();
  ASSERT_EQ(buffers.size(), size_t{kFrames});
  std::set<GstClockTime> keys;
  for (const auto& buffer : buffers) {
    EXPECT_LE(buffer->dts, buffer->pts);
    if (!GST_BUFFER_FLAG_IS_SET(buffer.get(), GST_BUFFER_FLAG_DELTA_UNIT)) keys.insert(buffer->pts - buffers[0]->pts);
  }
  EXPECT_EQ(keys, (std::set{time_of(0), time_of(4), time_of(6), time_of(10)}));
}

TEST_P(Conformance, PostsItsStatsAtTheEnd) {
  Harness harness(encoder());
  for (const Frame& frame : scene({80, 56}, 5)) harness.push(frame);
  const size_t bytes = bytes_of(harness.finish()).size();
  const Ref<GstMessage> message(gst_bus_pop_filtered(harness.messages.bus(), GST_MESSAGE_ELEMENT));
  ASSERT_TRUE(message && gst_message_has_name(message.get(), "mvd-stats"));
  const auto count = [&](const char* name) {
    return g_value_get_uint64(gst_structure_get_value(gst_message_get_structure(message.get()), name));
  };
  EXPECT_EQ(count("frames"), 5U);
  EXPECT_EQ(count("total-bytes"), bytes);
  EXPECT_GT(count("texture-bytes"), 0U);
  EXPECT_LT(count("texture-bytes") + count("depth-bytes"), bytes);
}

TEST_P(Conformance, AnEmptyStreamEndsQuietly) {
  Pipeline pipeline(text("mvdtestsrc num-buffers=0 ! ", encoder(), " ! mvddec"));
  EXPECT_TRUE(pipeline.play().empty());
  EXPECT_EQ(pipeline.error, "");
}

TEST_P(Conformance, StartsAfreshAfterAFlush) {
  Harness harness(encoder());
  const auto frames = scene({80, 56}, 6);
  for (const Frame& frame : frames) harness.push(frame);
  harness.flush();
  harness.pull();
  for (const Frame& frame : frames) harness.push(frame);
  const TemporaryFile file(bytes_of(harness.finish()));
  const auto decoded = Pipeline(text("filesrc location=", file.path, " ! mvdparse ! mvddec")).play();
  EXPECT_TRUE(std::ranges::equal(decoded, decode(encode(frames)), same_pictures));
}

TEST_P(Conformance, FollowsAChangeOfSize) {
  auto frames = scene({80, 56}, 3);
  for (Frame& frame : scene({64, 64}, 3)) frames.push_back({frame.views, frame.id + 3});
  const TemporaryFile file(bytes_of(encode(frames).buffers));
  expect_near(Pipeline(text("filesrc location=", file.path, " ! mvdparse ! mvddec")).play(), frames);
}

TEST_P(Conformance, SeeksToTheVeryFrameInJoinedFiles) {
  const Stream stream = encode(scene());
  const std::vector<Frame> whole = decode(stream);
  Bytes twice = bytes_of(stream.buffers);
  std::ranges::copy(bytes_of(stream.buffers), std::back_inserter(twice));
  const TemporaryFile file(twice);
  for (const int target : {kFrames + 6, 3}) {
    Pipeline pipeline(text("filesrc location=", file.path, " ! mvdparse ! mvddec"));
    ASSERT_TRUE(pipeline.pause());
    gint64 duration = 0;
    gst_element_query_duration(pipeline.get(), GST_FORMAT_TIME, &duration);
    EXPECT_NEAR(duration, time_of(int64_t{2} * kFrames), 10);
    ASSERT_TRUE(gst_element_seek_simple(pipeline.get(), GST_FORMAT_TIME,
                                        static_cast<GstSeekFlags>(GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE),
                                        time_of(target) + GST_MSECOND));
    const std::vector<Frame> rest = pipeline.play();
    ASSERT_EQ(std::ssize(rest), 2 * kFrames - target);
    for (const Frame& frame : rest) EXPECT_TRUE(same_pictures(frame, whole[frame.id % kFrames])) << frame.id;
  }
}

TEST_P(Conformance, PlaysTheSameAfterEachStateCycle) {
  Pipeline pipeline(text("mvdtestsrc views=2 num-buffers=5 ! video/x-raw,width=64,height=48 ! ", encoder(), " ! ",
                         gst::elements_of(GetParam()).decoder));
  const std::vector<Frame> first = pipeline.play();
  EXPECT_EQ(first.size(), 5U) << pipeline.error;
  ASSERT_TRUE(pipeline.pause());
  gst_element_set_state(pipeline.get(), GST_STATE_NULL);
  EXPECT_TRUE(std::ranges::equal(pipeline.play(), first, same_pictures));
}

TEST_P(Conformance, LetsGoOfItsInputWhenStopped) {
  const Frame frame = scene({80, 56}, 1)[0];
  const Ref<GstBuffer> buffer = gst::buffer_of(frame);
  buffer->pts = time_of(1);
  {
    Harness harness(encoder());
    harness.push(frame);
    EXPECT_EQ(harness.push(buffer.get()), GST_FLOW_OK);
  }
  EXPECT_TRUE(gst_buffer_is_writable(buffer.get()) && gst_buffer_is_all_memory_writable(buffer.get()));
}

TEST_P(Conformance, ADamagedOrCutFileGivesOnlyTrueFrames) {
  const Stream stream = encode(scene());
  const std::vector<Frame> whole = decode(stream);
  Random random(3);
  for (int trial = 0; trial < 6; ++trial) {
    Bytes bytes = bytes_of(stream.buffers);
    const bool cut = trial % 3 == 0;
    const int size = static_cast<int>(bytes.size());
    if (cut) {
      bytes.resize(size - 1 - random.below(10));
    } else {
      bytes[size / 3 + random.below(size / 2)] ^= 1 + random.below(255);
    }
    const TemporaryFile file(bytes);
    Pipeline pipeline(text("filesrc location=", file.path, trial % 2 ? " ! queue" : "", " ! mvdparse ! mvddec"));
    const std::vector<Frame> decoded = pipeline.play();
    EXPECT_EQ(pipeline.error, "");
    EXPECT_GT(pipeline.warnings, 0);
    EXPECT_GE(std::ssize(decoded), kFrames - kKeyInterval);
    EXPECT_LT(std::ssize(decoded), kFrames);
    for (const Frame& frame : decoded) {
      // A Wyner-Ziv frame whose later neighbour is lost is still decoded, from other side information.
      if (GetParam().id == CodecId::WynerZivDepth || GetParam().id == CodecId::WynerZivTexture) {
        expect_near({frame}, {whole.at(frame.id)});
      } else {
        EXPECT_TRUE(same_pictures(frame, whole.at(frame.id))) << frame.id;
      }
    }
  }
}

// A checksum can be forged, so the codec itself must stand any payload. The sanitizers judge this test too.
TEST_P(Conformance, SurvivesDamageBehindTheChecksum) {
  EXPECT_GT(noticed_forgeries(encode_all(GetParam(), {}, scene({48, 32}, 3)), 60), 0);
}

INSTANTIATE_TEST_SUITE_P(Codecs, Conformance, testing::ValuesIn(all_codecs().begin(), all_codecs().end()),
                         [](const auto& entry) { return gst::elements_of(entry.param).encoder; });

}  // namespace
}  // namespace mvd::test
