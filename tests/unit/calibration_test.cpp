// SPDX-License-Identifier: LGPL-2.1-or-later
#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "common/geometry/rig_settings.h"
#include "common/geometry/warp.h"
#include "test_files.h"
#include "tests/support/frames.h"

namespace mvd::test {
namespace {

const std::string kVsrs =
    "left\n500 0 320\n0 510 240\n0 0 1\n0\n0\n1 0 0 5\n0 1 0 0\n0 0 1 0\n\n"
    "right\n500 0 322\n0 510 240\n0 0 1\n-0.1\n0\n1 0 0 10\n0 1 0 0\n0 0 1 0\n0 0 0 1\n";
const std::string kMsr = "0\n500 2 320\n0 510 200\n0 0 1\n0 0\n0 0 1 -3\n0 1 0 2\n-1 0 0 1\n";
const std::string kHtm =
    "# view first last f x cx near far\n3 0 0 500 1 320 -2 -90\n3 1 9 500 4 320 -3 -80\n5 0 9 500 7 320 -2 -90\n";
const std::string kYaml =
    "%YAML:1.0\n---\ncalibration_time: \"Mon 10:15:00 # noon\"\nimage_width: 640\nimage_height: 480\n"
    "camera_matrix: !!opencv-matrix\n   rows: 3\n   cols: 3\n   dt: d\n"
    "   data: [ 5.0e+02, 0., 320., 0.,\n       510., 240., 0., 0., 1. ]\n"
    "distortion_coefficients: !!opencv-matrix\n   rows: 1\n   cols: 4\n   dt: d\n   data: [ -0.1, 0., 0., 0. ]\n";
const std::string kXml =
    "<?xml version=\"1.0\"?>\n<opencv_storage>\n<!-- a <b> -->\n<imageSize>640 480</imageSize>\n"
    "<cameraMatrix type_id=\"opencv-matrix\">\n<rows>3</rows><cols>3</cols><dt>d</dt>\n"
    "<data>\n500. 0. 320. 0. 510. 240.\n0. 0. 1.</data></cameraMatrix>\n"
    "<distCoeffs><data>-0.1 0 0 0</data></distCoeffs>\n</opencv_storage>\n";
const std::string kJson =
    "{\n\"image_width\": 640, \"image_height\": 480,\n\"K\": [[500, 0, 320], [0, 510, 240], [0, 0, 1]],\n"
    "\"D\": {\"type_id\": \"opencv-matrix\", \"data\": [-0.1, 0, 0, 0]}\n}\n";
const std::string kRos =
    "image_width: 640\nimage_height: 480\ncamera_name: right\ncamera_matrix:\n  rows: 3\n  cols: 3\n"
    "  data: [500, 0, 320, 0, 510, 240, 0, 0, 1]\ndistortion_model: plumb_bob\n"
    "distortion_coefficients:\n  data:\n  - -0.1\n  - 0\n"
    "projection_matrix:\n  data: [400, 0, 320, -40, 0, 400, 240, 0, 0, 0, 1, 0]\n";
const std::string kOpen3d =
    "{\n\t\"height\" : 480,\n\t\"intrinsic_matrix\" : \n\t[\n500, 0, 0, 0, 510, 0, 320, 240, 1\n],\n\t\"width\" : "
    "640\n}\n";
const std::string kMiddlebury =
    "cam0=[500 0 300; 0 500 240; 0 0 1]\ncam1=[500 0 310; 0 500 240; 0 0 1]\ndoffs=10\n"
    "baseline=200\nwidth=640\nheight=480\nndisp=64\n";
const std::string kLenses = "M1: [500, 0, 320, 0, 510, 240, 0, 0, 1]\nM2: [500, 0, 322, 0, 510, 240, 0, 0, 1]\n";
const std::string kPoses = "R: [1, 0, 0, 0, 1, 0, 0, 0, 1]\nT: [-5, 0, 0]\n";
const std::string kBare = "500 0 320\n0 510 240\n0 0 1\n";

std::string sample(const std::string& name) {
  std::ifstream file(std::filesystem::path(TESTS_FOLDER) / "fuzz/corpus/calibration" / name, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

std::vector<std::string> samples() {
  std::vector all = {kVsrs, kMsr, kHtm, kYaml, kXml, kJson, kRos, kOpen3d, kMiddlebury, kLenses + kPoses, kBare};
  for (const char* name :
       {"azure", "base64", "colmap", "kalibr", "kitti", "kitti-raw", "miv", "orbslam", "ost", "scannet", "zed"})
    all.push_back(sample(name));
  return all;
}

ByteSpan bytes_in(const std::string& content) {
  return {reinterpret_cast<const uint8_t*>(content.data()), content.size()};
}

Calibration parsed(const std::string& content) {
  std::vector<CalibrationFile> files;
  size_t at = 0;
  // A form feed parts it into several files.
  for (size_t end = 0; (end = content.find('\f', at)) != content.npos; at = end + 1)
    files.push_back({"first.txt", bytes_in(content).subspan(at, end - at)});
  files.push_back({"rig.txt", bytes_in(content).subspan(at)});
  return Calibration::parse(files);
}

Camera camera_in(const std::string& content, const std::string& name, int frame = 0) {
  return parsed(content).camera(name, frame).for_picture({640, 480});
}

std::string replaced(std::string content, const std::string& old, const std::string& fresh) {
  for (size_t at = 0; (at = content.find(old, at)) != content.npos; at += fresh.size())
    content.replace(at, old.size(), fresh);
  return content;
}

std::string complaint(const std::string& content, const std::string& name = "0") {
  return refusal_by([&] { camera_in(content, name); });
}

TEST(Calibration, EveryFormatOfOneCameraGivesTheSameLens) {
  Intrinsics lens = {500, 510, 320, 240, 0, {-0.1}, {640, 480}};
  for (const std::string& content : {kYaml, kXml, kJson, kRos})
    EXPECT_EQ(parsed(content).camera("0").intrinsics, lens) << content;
  lens.distortion = {};
  EXPECT_EQ(parsed(kOpen3d).camera("0").intrinsics, lens);
}

void expect_at(const Camera& camera, const Vector3& centre) {
  ASSERT_TRUE(camera.pose);
  EXPECT_LT(length(camera.pose->centre - centre), 1e-9) << testing::PrintToString(camera.pose->centre);
}

TEST(Calibration, EverySpellingOfAPinholeGivesTheSameLens) {
  const std::vector<std::string> spellings = {
      kBare,
      "K\n" + kBare,
      replaced(kBare, " ", ","),
      replaced(kBare, " ", "\n"),
      "[[500.   0. 320.]\n [  0. 510. 240.]\n [  0.   0.   1.]]",
      "500 510 320 240",
      "500 0 320 0\n0 510 240 0\n0 0 1 0\n0 0 0 1\n",
      "1 0.5 2.5\n2 0.6 2.6\n" + kVsrs,
      "fx = 500\nfy = 510\ncx = 320\ncy = 240\n",
      R"({"fx": 500, "fy": 510, "ppx": 320, "ppy": 240, "model": "distortion.inverse_brown_conrady", "coeffs": [0, 0, 0, 0, 0]})",
      R"({"fl_x": 1000, "fl_y": 1020, "cx": 641, "cy": 481, "w": 1280, "h": 960})",
      R"({"intrinsics": {"focal_length": [500, 510], "principal_point": [320, 240]}, "resolution": "640x480"})",
      "w: 999\nh: 999\nk: [500, 510, 420, 290]\nroi: {x_offset: 100, y_offset: 50, width: 640, height: 480}",
      R"({"K": {"data": "$base64$MWYgICAgICAgICAgICAgICAgICAgICAgAAD6QwAAAAAAAKBDAAAAAAAA/0MAAHBDAAAAAAAAAAAAAIA/"}})",
      R"(<s><K><data type_id="binary">MWQgICAgICAgICAgICAgICAgICAgICAgAAAAAABAf0AAAAAAAAAAAAAAAAAAAHRAAAAAAAAAAAAAAAAAAOB/QAAAAAAAAG5AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAPA/</data></K></s>)",
      sample("base64"),
      sample("colmap"),
      sample("colmap-binary"),
      sample("kitti"),
      sample("kitti-raw"),
      sample("miv"),
      sample("ost"),
      sample("scannet")};
  for (const std::string& content : spellings) {
    const Calibration file = parsed(content);
    EXPECT_EQ(file.camera(file.names()[0]).for_picture({640, 480}).intrinsics->scaled({640, 480}),
              (Intrinsics{500, 510, 320, 240, 0, {}, {640, 480}}))
        << content;
  }
}

TEST(Calibration, TwoSlashesInBase64AreNoComment) {
  const std::string content =
      "K: !!binary |\n  MWQgICAgICAgICAgICAgICAgICAgICAg////////f0AAAAAAAOB/QAAAAAAAAHRAAAAAAAAAbkA=\n";
  ASSERT_NE(content.find("//"), content.npos);
  EXPECT_EQ(camera_in(content, "0").intrinsics->fx, 511.99999999999994);
}

TEST(Calibration, RigsOfRoboticsAndResearchStandWhereTheirMakersMean) {
  expect_at(camera_in(sample("orbslam"), "right"), {0.1, 0, 0});
  expect_at(camera_in("Camera.fx: 500\nCamera.cx: 320\nCamera.cy: 240\nCamera.bf: 250", "right"), {0.5, 0, 0});
  expect_at(camera_in(sample("kalibr"), "cam2"), {-0.1, 0, 0.1});
  expect_at(camera_in(sample("kitti"), "P1"), {0.5, 0, 0});
  expect_at(camera_in(sample("kitti"), "2"), {-0.1, 0, -0.5});
  expect_at(camera_in(sample("zed"), "right"), {0.12, 0, 0});
  expect_at(camera_in(sample("azure"), "depth"), {-0.032, 0, 0});
  expect_at(camera_in(sample("kinect2"), "depth"), {-0.052, 0, 0});
  expect_at(camera_in(sample("miv"), "v0"), {-2, -3, 1});
  // It has turned to the left.
  EXPECT_NEAR((camera_in(sample("miv"), "v0").pose->rotation * Vector3{-1, 0, 0})[2], 1, 1e-9);
  expect_at(camera_in(sample("colmap") + "\f5 0 0 1 0 1 2 3 1 a.png\n\n6 1 0 0 0 0 0 0 2 b.png\n1 2 -1\n", "a.png"),
            {1, -2, 3});
  const Camera turned = camera_in("-640 0 1000 2000\n-480 1020 0 0\n-2 0 0 0", "0");
  EXPECT_EQ(turned.intrinsics, camera_in(kBare, "0").intrinsics);
  expect_at(turned, {0, 0, -2});
}

TEST(Calibration, FisheyeModelsKeepTheirTerms) {
  const std::vector<std::pair<std::string, std::array<double, 14>>> cases = {
      {sample("orbslam"), {0.1, 0, 0.3}},
      {sample("kalibr"), {0.1, 0.2, 0.3, 0.4}},
      {"0 RADIAL_FISHEYE 640 480 300 320 240 0.1 0.2", {0.1, 0.2}},
      {replaced(kRos, "plumb_bob", "equidistant"), {-0.1}},
      {kYaml + "fisheye_model: 1", {-0.1}}};
  for (const auto& [content, terms] : cases) {
    const Intrinsics lens = camera_in(content, "0").intrinsics->scaled({320, 240});
    EXPECT_EQ(lens.model, LensModel::Fisheye) << content;
    EXPECT_EQ(lens.distortion, terms) << content;
  }
}

TEST(Calibration, ThePicturesSizeChoosesTheCamerasMode) {
  const auto lens = [](const char* file, const char* name, Size size) {
    const Intrinsics k = *parsed(sample(file)).camera(name).for_picture(size).intrinsics;
    return std::array{k.fx, k.fy, k.cx, k.cy};
  };
  EXPECT_EQ(lens("zed", "left", {1920, 1080}), (std::array{1400., 1400., 960., 540.}));
  EXPECT_EQ(lens("kitti-raw", "0", {800, 600}), (std::array{700., 700., 400., 300.}));
  EXPECT_EQ(lens("azure", "depth", {320, 288}), (std::array{256., 256., 159.5, 165.5}));
  EXPECT_EQ(lens("azure", "depth", {1024, 1024}), (std::array{512., 512., 511.5, 511.5}));
  EXPECT_EQ(lens("azure", "color", {1920, 1080}), (std::array{960., 1080., 959.5, 539.5}));
  EXPECT_EQ(lens("azure", "color", {2048, 1536}), (std::array{1024., 1152., 1023.5, 767.5}));
  EXPECT_EQ(camera_in(sample("azure"), "depth").intrinsics->distortion,
            (std::array<double, 14>{1, 2, 0.001, 0.002, 3, 4, 5, 6}));
}

// One view of colour and 16-bit depth under a file.
struct Applied {
  explicit Applied(const std::string& content, RigSettings settings = {}, ViewGeometry before = {},
                   Size size = {640, 480})
      : view(before) {
    const std::string stem = text(testing::TempDir(), "mvd-calibration-", getpid(), "-");
    std::vector<std::string> paths;
    std::istringstream parts(content);
    for (std::string part; std::getline(parts, part, '\f');) {
      std::ofstream(paths.emplace_back(text(stem, paths.size()))) << part;
      settings.calibration += paths.back() + ",";
    }
    const RigOverrides rig(settings, backends());
    for (const std::string& path : paths) std::filesystem::remove(path);
    const Layout layout = {{{.texture = size, .depth = size}}};
    std::vector geometry = {view};
    rig.apply(layout, geometry);
    view = geometry[0];
    for (const Note& note : rig.notes(layout, geometry)) notes += worded(note);
  }

  ViewGeometry view;
  std::string notes;
};

std::string echoed(const char* frame, int focal) {
  return text("header:\n  frame_id: camera_", frame,
              "_optical_frame\nheight: 480\nwidth: 640\ndistortion_model: plumb_bob\nK: [", focal, ", 0, 320, 0, ",
              focal, ", 240, 0, 0, 1]\nP: [", focal, ", 0, 320, 0, 0, ", focal, ", 240, 0, 0, 0, 1, 0]\n");
}

TEST(Calibration, EachCamerasOwnFileIsUsedInEitherOrder) {
  for (const std::string& files :
       {echoed("color", 615) + "\f" + echoed("depth", 385), echoed("depth", 385) + "\f" + echoed("rgb", 615),
        echoed("infra1", 385) + "\f" + echoed("rgb", 615)}) {
    const ViewGeometry view = Applied(files).view;
    EXPECT_EQ(view.texture_camera.intrinsics->fx, 615);
    EXPECT_EQ(view.depth_camera.intrinsics->fx, 385);
  }
}

TEST(Calibration, OneLensLeavesTheRestOfTheRig) {
  const ViewGeometry rig = Applied(kLenses + kPoses, {.cameras = "right+left"}).view;
  const ViewGeometry colour = Applied(echoed("color", 615), {}, rig).view;
  EXPECT_EQ(colour.texture_camera.intrinsics->fx, 615);
  EXPECT_EQ(colour.depth_camera.intrinsics, rig.depth_camera.intrinsics);
  EXPECT_EQ(colour.depth_camera.pose->centre - colour.texture_camera.pose->centre, (Vector3{-5, 0, 0}));
  const ViewGeometry depth = Applied(echoed("depth", 385), {}, rig).view;
  EXPECT_EQ(depth.texture_camera, rig.texture_camera);
  EXPECT_EQ(depth.depth_camera.pose, rig.depth_camera.pose);
  EXPECT_EQ(depth.depth_camera.intrinsics->fx, 385);
}

TEST(Calibration, AFilesDepthScaleCountsUnlessTheUserGivesOne) {
  for (const char* scale : {"DepthMapFactor: 4000.0", "RGBD.DepthMapFactor: 4000", "depth_scale: 0.00025000001187436",
                            "png_depth_scale: 4000"}) {
    EXPECT_EQ(Applied(kRos + scale).view.depth_format.scale, 4000) << scale;
    EXPECT_EQ(Applied(kRos + scale, {.depth_scale = 10}).view.depth_format.scale, 10) << scale;
  }
}

TEST(Calibration, WhatCannotBeRightIsDoubted) {
  const std::vector<std::pair<Applied, std::string>> cases = {
      {Applied(kLenses + replaced(kPoses, "-5", "-52"), {.cameras = "left+right"}), "stand 52 m apart"},
      {Applied(kLenses + "D1: [-0.04, 0.03, -0.2, 0.09]"), "fisheye"},
      {Applied(kRos, {}, {}, {1280, 720}), "another shape"},
      {Applied(kBare, {}, {}, {1280, 960}), "far from the middle"},
      {Applied("3.6 3.6 320 240"), "not in millimetres"},
      {Applied(kRos + "depth_scale: 0.1"), "depth scale of 0.1"},
      {Applied(sample("zed"), {}, {}, {640, 360}), "no mode of 640x360"},
      {Applied(sample("kinect2")), "by -13 mm"},
      {Applied(echoed("color", 615) + "\f" + echoed("depth", 385)), "where the depth camera stands"}};
  for (const auto& [applied, words] : cases) EXPECT_NE(applied.notes.find(words), words.npos) << words;
  for (const std::string& sound :
       {kRos, kBare, kVsrs, kHtm, kOpen3d, sample("kalibr"), sample("scannet"), kYaml + "distortion_model: plumb_bob"})
    EXPECT_EQ(Applied(sound).notes, "") << sound;
  EXPECT_EQ(Applied(kRos, {}, {}, {320, 240}).notes, "");
}

TEST(Calibration, EachFormatPlacesItsCamerasInItsOwnWay) {
  EXPECT_EQ(camera_in(kVsrs, "right").pose->centre, (Vector3{10, 0, 0}));
  EXPECT_EQ(camera_in(kVsrs, "right").intrinsics->distortion[0], -0.1);
  EXPECT_EQ(camera_in(kMsr, "0").pose->centre, (Vector3{1, 2, 3}));
  EXPECT_EQ(camera_in(kMsr, "0").intrinsics->cy, 279);
  EXPECT_EQ(camera_in(kRos, "right").pose->centre, (Vector3{0.1, 0, 0}));
  EXPECT_EQ(camera_in(kMiddlebury, "cam1").pose->centre, (Vector3{0.2, 0, 0}));
  const Calibration pair = Calibration::parse({{"a", bytes_in(kLenses)}, {"b", bytes_in(kPoses)}});
  EXPECT_EQ(pair.camera("right").pose->centre, (Vector3{5, 0, 0}));
}

TEST(Calibration, HtmCamerasChangeByFrameAndHoldTheLast) {
  for (const auto& [frame, x] : {std::pair(0, -1), {1, -4}, {500, -4}})
    EXPECT_EQ(camera_in(kHtm, "3", frame).pose->centre[0], x);
  EXPECT_EQ(parsed(kHtm).camera("3", 1).z_range, std::pair(3., 80.));
  EXPECT_EQ(camera_in(kHtm, "5").intrinsics->cy, 239.5);
}

TEST(Calibration, MiddleburyDisparitiesCountTheOffsetOfThePrincipalPoints) {
  Frame frame = depth_frame({640, 480}, 8, [](int, int) { return 40; });
  frame.views.resize(2, frame.views[0]);
  for (const int view : {0, 1})
    frame.views[view].geometry = {DepthFormat::of(DepthKind::Disparity), camera_in(kMiddlebury, text(view))};
  for (const int view : {0, 1}) EXPECT_NEAR(1 / inverse_depth(frame, Rig(frame), view).at(0, 0), 0.2 * 500 / 50, 1e-5);
}

TEST(Calibration, FilesAsPeopleSaveThemReadTheSame) {
  const auto utf16 = [](const std::string& content, bool big) {
    std::string wide = big ? "\xFE\xFF" : "\xFF\xFE";
    for (const char letter : content) wide += big ? std::string{'\0', letter} : std::string{letter, '\0'};
    return wide;
  };
  for (const std::string& clean : samples()) {
    std::vector<std::string> variants = {replaced(clean, "\n", "\r\n"),
                                         replaced(clean, "\n", "\r"),
                                         replaced(clean, "\n", " \t\n\n"),
                                         replaced(clean, "0 ", "0\t"),
                                         "\xEF\xBB\xBF" + clean,
                                         utf16(clean, false),
                                         utf16(clean, true),
                                         utf16(clean, false).substr(2),
                                         clean.substr(0, clean.size() - 1)};
    if (clean != kXml) variants.push_back("# Caf\xE9: rig=2\n" + replaced(clean, "\n", " # note\n"));
    for (const std::string& variant : variants)
      EXPECT_EQ(parsed(variant).entries(), parsed(clean).entries()) << variant;
  }
}

TEST(Calibration, AMessageNamesTheFileTheLineAndWhatWasExpected) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {replaced(kVsrs, "0 510 240", "0 510"), "line 3: expected 3 numbers"},
      {replaced(kVsrs, "-0.1", "-0,1"), "line 15: expected 1 number (radial distortion) (write decimals with a point)"},
      {replaced(kVsrs, "1 0 0 5", "0 0 0 5"), "line 9: expected a rotation matrix"},
      {replaced(kVsrs, "500 0 320", "nan 0 320"), "line 2: expected 3 numbers"},
      {kMsr.substr(0, kMsr.size() - 9), "line 7: expected 4 numbers"},
      {replaced(kHtm, "-80", "-1"), "line 3: expected z-near nearer than z-far"},
      {replaced(kYaml, "510.", "five"), "line 11: expected a number"},
      {replaced(kYaml, "5.0e+02", "0"), "line 6: expected an intrinsic matrix"},
      {replaced(kRos, "plumb_bob", "fov"), "line 8: expected a lens model"},
      {replaced(kXml, "</cameraMatrix>", ""), "line 11: expected the end of \"cameraMatrix\""},
      {"{\"a\": " + std::string(1000, '['), "line 1: expected at most 32 levels"},
      {"500,5 0 320\n0 510 240\n0 0 1\n", "line 1: expected a number of a camera matrix (write decimals"},
      {"1 0 0 2\n0 1 0 0\n0 0 1 0\n0 0 0 1\n", "line 1: expected a camera matrix in pixels"},
      {replaced(kVsrs, "left", "left eye"), "line 1: expected a camera matrix"},
      {replaced(sample("kalibr"), "pinhole", "omni"), "line 2: expected a lens model"},
      {"1 FOV 640 480 500 500 320 240 0.9", "line 1: expected a pinhole, radial or OpenCV camera model"},
      {replaced(sample("miv"), "Perspective", "Orthographic"), "line 3: expected a perspective camera"},
      {"", "line 1: expected a camera matrix"}};
  for (const auto& [content, words] : cases)
    EXPECT_TRUE(complaint(content).starts_with("rig.txt, " + words)) << complaint(content);
  EXPECT_EQ(complaint(kVsrs, "middle"), "rig.txt has no camera \"middle\". It has \"left\", \"right\".");
}

TEST(Calibration, DamagedFilesGiveCamerasOrAPrintableError) {
  Random random(3);
  const std::vector<std::string> all = samples();
  const std::string letters = "[]{}<>/:=,-\"'\\#!| \n09e.\xFF";
  for (int trial = 0; trial < 10000; ++trial) {
    std::string content = all[trial % all.size()];
    for (int edits = 1 + random.below(4); edits > 0; --edits) {
      content.replace(random.below(content.size()), random.below(3), random.below(3),
                      letters[random.below(letters.size() + 1)]);
    }
    if (!random.below(4)) content.resize(random.below(content.size()));
    const std::string message = complaint(content);
    ASSERT_TRUE(std::ranges::all_of(message, [](char letter) { return letter >= ' '; })) << message;
  }
}

TEST(Calibration, ReadsTheFilesOfRealRigs) {
  const char* data = std::getenv("MVD_TEST_DATA");
  if (!data) GTEST_SKIP() << "MVD_TEST_DATA is not set";
  const std::string folder = text(data, "/cameras/");
  const auto load = [](const std::string& paths) { return Calibration::load(paths, backends()); };
  for (const auto& file : std::filesystem::recursive_directory_iterator(folder)) {
    if (!file.is_regular_file() || file.path().parent_path().filename() == "kinect2") continue;
    EXPECT_FALSE(load(file.path()).names().empty()) << file.path();
  }
  const std::string kinect = folder + "kinect2/calib_";
  const Calibration rgbd =
      load(text(kinect, "color.yaml,", kinect, "depth.yaml,", kinect, "ir.yaml,", kinect, "pose.yaml"));
  EXPECT_NEAR(rgbd.camera("depth").pose->centre[0], -0.052, 1e-3);
  EXPECT_EQ(load(folder + "orbslam.yaml").camera("camera").depth_scale, 5000);
  EXPECT_EQ(load(folder + "miv-painter.json").names()[0], "v0");
  EXPECT_EQ(load(folder + "htm/cam_gtfly.cfg").camera("1", 2).pose->centre[0], 2768.828518);
  const Calibration pair = load(folder + "opencv/intrinsics.yml," + folder + "opencv/extrinsics.yml");
  EXPECT_EQ(pair.names(), (std::vector<std::string>{"left", "right", "left-rectified", "right-rectified"}));
  EXPECT_LT(length(pair.camera("right").pose->centre - pair.camera("right-rectified").pose->centre), 1e-6);
}

}  // namespace
}  // namespace mvd::test
