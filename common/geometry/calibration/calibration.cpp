// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/geometry/calibration/calibration.h"

#include <filesystem>
#include <fstream>
#include <set>

#include "common/geometry/calibration/formats.h"
#include "common/geometry/matrix.h"

namespace mvd {
namespace calibration {

Intrinsics intrinsics_of(std::span<const double> m, const Place& place) {
  if (m[0] == 0 || m[4] == 0) place.expected("an intrinsic matrix", "a singular one, with a focal length of 0");
  if (m[3] != 0 || m[6] != 0 || m[7] != 0 || m[8] != 1) {
    place.expected("an intrinsic matrix of the form fx s cx, 0 fy cy, 0 0 1", "another matrix");
  }
  return {.fx = m[0], .fy = m[4], .cx = m[2], .cy = m[5], .skew = m[1]};
}

Matrix3 rotation_of(const Matrix3& matrix, const Place& place) {
  // Files round to as few as three decimals.
  constexpr double kTolerance = 0.02;
  const Matrix3 square = matrix * transposed(matrix);
  for (size_t i = 0; i < square.size(); ++i) {
    if (!(std::abs(square[i] - kIdentity[i]) < kTolerance))
      place.expected("a rotation matrix", "one that is singular or not orthonormal");
  }
  return matrix;
}

Pose pose_of(const Matrix3& rotation, const Vector3& translation) {
  return {rotation, Vector3{} - transposed(rotation) * translation};
}

}  // namespace calibration

namespace {

using namespace calibration;

Bytes contents_of(const std::string& path) {
  std::error_code ignored;
  std::ifstream file(path, std::ios::binary);
  require(file && !std::filesystem::is_directory(path, ignored), Fault::Resource, "The calibration file ", path,
          " cannot be read. Check its path and permissions.");
  Bytes bytes;
  for (std::istreambuf_iterator<char> next(file), end; next != end && bytes.size() <= Calibration::kMostBytes; ++next) {
    bytes.push_back(static_cast<uint8_t>(*next));
  }
  return bytes;
}

// OpenCV's stereo sample writes a pair's lenses into one file and their poses into another. The second has no camera
// matrix, and does not repeat the first one's first name.
bool continues(const Node& before, const Node& next) {
  if (next.find({"cameramatrix", "intrinsicmatrix", "k"})) return false;
  return std::ranges::none_of(
      next.children, [&](const Node& node) { return before.children.empty() || node.key == before.children[0].key; });
}

std::vector<CalibratedCamera> cameras_in(const std::vector<CalibrationFile>& files) {
  std::vector<std::string> texts;
  texts.reserve(files.size());
  std::vector<CalibratedCamera> cameras;
  std::vector<Node> documents;
  for (const CalibrationFile& file : files) {
    require(file.bytes.size() <= Calibration::kMostBytes, Fault::Settings, file.name,
            " passes the limit of 16 MB for a calibration file.");
    const std::string& content = texts.emplace_back(plain_text(file.bytes));
    if (auto root = read_document(content, file.name)) {
      if (!documents.empty() && continues(documents.back(), *root)) {
        std::ranges::move(root->children, std::back_inserter(documents.back().children));
      } else {
        documents.push_back(std::move(*root));
      }
    } else {
      std::ranges::move(read_table(content, file.name), std::back_inserter(cameras));
    }
  }
  for (const Node& root : documents) {
    std::vector<CalibratedCamera> found = read_named_values(root);
    if (found.empty())
      root.place.expected("a camera matrix (camera_matrix, K, M1 and M2, P1 and P2, intrinsic_matrix or cam0)",
                          "none in the file");
    // Files of one camera each often give them all the same name.
    for (CalibratedCamera& camera : found) {
      if (documents.size() > 1 && std::ranges::count(cameras, camera.name, &CalibratedCamera::name) > 0)
        camera.name += text("-", &root - documents.data());
    }
    std::ranges::move(found, std::back_inserter(cameras));
  }
  return cameras;
}

auto order_of(const CalibratedCamera& camera) {
  return std::pair<std::string_view, int64_t>(camera.name, camera.first_frame);
}

}  // namespace

Camera CalibratedCamera::for_picture(Size picture) const {
  Camera camera = {intrinsics, pose};
  Intrinsics& lens = *camera.intrinsics;
  if (lens.size.empty()) lens.size = picture;
  if (centred_rows) lens.cy = (lens.size.height - 1) / 2.0;
  if (msr_axes && pose) {
    // The world's y is turned over with the picture's, so that the rotation stays one.
    constexpr Matrix3 kFlip = {1, 0, 0, 0, -1, 0, 0, 0, 1};
    lens.cy = lens.size.height - 1 - lens.cy;
    lens.skew = -lens.skew;
    camera.pose = {kFlip * pose->rotation * kFlip, kFlip * pose->centre};
  }
  validate(camera, Fault::Settings);
  return camera;
}

Calibration Calibration::parse(const std::vector<CalibrationFile>& files) {
  Calibration result;
  for (const CalibrationFile& file : files) result.source_ += (result.source_.empty() ? "" : ",") + file.name;
  result.entries_ = cameras_in(files);
  std::set<std::string> named;
  for (const CalibratedCamera& camera : result.entries_) {
    if (named.insert(camera.name).second) result.names_.push_back(camera.name);
  }
  // So that views take the raw cameras unless they name others.
  std::stable_partition(result.names_.begin(), result.names_.end(),
                        [](const std::string& name) { return name.find("-rectified") == name.npos; });
  std::ranges::stable_sort(result.entries_, {}, order_of);
  return result;
}

Calibration Calibration::load(const std::string& paths) {
  std::error_code ignored;
  std::vector<std::string_view> parts = split(paths, ",");
  if (parts.empty() || std::filesystem::exists(paths, ignored)) parts = {paths};
  std::vector<Bytes> contents;
  contents.reserve(parts.size());
  std::vector<CalibrationFile> files;
  for (const std::string_view path : parts)
    files.push_back({std::string(path), contents.emplace_back(contents_of(std::string(path)))});
  return parse(files);
}

const CalibratedCamera& Calibration::camera(const std::string& name, int64_t frame) const {
  const auto first = std::ranges::lower_bound(entries_, std::pair<std::string_view, int64_t>(name, 0), {}, order_of);
  if (first != entries_.end() && first->name == name) {
    const auto after =
        std::ranges::upper_bound(entries_, std::pair<std::string_view, int64_t>(name, frame), {}, order_of);
    return after > first ? *std::prev(after) : *first;
  }
  // Where no camera has a number for a name, a number is a place in the file.
  const bool numbered =
      std::ranges::any_of(names_, [](const std::string& known) { return calibration::number_in(known).has_value(); });
  for (size_t index = 0; !numbered && index < names_.size(); ++index) {
    if (name == text(index)) return camera(names_[index], frame);
  }
  constexpr size_t kMostListed = 100;
  std::string list;
  for (size_t i = 0; i < std::min(names_.size(), kMostListed); ++i) list += (i > 0 ? ", " : "") + excerpt(names_[i]);
  fail(Fault::Settings, source_, " has no camera ", excerpt(name), ". It has ", list,
       names_.size() > kMostListed ? " and more." : ".");
}

}  // namespace mvd
