// SPDX-License-Identifier: LGPL-2.1-or-later
// Calibration files, recognised by their content. docs/calibration.md lists the formats.
#pragma once

#include <string>
#include <vector>

#include "common/base/backends.h"
#include "common/base/bytes.h"
#include "common/base/frame.h"

namespace mvd {

/// What a file says that a camera films.
enum class CameraRole { Unknown, Colour, Depth, Infrared };

/// Whether one picture can be the other scaled, give or take the rounding of its sides.
bool same_shape(Size a, Size b);

inline std::string size_text(Size size) {
  return text(size.width, "x", size.height);
}

/// A camera as a file gives it.
struct CalibratedCamera {
  std::string name;
  /// Its size is empty if the file does not say.
  Intrinsics intrinsics;
  std::optional<Pose> pose;
  /// The file gives no cy: it is the middle row.
  bool centred_rows = false;
  /// Rows count from the bottom, and inverse depth measures the world's z.
  bool msr_axes = false;
  /// Of inverse depth: near, then far.
  std::optional<std::pair<double, double>> z_range;
  /// It holds from this frame until the next entry of the same name.
  int64_t first_frame = 0;
  CameraRole role = CameraRole::Unknown;
  /// Of a camera that has several picture sizes: its lens at each, and its pose where that differs too.
  std::vector<Camera> modes;
  /// Stored units per metre; 0 if the file does not say.
  double depth_scale = 0;
  /// A sentence on what had to be assumed or left out; mostly empty.
  std::string assumption;

  /// In our axes, and in the mode that suits `picture` best. Intrinsics without a size are taken to belong to
  /// `picture`.
  Camera for_picture(Size picture) const;
  bool operator==(const CalibratedCamera&) const = default;
};

struct CalibrationFile {
  /// For messages.
  std::string name;
  ByteSpan bytes;
};

class Calibration {
 public:
  static constexpr size_t kMostBytes = size_t{16} << 20;

  /// Safe on any bytes. Throws Fault::Settings with the file, the line and what was expected there.
  static Calibration parse(const std::vector<CalibrationFile>& files);
  static Calibration parse(ByteSpan bytes, const std::string& name = "calibration") { return parse({{name, bytes}}); }
  /// One path, or several with commas between them; each may be gzipped. Throws Fault::Resource for a file that cannot
  /// be read.
  static Calibration load(const std::string& paths, const Backends& backends);

  /// In the order of the files.
  const std::vector<std::string>& names() const { return names_; }
  /// Throws Fault::Settings, with the names that exist.
  const CalibratedCamera& camera(const std::string& name, int64_t frame = 0) const;
  const std::string& source() const { return source_; }
  const std::vector<CalibratedCamera>& entries() const { return entries_; }

 private:
  std::string source_;
  std::vector<std::string> names_;
  // By name, and then by frame.
  std::vector<CalibratedCamera> entries_;
};

}  // namespace mvd
