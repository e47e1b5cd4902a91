// SPDX-License-Identifier: LGPL-2.1-or-later
// The calibrations that come with cameras: ZED, Kinect 2 and Azure Kinect.
#include "common/geometry/calibration/formats.h"

namespace mvd::calibration {
namespace {

struct ZedMode {
  const char* name;
  Size size;
};

constexpr std::array<ZedMode, 8> kZedModes = {{{"hd", {1280, 720}},
                                               {"fhd", {1920, 1080}},
                                               {"2k", {2208, 1242}},
                                               {"vga", {672, 376}},
                                               {"fhd1200", {1920, 1200}},
                                               {"svga", {960, 600}},
                                               {"qhdplus", {3200, 1800}},
                                               {"4k", {3840, 2160}}}};

Pose zed_right_pose(const Node& stereo, const std::string& mode) {
  const auto figure = [&](const char* name) { return number_or(stereo, {name + mode, name}, 0); };
  const Vector3 shift = {number_of(stereo.at({"baseline"})), figure("ty"), figure("tz")};
  return pose_of(rotation_about({figure("rx"), figure("cv"), figure("rz")}, stereo.place),
                 -kMetresPerMillimetre * shift);
}

// A mode scales the whole sensor to `whole`, and keeps a part of that.
struct AzureMode {
  Size size;
  Size whole;
  int left = 0;
  int top = 0;
};

constexpr std::array<AzureMode, 4> kAzureDepthModes = {{{{640, 576}, {1024, 1024}, 192, 180},
                                                        {{320, 288}, {512, 512}, 96, 90},
                                                        {{1024, 1024}, {1024, 1024}},
                                                        {{512, 512}, {512, 512}}}};
constexpr std::array<AzureMode, 6> kAzureColourModes = {{{{1280, 720}, {1280, 960}, 0, 120},
                                                         {{1920, 1080}, {1920, 1440}, 0, 180},
                                                         {{2560, 1440}, {2560, 1920}, 0, 240},
                                                         {{3840, 2160}, {3840, 2880}, 0, 360},
                                                         {{2048, 1536}, {2048, 1536}},
                                                         {{4096, 3072}, {4096, 3072}}}};

CalibratedCamera azure_camera(const Node& node, std::span<const AzureMode> modes) {
  const Node& intrinsics = node.at({"intrinsics"});
  if (const Node& model = intrinsics.at({"modeltype"}); !model.word().ends_with("BrownConrady"))
    model.place.expected("the lens model BrownConrady", excerpt(model.word()));
  const Node& parameters = intrinsics.at({"modelparameters"});
  // cx, cy, fx and fy as parts of the sensor; k1 to k6; the centre of distortion, which is 0; p2 and p1.
  const std::vector<double> p = parameters.numbers();
  if (p.size() < 14) parameters.place.expected("14 numbers in \"ModelParameters\"", text(p.size()));
  const Size sensor = size_of(number_of(node.at({"sensorwidth"})), number_of(node.at({"sensorheight"})), node.place);
  CalibratedCamera camera;
  for (const AzureMode& mode : modes) {
    // Early devices were calibrated on the middle 16:9 of the sensor.
    const double width = mode.whole.width;
    const double height = width * sensor.height / sensor.width;
    const double top = mode.top - (mode.whole.height - height) / 2;
    Intrinsics lens = pinhole_of(
        {p[2] * width, p[3] * height, p[0] * width - mode.left - kHalfPixel, p[1] * height - top - kHalfPixel},
        parameters.place);
    lens.distortion = {p[4], p[5], p[13], p[12], p[6], p[7], p[8], p[9]};
    lens.size = mode.size;
    camera.modes.push_back({lens});
  }
  camera.intrinsics = *camera.modes[0].intrinsics;
  return camera;
}

bool is_kinect_2_lens(const Node& root) {
  const Node* projection = root.find({"projection"});
  return root.find({"cameramatrix"}) && !root.find({"translation"}) && projection && projection->is_list() &&
         projection->numbers().size() == 16;
}

}  // namespace

Cameras read_zed(const Node& root) {
  Cameras cameras;
  const Node* stereo = root.find({"stereo"});
  for (const std::string side : {"left", "right"}) {
    CalibratedCamera camera = {side};
    for (const ZedMode& mode : kZedModes) {
      const Node* section = root.find({side + "cam" + mode.name});
      const Cameras found = section ? read_one_camera(*section) : Cameras();
      if (found.empty()) continue;
      Camera& own = camera.modes.emplace_back(Camera{found[0].intrinsics});
      own.intrinsics->size = mode.size;
      if (stereo) own.pose = side == "left" ? Pose{} : zed_right_pose(*stereo, mode.name);
    }
    if (camera.modes.empty()) continue;
    camera.intrinsics = *camera.modes[0].intrinsics;
    camera.pose = camera.modes[0].pose;
    cameras.push_back(std::move(camera));
  }
  return cameras;
}

Cameras read_azure_kinect(const Node& root) {
  const Node* information = root.find({"calibrationinformation"});
  if (!information) return {};
  const Node& list = information->at({"cameras"});
  const auto located = [&](std::string_view place) -> const Node& {
    const auto found =
        std::ranges::find_if(list.children, [&](const Node& node) { return node.word({"location"}).ends_with(place); });
    if (found == list.children.end()) list.place.expected(text("a camera at the location ", place), "none");
    return *found;
  };
  const Node& colour = located("PV0");
  const Node& depth = located("D0");
  const auto pose = [](const Node& camera) { return pose_in(camera.at({"rt"})).value_or(Pose{}); };
  return colour_and_depth(azure_camera(colour, kAzureColourModes), azure_camera(depth, kAzureDepthModes),
                          composed(inverse(pose(depth)), pose(colour)));
}

// The files of iai_kinect2, in any order. They give no picture sizes, but the camera has one for each sensor.
Cameras read_kinect_2(std::span<const Node> roots) {
  constexpr Size kColourSize = {1920, 1080};
  constexpr Size kDepthSize = {512, 424};
  std::optional<CalibratedCamera> colour;
  std::optional<CalibratedCamera> depth;
  std::optional<Pose> depth_to_colour;
  std::string assumption;
  if (std::ranges::none_of(roots, is_kinect_2_lens)) return {};
  for (const Node& root : roots) {
    if (is_kinect_2_lens(root)) {
      CalibratedCamera camera = {{}, intrinsics_of(root.at({"cameramatrix"}))};
      set_distortion(camera, root.find({"distortioncoefficients"}), LensModel::Perspective);
      const bool wide = camera.intrinsics.cx > kDepthSize.width;
      camera.intrinsics.size = wide ? kColourSize : kDepthSize;
      if (wide ? colour : depth) root.place.expected("the files of one Kinect 2", "a second camera of the same kind");
      (wide ? colour : depth) = camera;
    } else if (const Node* shift = root.find({"depthshift"})) {
      if (number_of(*shift) != 0)
        assumption =
            text(root.place.file, " shifts every depth by ", number_of(*shift),
                 " mm. That is not applied: depth is kept as it comes. Leave the file out if it is shifted already.");
    } else if (!(depth_to_colour = pose_in(root))) {
      root.place.expected("a Kinect 2's lens, pose or depth shift", "none in the file");
    }
  }
  Cameras cameras =
      colour_and_depth(colour.value_or(CalibratedCamera()), depth.value_or(CalibratedCamera()), depth_to_colour);
  cameras[1].assumption = assumption;
  std::erase_if(cameras, [](const CalibratedCamera& camera) { return camera.intrinsics.size.empty(); });
  return cameras;
}

}  // namespace mvd::calibration
