// SPDX-License-Identifier: LGPL-2.1-or-later
#include <gst/video/navigation.h>
#include <gtest/gtest.h>

#include "common/geometry/rig_settings.h"
#include "common/synth/renderer.h"
#include "tests/check/harness.h"

namespace mvd::test {
namespace {

Frame pair_of(Size size) {
  return scene_frames({.views = 2}, size, 1)[0];
}

Texture shown(Harness& synth, const Frame& frame) {
  EXPECT_EQ(synth.push(frame), GST_FLOW_OK) << synth.messages.next(GST_MESSAGE_ERROR);
  return synth.frames_of(synth.pull()).at(0).views[0].texture;
}

std::string mode_of(const Harness& synth) {
  return gst_structure_get_string(gst_caps_get_structure(synth.output_caps().get(), 0), "multiview-mode");
}

TemporaryFile file_of(const std::string& content) {
  return TemporaryFile({reinterpret_cast<const uint8_t*>(content.data()), content.size()});
}

TEST(Synth, AMovedCameraSeesWhatTheSceneShowsThere) {
  const auto picture = [](const char* source, const char* rest) {
    return Pipeline(text("mvdtestsrc num-buffers=1 ", source, " ! video/x-raw,width=320,height=240", rest))
        .play()
        .at(0)
        .views[0]
        .texture;
  };
  const Texture truth = picture("position=1 translate-z=0.05 yaw=-1", "");
  EXPECT_GT(psnr(picture("", " ! vsrssynth position=1 translate-z=0.05 yaw=-1"), truth),
            psnr(picture("", ""), truth) + 6);
}

TEST(Synth, StereoLayoutsHoldBothEyesAndSaySoAndChangeWhilePlaying) {
  for (const Size size : {Size{64, 48}, Size{33, 21}}) {
    const Frame frame = pair_of(size);
    Harness synth("vsrssynth");
    for (const std::string layout : {"side-by-side", "top-bottom"}) {
      gst_util_set_object_arg(G_OBJECT(synth.element()), "layout", layout.c_str());
      const Texture both = shown(synth, frame);
      const bool beside = layout == "side-by-side";
      EXPECT_EQ(mode_of(synth), layout);
      ASSERT_EQ(both.size(), (Size{size.width * (1 + beside), size.height * (2 - beside)}));
      for (const int eye : {0, 1}) {
        EXPECT_TRUE(same_samples(both.luma().window(eye * beside * size.width, eye * !beside * size.height, size),
                                 frame.views[eye].texture.luma()));
      }
    }
  }
}

TEST(Synth, TilesRunFromTheFirstViewToTheLast) {
  const Frame frame = pair_of({64, 48});
  Harness synth("vsrssynth layout=tiles views=28 columns=7");
  const Texture tiles = shown(synth, frame);
  ASSERT_EQ(tiles.size(), (Size{7 * 64, 4 * 48}));
  EXPECT_TRUE(same_samples(tiles.luma().window(6 * 64, 3 * 48, {64, 48}), frame.views[1].texture.luma()));
  const Texture ninth = render_view(frame, {.position = 9. / 27}, SpeedPreset::Fast, Workers());
  EXPECT_TRUE(same_samples(tiles.luma().window(2 * 64, 48, {64, 48}), ninth.luma()));
}

TEST(Synth, AnAnaglyphTakesRedFromTheLeftEyeAlone) {
  Frame frame = pair_of({16, 16});
  for (const int eye : {0, 1}) {
    const Canvas flat({16, 16});
    for (const int plane : {0, 1, 2}) flat.planes[plane].fill(plane > 0 ? 128 : eye == 0 ? 235 : 16);
    frame.views[eye].texture = flat.finished({});
  }
  Harness synth("vsrssynth layout=anaglyph");
  const Texture red = shown(synth, frame);
  for (const int plane : {0, 1, 2}) EXPECT_NEAR(red.planes[plane].at(3, 3), (std::array{81, 90, 240}[plane]), 1);
}

double position_after_a_drag(const char* element) {
  Harness synth(element);
  shown(synth, pair_of({64, 48}));
  const auto none = GST_NAVIGATION_MODIFIER_NONE;
  for (GstEvent* event :
       {gst_navigation_event_new_mouse_move(60, 9, none), gst_navigation_event_new_mouse_button_press(1, 40, 9, none),
        gst_navigation_event_new_mouse_move(32, 9, none), gst_navigation_event_new_mouse_button_release(1, 32, 9, none),
        gst_navigation_event_new_mouse_move(0, 9, none)}) {
    gst_harness_push_upstream_event(synth.get(), event);
  }
  double position = 0;
  g_object_get(synth.element(), "position", &position, nullptr);
  return position;
}

TEST(Synth, DraggingMovesTheViewpointUnlessThatIsOff) {
  EXPECT_EQ(position_after_a_drag("vsrssynth"), 0.5);
  EXPECT_EQ(position_after_a_drag("vsrssynth navigation=false"), 0);
}

TEST(Synth, LateFramesAreDropped) {
  Harness synth("vsrssynth position=0.5");
  Frame frame = pair_of({64, 48});
  shown(synth, frame);
  gst_harness_push_upstream_event(synth.get(), gst_event_new_qos(GST_QOS_TYPE_UNDERFLOW, 2, GST_SECOND, 0));
  frame.id = 1;
  synth.push(frame);
  EXPECT_TRUE(synth.pull().empty());
  frame.id = 100;
  EXPECT_FALSE(shown(synth, frame).empty());
}

TEST(Synth, AFrameThatLostItsDepthIsShownUnmoved) {
  Frame frame = pair_of({64, 48});
  frame.views = {{frame.views[0].texture}, {}};
  Harness synth("vsrssynth position=0.7");
  EXPECT_TRUE(same_samples(shown(synth, frame).luma(), frame.views[0].texture.luma()));
}

TEST(Synth, RendersANamedCameraOfAFileWhoseCamerasChangeByFrame) {
  const TemporaryFile file = file_of("1 0 9 262.5 0 159.5 1 7\n2 0 0 262.5 0 159.5 1 7\n2 1 9 262.5 0.063 159.5 1 7\n");
  const std::vector<Frame> views =
      Pipeline(
          text("mvdtestsrc num-buffers=2 depth-format=inverse ! video/x-raw,width=320,height=240 ! mvddemux name=d ",
               "d.texture_0 ! queue ! m.texture_0 d.depth_0 ! queue ! m.depth_0 mvdmux name=m cameras=1 calibration=",
               file.path, " ! vsrssynth camera=2 calibration=", file.path))
          .play();
  ASSERT_EQ(views.size(), 2U);
  const std::vector<Frame> truth = scene_frames({.views = 2}, {320, 240}, 2);
  EXPECT_GT(psnr(views[0].views[0].texture, truth[0].views[0].texture), 50);
  EXPECT_GT(psnr(views[1].views[0].texture, truth[1].views[1].texture), 26);
}

TEST(Synth, CamerasThatChangeByFrameFollowTheStreamsTimeNotItsTimestamps) {
  const TemporaryFile file = file_of("1 0 9 52.5 0 31.5 1 7\n2 0 0 52.5 0 31.5 1 7\n2 1 9 52.5 0.2 31.5 1 7\n");
  // mvdhevcenc moves the timestamps on by many hours.
  const std::string late =
      "mvdtestsrc num-buffers=2 depth-format=inverse ! video/x-raw,width=64,height=48 ! mvdhevcenc ! mvddec";
  const auto placed = Pipeline(text(late, " ! m.depth_0 mvdmux name=m cameras=2 calibration=", file.path)).play();
  ASSERT_EQ(placed.size(), 2U);
  EXPECT_EQ(Rig(placed[0]).depth_cameras()[0].pose.centre[0], 0);
  EXPECT_EQ(Rig(placed[1]).depth_cameras()[0].pose.centre[0], 0.2);

  const auto plain = Pipeline(late).play();
  const auto moved = Pipeline(text(late, " ! vsrssynth camera=2 calibration=", file.path)).play();
  EXPECT_GT(psnr(moved.at(0).views[0].texture, plain.at(0).views[0].texture), 45);
  EXPECT_LT(psnr(moved.at(1).views[0].texture, plain.at(1).views[0].texture), 30);
}

TEST(Synth, AnUnknownCameraIsAnErrorThatListsTheOthers) {
  const TemporaryFile file = file_of("1 500 0 320 1 7\n5 500 1 320 1 7\n");
  Pipeline pipeline(text("mvdtestsrc num-buffers=1 ! vsrssynth camera=3 calibration=", file.path));
  pipeline.play();
  EXPECT_TRUE(contains(pipeline.error, "It has \"1\", \"5\"")) << pipeline.error;
}

TEST(Register, ShiftsAWallByItsParallaxAndLeavesHolesWhereNothingWasSeen) {
  const TemporaryFile file = file_of(
      "rgb_intrinsics: [50, 0, 31.5, 0, 50, 23.5, 0, 0, 1]\n"
      "depth_intrinsics: [25, 0, 15.5, 0, 25, 11.5, 0, 0, 1]\nR: [0, 0, 0]\nT: [0.257, 0, 0]\n");
  Frame wall = depth_frame({32, 24}, 16, [](int, int) { return 2570; });
  wall.views[0].texture = pair_of({64, 48}).views[0].texture;
  std::vector<ViewGeometry> geometry = geometry_of(wall);
  RigOverrides({.calibration = file.path}, {}).apply(layout_of(wall), geometry);
  wall.views[0].geometry = geometry[0];
  Harness element("mvdregister");
  element.push(wall);
  const DepthMap depth = element.frames_of(element.pull()).at(0).views[0].depth;
  ASSERT_EQ(depth.size(), (Size{64, 48}));
  for (int x = 0; x < 64; ++x) EXPECT_EQ(depth.samples.at(x, 20), x < 5 ? 0 : 2570) << x;
}

}  // namespace
}  // namespace mvd::test
