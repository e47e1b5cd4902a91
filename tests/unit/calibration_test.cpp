// SPDX-License-Identifier: LGPL-2.1-or-later
#include <gtest/gtest.h>

#include <filesystem>

#include "common/geometry/rig_settings.h"
#include "common/geometry/warp.h"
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
const std::array kSamples = {kVsrs, kMsr, kHtm, kYaml, kXml, kJson, kRos, kOpen3d, kMiddlebury, kLenses + kPoses};

ByteSpan bytes_in(const std::string& content) {
  return {reinterpret_cast<const uint8_t*>(content.data()), content.size()};
}

Calibration parsed(const std::string& content) {
  return Calibration::parse(bytes_in(content), "rig.txt");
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
  try {
    camera_in(content, name);
  } catch (const Error& error) {
    return error.what();
  }
  return "none";
}

TEST(Calibration, EveryFormatOfOneCameraGivesTheSameLens) {
  Intrinsics lens = {500, 510, 320, 240, 0, {-0.1}, {640, 480}};
  for (const std::string& content : {kYaml, kXml, kJson, kRos})
    EXPECT_EQ(parsed(content).camera("0").intrinsics, lens) << content;
  lens.distortion = {};
  EXPECT_EQ(parsed(kOpen3d).camera("0").intrinsics, lens);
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
  for (const std::string& clean : kSamples) {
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
      {replaced(kRos, "plumb_bob", "equidistant"), "line 8: expected the distortion model"},
      {replaced(kXml, "</cameraMatrix>", ""), "line 11: expected the end of \"cameraMatrix\""},
      {"{\"a\": " + std::string(1000, '['), "line 1: expected at most 32 levels"},
      {"", "line 1: expected a VSRS"}};
  for (const auto& [content, words] : cases)
    EXPECT_TRUE(complaint(content).starts_with("rig.txt, " + words)) << complaint(content);
  EXPECT_EQ(complaint(kVsrs, "middle"), "rig.txt has no camera \"middle\". It has \"left\", \"right\".");
}

TEST(Calibration, DamagedFilesGiveCamerasOrAPrintableError) {
  Random random(3);
  const std::string letters = "[]{}<>/:=,-\"'\\#!| \n09e.\xFF";
  for (int trial = 0; trial < 5000; ++trial) {
    std::string content = kSamples[trial % kSamples.size()];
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
  for (const auto& file : std::filesystem::recursive_directory_iterator(folder)) {
    if (file.is_regular_file()) {
      EXPECT_GE(Calibration::load(file.path()).names().size(), 2U) << file.path();
    }
  }
  EXPECT_EQ(Calibration::load(folder + "htm/cam_gtfly.cfg").camera("1", 2).pose->centre[0], 2768.828518);
  const Calibration pair = Calibration::load(folder + "opencv/intrinsics.yml," + folder + "opencv/extrinsics.yml");
  EXPECT_EQ(pair.names(), (std::vector<std::string>{"left", "right", "left-rectified", "right-rectified"}));
  EXPECT_LT(length(pair.camera("right").pose->centre - pair.camera("right-rectified").pose->centre), 1e-6);
}

}  // namespace
}  // namespace mvd::test
