// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/geometry/calibration/formats.h"

#include <set>

#include "common/geometry/calibration/document.h"

namespace mvd::calibration {
namespace {

// Those that know their files by a name of their own come before those that go by common names.
constexpr std::array kTreeReaders = {read_azure_kinect, read_zed,           read_miv,         read_kitti,
                                     read_kalibr,       read_orb_slam,      read_scannet,     read_ros_ini,
                                     read_middlebury,   read_opencv_stereo, read_opencv_rgbd, read_open3d_parameters,
                                     read_one_camera,   read_groups};
constexpr std::array kRowReaders = {read_colmap, read_bare_matrices, read_table};

constexpr const char* kAnyFormat = "a camera matrix, focal lengths or a known calibration format";

template <class Readers, class Input>
Cameras first_reading(const Readers& readers, const Input& input) {
  for (const auto read : readers) {
    if (Cameras cameras = read(input); !cameras.empty()) return cameras;
  }
  return {};
}

// OpenCV's stereo sample writes a pair's lenses into one file and their poses into another, which does not repeat the
// first one's first name.
bool continues(const Node& before, const Node& next) {
  const auto repeats = [&](const Node& node) { return before.children.empty() || node.key == before.children[0].key; };
  return std::ranges::none_of(next.children, repeats) &&
         (!read_opencv_stereo(next).empty() || first_reading(kTreeReaders, next).empty());
}

// The cameras of one file, or of a file and those that continue it.
struct Part {
  std::string_view file;
  Cameras cameras;
  std::optional<Node> root;
};

void add_rows(std::vector<Part>& parts, std::string_view content, std::string_view file) {
  const std::vector<Line> lines = lines_of(content, file);
  if (lines.empty()) Place{file}.expected(kAnyFormat, "nothing");
  if (Cameras placed = read_colmap_images(lines, parts.empty() ? Cameras() : parts.back().cameras); !placed.empty()) {
    parts.back().cameras = std::move(placed);
    return;
  }
  parts.push_back({file, first_reading(kRowReaders, lines)});
  if (parts.back().cameras.empty()) lines[0].place.expected(kAnyFormat, excerpt(lines[0].text));
}

Cameras joined(std::vector<Part>& parts) {
  Cameras cameras;
  std::set<std::string> taken;
  for (Part& part : parts) {
    const size_t first = cameras.size();
    for (CalibratedCamera& camera : part.cameras) {
      if (camera.role == CameraRole::Unknown) camera.role = role_named(camera.name);
      // Files of one camera each often tell them apart by the file's name alone.
      if (camera.role == CameraRole::Unknown && parts.size() > 1)
        camera.role = role_named(part.file.substr(part.file.rfind('/') + 1));
      // HTM's rows for other frames of a view may stand in a file of their own.
      if (taken.contains(camera.name) && !camera.centred_rows) camera.name += text("-", &part - parts.data());
      cameras.push_back(std::move(camera));
    }
    for (size_t i = first; i < cameras.size(); ++i) taken.insert(cameras[i].name);
  }
  return cameras;
}

}  // namespace

Cameras read_files(const std::vector<CalibrationFile>& files) {
  std::vector<std::string> texts;
  texts.reserve(files.size());
  std::vector<Part> parts;
  std::vector<Node> roots;
  for (const CalibrationFile& file : files) {
    if (Cameras cameras = read_colmap_binary(file); !cameras.empty()) {
      parts.push_back({file.name, std::move(cameras)});
    } else if (auto root = read_document(texts.emplace_back(plain_text(file.bytes)), file.name)) {
      roots.push_back(*root);
      parts.push_back({file.name, {}, std::move(root)});
    } else {
      add_rows(parts, texts.back(), file.name);
    }
  }
  if (roots.size() == files.size()) {
    if (Cameras cameras = read_kinect_2(roots); !cameras.empty()) return cameras;
  }
  for (size_t index = 0; index < parts.size(); ++index) {
    if (!parts[index].root) continue;
    Node root = *std::move(parts[index].root);
    for (auto next = parts.begin() + static_cast<ptrdiff_t>(index) + 1;
         next != parts.end() && next->root && continues(root, *next->root); next = parts.erase(next)) {
      std::ranges::move(next->root->children, std::back_inserter(root.children));
    }
    Cameras& cameras = parts[index].cameras = first_reading(kTreeReaders, root);
    if (cameras.empty()) root.place.expected(kAnyFormat, "none in the file");
    read_depth_scale(root, cameras);
  }
  return joined(parts);
}

Cameras colour_and_depth(CalibratedCamera colour, CalibratedCamera depth, const std::optional<Pose>& depth_to_colour) {
  colour.name = "color";
  colour.role = CameraRole::Colour;
  depth.name = "depth";
  depth.role = CameraRole::Depth;
  if (depth_to_colour) {
    colour.pose = Pose{};
    depth.pose = inverse(*depth_to_colour);
  }
  return {std::move(colour), std::move(depth)};
}

}  // namespace mvd::calibration
