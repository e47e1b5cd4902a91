// SPDX-License-Identifier: LGPL-2.1-or-later
// The calibration files that are rows of numbers: VSRS, MSR and HTM.
#include "common/geometry/calibration/formats.h"

namespace mvd::calibration {
namespace {

// HTM's rows, without and with a range of frames.
constexpr size_t kShortHtmRow = 6;
constexpr size_t kLongHtmRow = 8;

std::vector<std::string_view> words_of(const Line& line) {
  return split(line.text, " \t");
}

class Rows {
 public:
  explicit Rows(Lines lines) : lines_(lines) {}

  bool ended() const { return next_ == lines_.size(); }
  size_t next_width() const { return ended() ? 0 : words_of(lines_[next_]).size(); }
  /// Of the row last taken.
  const Place& place() const { return lines_[next_ - 1].place; }

  const Line& take(size_t width, const std::string& what) {
    if (ended()) place().expected(what + " after this line", "the end of the file");
    if (next_width() != width) lines_[next_].place.expected(what, excerpt(lines_[next_].text));
    return lines_[next_++];
  }

  std::vector<double> numbers(int rows, size_t width, const char* meaning) {
    const std::string what = text(width, width == 1 ? " number (" : " numbers (", meaning, ")");
    std::vector<double> all;
    for (int row = 0; row < rows; ++row) {
      for (const std::string_view word : words_of(take(width, what))) all.push_back(place().number(word, what));
    }
    return all;
  }

 private:
  Lines lines_;
  size_t next_ = 0;
};

// The two formats have the same numbers. MSR's cameras are numbered, and have both distortion terms on one line.
CalibratedCamera read_matrices(Rows& rows) {
  CalibratedCamera camera = {std::string(rows.take(1, "a camera's name").text)};
  const Place named = rows.place();
  camera.intrinsics = intrinsics_of(rows.numbers(3, 3, "a row of the intrinsic matrix"), named);
  const bool one_line = rows.next_width() == 2;
  camera.msr_axes = one_line && number_in(camera.name);
  std::ranges::copy(rows.numbers(one_line ? 1 : 2, one_line ? 2 : 1, "radial distortion"),
                    camera.intrinsics.distortion.begin());
  const std::vector<double> m = rows.numbers(3, 4, "a row of the rotation, then the translation");
  const Matrix3 rotation = rotation_of({m[0], m[1], m[2], m[4], m[5], m[6], m[8], m[9], m[10]}, rows.place());
  const Vector3 column = {m[3], m[7], m[11]};
  camera.pose = camera.msr_axes ? pose_of(rotation, column) : Pose{rotation, column};
  if (rows.next_width() == 4 && rows.numbers(1, 4, "0 0 0 1") != std::vector<double>{0, 0, 0, 1}) {
    rows.place().expected("a camera's name, or 0 0 0 1", "other numbers");
  }
  return camera;
}

CalibratedCamera read_htm_row(Rows& rows) {
  constexpr double kLargestIndex = 1e9;
  const bool with_frames = rows.next_width() != kShortHtmRow;
  std::vector<double> row = rows.numbers(1, with_frames ? kLongHtmRow : kShortHtmRow,
                                         "view, first frame, last frame, focal length, position, shift, z-near, z-far");
  if (!with_frames) row.insert(row.begin() + 1, {0, 0});
  const double focal = row[3];
  const auto [near, far] = std::pair(row[6], row[7]);
  if (row[1] < 0 || row[1] > row[2] || row[2] > kLargestIndex) {
    rows.place().expected("a first frame from 0 up to the last", text(row[1], " and ", row[2]));
  }
  if (focal <= 0) rows.place().expected("a positive focal length", text(focal));
  if (!(near * far > 0 && std::abs(near) < std::abs(far))) {
    rows.place().expected("z-near nearer than z-far, with one sign", text(near, " and ", far));
  }
  // Negative distances say that the cameras look along -z, so that x runs to the left.
  return {.name = text(row[0]),
          .intrinsics = {.fx = focal, .fy = focal, .cx = row[5]},
          .pose = Pose{kIdentity, {near < 0 ? -row[4] : row[4], 0, 0}},
          .centred_rows = true,
          .z_range = std::pair(std::abs(near), std::abs(far)),
          .first_frame = static_cast<int64_t>(row[1])};
}

// From the name of the first camera, where a title or a table of depth ranges stands above it. Otherwise all of them.
Lines from_first_camera(Lines lines) {
  constexpr size_t kRowsAfterName = 3;
  for (size_t index = 0; index < lines.size(); ++index) {
    const std::vector<std::string_view> words = words_of(lines[index]);
    if (words.size() != 3 || number_in(words[0]) != 0 || number_in(words[1]) != 0 || number_in(words[2]) != 1) continue;
    const bool named = index >= kRowsAfterName && words_of(lines[index - kRowsAfterName]).size() == 1;
    return named ? lines.subspan(index - kRowsAfterName) : lines;
  }
  return lines;
}

}  // namespace

Cameras read_table(Lines lines) {
  lines = from_first_camera(lines);
  const std::vector<std::string_view> first = words_of(lines[0]);
  const bool htm = first.size() > 1;
  if (htm && first[0].find_first_of("+-.0123456789") != 0) return {};
  if (first.size() == 3 || first.size() == 4) {
    for (const Line& line : lines) {
      for (const std::string_view word : words_of(line)) line.place.number(word, "a number of a camera matrix");
    }
    lines[0].place.expected("a camera matrix of 3x3, 3x4 or 4x4 numbers", "another count");
  }
  Cameras cameras;
  for (Rows rows(lines); !rows.ended();) cameras.push_back(htm ? read_htm_row(rows) : read_matrices(rows));
  return cameras;
}

}  // namespace mvd::calibration
