// SPDX-License-Identifier: LGPL-2.1-or-later
// COLMAP's cameras.txt, cameras.bin and images.txt.
#include <bit>
#include <map>

#include "common/geometry/calibration/formats.h"

namespace mvd::calibration {
namespace {

struct Model {
  std::string_view name;
  size_t focal_lengths;
  /// They come in OpenCV's order.
  size_t terms;
  /// None for a model that we lack.
  std::optional<LensModel> lens;

  size_t parameters() const { return focal_lengths + 2 + terms; }
};

// By the number that stands for each in cameras.bin.
constexpr std::array<Model, 11> kModels = {{{"SIMPLE_PINHOLE", 1, 0, LensModel::Perspective},
                                            {"PINHOLE", 2, 0, LensModel::Perspective},
                                            {"SIMPLE_RADIAL", 1, 1, LensModel::Perspective},
                                            {"RADIAL", 1, 2, LensModel::Perspective},
                                            {"OPENCV", 2, 4, LensModel::Perspective},
                                            {"OPENCV_FISHEYE", 2, 4, LensModel::Fisheye},
                                            {"FULL_OPENCV", 2, 8, LensModel::Perspective},
                                            {"FOV", 2, 1, std::nullopt},
                                            {"SIMPLE_RADIAL_FISHEYE", 1, 1, LensModel::Fisheye},
                                            {"RADIAL_FISHEYE", 1, 2, LensModel::Fisheye},
                                            {"THIN_PRISM_FISHEYE", 2, 8, std::nullopt}}};

// `figures` are the width, the height and the model's parameters.
CalibratedCamera colmap_camera(std::string name, const Model& model, std::span<const double> figures,
                               const Place& place) {
  if (!model.lens) place.expected("a pinhole, radial or OpenCV camera model", excerpt(model.name));
  if (figures.size() != 2 + model.parameters())
    place.expected(text("a width, a height and ", model.parameters(), " parameters"), text(figures.size(), " numbers"));
  const auto rest = figures.subspan(2 + model.focal_lengths);
  Intrinsics lens =
      pinhole_of({figures[2], figures[1 + model.focal_lengths], rest[0] - kHalfPixel, rest[1] - kHalfPixel}, place);
  std::ranges::copy(rest.subspan(2), lens.distortion.begin());
  lens.size = size_of(figures[0], figures[1], place);
  lens.model = *model.lens;
  return {std::move(name), lens};
}

const Model* model_of(const std::vector<std::string_view>& words) {
  const auto* model = words.size() > 1 ? std::ranges::find(kModels, words[1], &Model::name) : kModels.end();
  return model == kModels.end() ? nullptr : model;
}

std::vector<double> numbers_of(std::span<const std::string_view> words, const Place& place) {
  std::vector<double> numbers;
  for (const std::string_view word : words) numbers.push_back(place.number(word, "a number"));
  return numbers;
}

// Its number, a quaternion, a translation, its camera's number and its name.
constexpr size_t kImageWords = 10;

bool is_image(const std::vector<std::string_view>& words) {
  return words.size() >= kImageWords && !number_in(words.back()) &&
         std::all_of(words.begin(), words.begin() + kImageWords - 1,
                     [](std::string_view word) { return number_in(word).has_value(); });
}

}  // namespace

Cameras read_colmap(Lines lines) {
  if (!model_of(split(lines[0].text, " \t"))) return {};
  Cameras cameras;
  for (const Line& line : lines) {
    const std::vector<std::string_view> words = split(line.text, " \t");
    const Model* model = model_of(words);
    if (!model) line.place.expected("a camera's number and its model", excerpt(line.text));
    cameras.push_back(
        colmap_camera(std::string(words[0]), *model, numbers_of(std::span(words).subspan(2), line.place), line.place));
  }
  return cameras;
}

Cameras read_colmap_images(Lines lines, const Cameras& lenses) {
  if (!is_image(split(lines[0].text, " \t"))) return {};
  std::map<std::string_view, const CalibratedCamera*> by_number;
  for (const CalibratedCamera& lens : lenses) by_number[lens.name] = &lens;
  Cameras cameras;
  for (const Line& line : lines) {
    const std::vector<std::string_view> words = split(line.text, " \t");
    if (!is_image(words)) continue;  // The points that the image sees.
    const auto lens = by_number.find(words[8]);
    if (lens == by_number.end())
      line.place.expected("a camera of a cameras.txt that is named before this file", excerpt(words[8]));
    const std::vector<double> n = numbers_of(std::span(words).subspan(1, 7), line.place);
    const Vector3 axis = {n[1], n[2], n[3]};
    const double sine = length(axis);
    const Matrix3 rotation = rotation_about((sine > 0 ? 2 * std::atan2(sine, n[0]) / sine : 0) * axis, line.place);
    cameras.push_back({std::string(line.text.substr(words[9].data() - line.text.data())), lens->second->intrinsics,
                       pose_of(rotation, {n[4], n[5], n[6]})});
  }
  std::ranges::sort(cameras, {}, &CalibratedCamera::name);
  return cameras;
}

Cameras read_colmap_binary(const CalibrationFile& file) {
  constexpr size_t kCountBytes = 8;
  constexpr size_t kHeadBytes = 24;
  ByteSpan rest = file.bytes;
  const auto take = [&rest](size_t count) {
    const uint64_t value = little_endian(rest.first(count));
    rest = rest.subspan(count);
    return value;
  };
  if (rest.size() < kCountBytes) return {};
  // No text begins with a count that is so small.
  const uint64_t count = take(kCountBytes);
  if (count > rest.size() / kHeadBytes) return {};
  const Place place = {file.name};
  Cameras cameras;
  while (cameras.size() < count) {
    if (rest.size() < kHeadBytes) place.expected("one of COLMAP's cameras", "the end of the file");
    const uint64_t number = take(4);
    const uint64_t model = take(4);
    std::vector<double> figures = {static_cast<double>(take(8)), static_cast<double>(take(8))};
    if (model >= kModels.size() || rest.size() < sizeof(double) * kModels[model].parameters())
      place.expected("one of COLMAP's cameras", "other binary data");
    while (figures.size() < 2 + kModels[model].parameters()) figures.push_back(std::bit_cast<double>(take(8)));
    cameras.push_back(colmap_camera(text(number), kModels[model], figures, place));
  }
  return cameras;
}

}  // namespace mvd::calibration
