// SPDX-License-Identifier: LGPL-2.1-or-later
// Files of nothing but numbers: a camera matrix, projection matrices, or fx, fy, cx and cy.
#include "common/geometry/calibration/formats.h"

namespace mvd::calibration {
namespace {

constexpr size_t kProjectionNumbers = 12;

// As NumPy, MATLAB, JSON or a spreadsheet writes a row. Nothing if it holds a word.
std::optional<std::vector<double>> numbers_in(const Line& line) {
  std::vector<double> row;
  for (const std::string_view word : split(line.text, " \t,;[]()\"")) {
    const std::optional<double> number = number_in(word);
    if (!number) return std::nullopt;
    row.push_back(*number);
  }
  return row;
}

CalibratedCamera camera_of_matrix(std::string name, std::span<const double> m, const Place& place) {
  const Camera camera = projecting_camera(m, place);
  // The matrix of a pose has the shape of a projection.
  constexpr double kShortestFocalLength = 1.1;
  if (std::abs(camera.intrinsics->fx) < kShortestFocalLength)
    place.expected("a camera matrix in pixels", "a pose, or a focal length of about 1");
  return {std::move(name), *camera.intrinsics, camera.pose};
}

}  // namespace

Cameras read_bare_matrices(Lines lines) {
  if (lines.size() > 1 && !numbers_in(lines[0])) lines = lines.subspan(1);  // A title.
  std::vector<double> m;
  size_t widest = 0;
  size_t rows = 0;
  for (const Line& line : lines) {
    const auto row = numbers_in(line);
    if (!row) return {};
    m.insert(m.end(), row->begin(), row->end());
    rows += !row->empty();
    widest = std::max(widest, row->size());
  }
  const Place& place = lines[0].place;
  // Rows of 6 or 8 are HTM's.
  if (m.empty() || (widest > 4 && widest < kIdentity.size())) return {};
  if (m.size() == 4) return {{"camera", pinhole_of({m[0], m[1], m[2], m[3]}, place)}};
  if (m.size() == kIdentity.size()) {
    Matrix3 k{};
    std::ranges::copy(m, k.begin());
    return {{"camera", intrinsics_of(k[2] == 0 && k[5] == 0 ? transposed(k) : k, place)}};
  }
  if (m.size() == 16 && std::ranges::equal(std::span(m).last(4), std::array{0., 0., 0., 1.}))
    m.resize(kProjectionNumbers);
  const bool whole_rows = widest % 4 == 0 && m.size() == rows * widest;
  if (m.size() != kProjectionNumbers && !(whole_rows && m.size() % kProjectionNumbers == 0)) return {};
  Cameras cameras;
  for (size_t at = 0; at < m.size(); at += kProjectionNumbers)
    cameras.push_back(camera_of_matrix(text("P", cameras.size()), std::span(m).subspan(at, kProjectionNumbers), place));
  if (cameras.size() == 1) {
    cameras[0].name = "camera";
    if (cameras[0].pose == Pose{}) cameras[0].pose.reset();
  }
  return cameras;
}

}  // namespace mvd::calibration
