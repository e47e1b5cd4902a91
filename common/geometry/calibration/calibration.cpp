// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/geometry/calibration/calibration.h"

#include <filesystem>
#include <fstream>
#include <set>

#include "common/geometry/calibration/formats.h"

namespace mvd {
namespace {

using namespace calibration;

Bytes contents_of(const std::string& path, const Backends& backends) {
  std::error_code ignored;
  std::ifstream file(path, std::ios::binary);
  require(file && !std::filesystem::is_directory(path, ignored), Fault::Resource, "The calibration file ", path,
          " cannot be read. Check its path and permissions.");
  Bytes bytes;
  for (std::istreambuf_iterator<char> next(file), end; next != end && bytes.size() <= Calibration::kMostBytes; ++next) {
    bytes.push_back(static_cast<uint8_t>(*next));
  }
  if (bytes.size() < 2 || bytes[0] != 0x1F || bytes[1] != 0x8B) return bytes;
  try {
    return backends.gunzip(bytes, Calibration::kMostBytes);
  } catch (const Error& error) {
    fail(Fault::Settings, "The calibration file ", path, " cannot be unzipped. ", error.what());
  }
}

// The mode of that size, or else the first of that shape.
const Camera* mode_for(const std::vector<Camera>& modes, Size picture) {
  const auto size = [](const Camera& mode) { return mode.intrinsics->size; };
  auto found = std::ranges::find(modes, picture, size);
  if (found == modes.end())
    found = std::ranges::find_if(
        modes, [&](Size own) { return same_shape(own, picture); }, size);
  return found == modes.end() ? nullptr : &*found;
}

auto order_of(const CalibratedCamera& camera) {
  return std::pair<std::string_view, int64_t>(camera.name, camera.first_frame);
}

}  // namespace

bool same_shape(Size a, Size b) {
  constexpr double kTolerance = 0.025;
  return std::abs(static_cast<double>(a.width) * b.height / (static_cast<double>(a.height) * b.width) - 1) < kTolerance;
}

Camera CalibratedCamera::for_picture(Size picture) const {
  Camera camera = {intrinsics, pose};
  if (const Camera* mode = mode_for(modes, picture)) camera = {mode->intrinsics, mode->pose ? mode->pose : pose};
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
  for (const CalibrationFile& file : files) {
    require(file.bytes.size() <= kMostBytes, Fault::Settings, file.name,
            " passes the limit of 16 MB for a calibration file.");
    result.source_ += (result.source_.empty() ? "" : ",") + file.name;
  }
  result.entries_ = read_files(files);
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

Calibration Calibration::load(const std::string& paths, const Backends& backends) {
  std::error_code ignored;
  std::vector<std::string_view> parts = split(paths, ",");
  if (parts.empty() || std::filesystem::exists(paths, ignored)) parts = {paths};
  std::vector<Bytes> contents;
  contents.reserve(parts.size());
  std::vector<CalibrationFile> files;
  for (const std::string_view path : parts)
    files.push_back({std::string(path), contents.emplace_back(contents_of(std::string(path), backends))});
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
  // "color" and "depth" find the cameras that say what they film in another way.
  if (const CameraRole role = role_named(name); is_spelled(name, {"color", "colour", "rgb", "depth", "ir"})) {
    for (const std::string& known : names_) {
      if (camera(known).role == role) return camera(known, frame);
    }
  }
  constexpr size_t kMostListed = 100;
  std::string list;
  for (size_t i = 0; i < std::min(names_.size(), kMostListed); ++i) list += (i > 0 ? ", " : "") + excerpt(names_[i]);
  fail(Fault::Settings, source_, " has no camera ", excerpt(name), ". It has ", list,
       names_.size() > kMostListed ? " and more." : ".");
}

}  // namespace mvd
