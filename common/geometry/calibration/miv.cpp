// SPDX-License-Identifier: LGPL-2.1-or-later
// The sequence configurations of MPEG immersive video, which RVS and TMIV read.
#include "common/geometry/calibration/formats.h"

namespace mvd::calibration {
namespace {

// Its axes are x forward, y left and z up, and its angles turn about z, y and x.
Pose miv_pose(const Node& node) {
  constexpr Matrix3 kToOurAxes = {0, -1, 0, 0, 0, -1, 1, 0, 0};
  const auto [yaw, pitch, roll] = array_of<3>(node.at({"rotation"}));
  return {turned(-yaw, -pitch, roll), kToOurAxes * array_of<3>(node.at({"position"}))};
}

CalibratedCamera miv_camera(const Node& node) {
  const auto [fx, fy] = array_of<2>(node.at({"focal"}));
  const auto [cx, cy] = array_of<2>(node.at({"principlepoint", "principalpoint"}));
  CalibratedCamera camera = {std::string(node.at({"name"}).word()),
                             pinhole_of({fx, fy, cx - kHalfPixel, cy - kHalfPixel}, node.place), miv_pose(node)};
  camera.intrinsics.size = size_of(node.at({"resolution"}));
  if (const Node* range = node.find({"depthrange"})) {
    // A far plane at infinity is written as a word.
    constexpr double kVeryFar = 1e9;
    const bool endless = range->children.size() == 2 && is_spelled(range->children[1].value, {"inf", "infinity"});
    const auto [near, far] = endless ? std::array{number_of(range->children[0]), kVeryFar} : array_of<2>(*range);
    if (!(near > 0 && near < far)) range->place.expected("a near and a farther distance", text(near, " and ", far));
    camera.z_range = {near, far};
  }
  if (node.word({"hasinvaliddepth"}) == "true")
    camera.assumption =
        text(node.place.file, " says that a depth of 0 is no reading for the camera ", excerpt(camera.name),
             ". Inverse depth has no such value, so those samples are kept, and lie on the far plane.");
  return camera;
}

}  // namespace

Cameras read_miv(const Node& root) {
  const Node* list = root.find({"cameras"});
  if (!list || list->children.empty() || !list->children[0].find({"projection"}) ||
      !list->children[0].find({"position"}))
    return {};
  const Node* sources = root.find({"sourcecameranames"});
  const auto rank = [&](std::string_view name) -> size_t {
    if (!sources) return name == "viewport" ? 1 : 0;
    return std::ranges::find(sources->children, name, &Node::value) - sources->children.begin();
  };
  constexpr size_t kMostSources = 1024;
  const size_t others = sources ? sources->children.size() : 1;
  if (others > kMostSources) list->place.expected(text("at most ", kMostSources, " source cameras"), text(others));
  // Views take the cameras that filmed, not those that are only rendered.
  std::vector<Cameras> by_rank(others + 1);
  for (const Node& node : list->children) {
    const Node& projection = node.at({"projection"});
    const size_t place = rank(node.word({"name"}));
    if (is_spelled(projection.word(), {"perspective"})) {
      by_rank[place].push_back(miv_camera(node));
    } else if (place < others || !is_spelled(projection.word(), {"equirectangular", "orthographic"})) {
      projection.place.expected("a perspective camera", excerpt(projection.word()));
    }
  }
  Cameras cameras;
  for (Cameras& some : by_rank) std::ranges::move(some, std::back_inserter(cameras));
  return cameras;
}

}  // namespace mvd::calibration
