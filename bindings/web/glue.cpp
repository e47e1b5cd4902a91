// SPDX-License-Identifier: LGPL-2.1-or-later
// libmvd's C API as JavaScript can call it: with numbers alone, and one reader or decoder to each instance.
// src/native.ts is the other side. A function that can fail returns its status.
#include <emscripten.h>
#include <hwy/base.h>
#include <mvd/mvd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <string>
#include <utility>
#include <vector>

#include "common/base/backends.h"

// A page has no threads unless it is served with special headers.
namespace mvd::api {
const Backends& backends() {
  static const Backends kNone;
  return kNone;
}
}  // namespace mvd::api

// Highway's headers serve without its library, but for this.
void hwy::Abort(const char* /*file*/, int /*line*/, const char* /*format*/, ...) {
  std::abort();
}

// `place` is an offset in a file, or the number of a track's sample.
// clang-format off
EM_JS(int, fetch_bytes, (double place, uint8_t* into, size_t count), { return Module.fetchBytes(place, into, count); });
// clang-format on

namespace {

mvd_error error;
mvd_reader* reader = nullptr;
mvd_decoder* decoder = nullptr;
mvd_frame* frame = nullptr;
// The last call's figures and bytes.
std::vector<double> figures;
std::vector<uint8_t> bytes;

template <class... Numbers>
void give(Numbers... numbers) {
  (figures.push_back(static_cast<double>(numbers)), ...);
}

void give_camera(const mvd_camera& c) {
  give(c.has_intrinsics, c.fx, c.fy, c.cx, c.cy, c.skew, c.fisheye, c.width, c.height, c.has_pose);
  for (const auto& part : {std::span<const double>(c.distortion), {c.rotation}, {c.centre}}) {
    figures.insert(figures.end(), part.begin(), part.end());
  }
}

void give_time(mvd_role role) {
  mvd_stamp stamp = {};
  mvd_frame_get_stamp(frame, 0, role, &stamp, nullptr);
  give(stamp.has_time, stamp.time_ns >> 32, static_cast<uint32_t>(stamp.time_ns));
}

mvd_picture depth_shape() {
  mvd_picture shape;
  mvd_frame_describe_picture(frame, 0, MVD_DEPTH, &shape);
  return shape;
}

struct Options {
  explicit Options(double max_samples) : limit("max-samples=" + std::to_string(static_cast<int64_t>(max_samples))) {}

  std::string limit;
  std::array<const char*, 5> list = {limit.c_str()};
};

}  // namespace

extern "C" {

EMSCRIPTEN_KEEPALIVE const char* web_message() {
  return error.message;
}

EMSCRIPTEN_KEEPALIVE const double* web_figures() {
  return figures.data();
}

EMSCRIPTEN_KEEPALIVE const uint8_t* web_bytes() {
  return bytes.data();
}

EMSCRIPTEN_KEEPALIVE size_t web_byte_count() {
  return bytes.size();
}

EMSCRIPTEN_KEEPALIVE int web_open_file(double size, double max_samples) {
  const mvd_source source = {static_cast<uint64_t>(size),
                             [](void* /*user*/, uint64_t offset, uint8_t* into, size_t count) {
                               return fetch_bytes(static_cast<double>(offset), into, count);
                             }};
  return mvd_reader_open_source(&source, Options(max_samples).list.data(), &reader, &error);
}

// A sample is four figures: its time and duration in seconds, its size, and whether it is a key.
EMSCRIPTEN_KEEPALIVE int web_open_track(int hevc, const uint8_t* configuration, size_t configuration_size,
                                        const double* listed, size_t figure_count, double max_samples) {
  const auto nanoseconds = [](double seconds) {
    return static_cast<int64_t>(std::max(-1e18, std::min(1e18, 1e9 * seconds)));
  };
  std::vector<mvd_sample> samples;
  for (const double* next = listed; next + 4 <= listed + figure_count; next += 4) {
    samples.push_back({nanoseconds(next[0]), nanoseconds(next[1]), static_cast<uint32_t>(next[2]), next[3] != 0});
  }
  const mvd_track track = {hevc ? "h265" : "h264",
                           configuration_size ? configuration : nullptr,
                           configuration_size,
                           samples.data(),
                           samples.size(),
                           [](void* /*user*/, size_t sample, uint8_t* into, size_t size) {
                             return fetch_bytes(static_cast<double>(sample), into, size);
                           }};
  return mvd_reader_open_track(&track, Options(max_samples).list.data(), &reader, &error);
}

// Gives what was damaged, and as figures: frames, views, whether the depth needs texture, and the texture's size.
EMSCRIPTEN_KEEPALIVE const char* web_describe_clip() {
  mvd_stream_info info = {};
  mvd_picture texture;
  mvd_reader_info(reader, &info);
  mvd_reader_describe_picture(reader, 0, MVD_TEXTURE, &texture);
  figures.clear();
  give(mvd_reader_frames(reader), info.views, info.depth_needs_texture, texture.width, texture.height);
  return mvd_reader_damage(reader);
}

// Figures: the frame's time and duration in seconds, its place, and its key picture's.
EMSCRIPTEN_KEEPALIVE int web_locate(int index) {
  std::array<int64_t, 4> found{};
  mvd_reader_timing(reader, index, &found[0], &found[1], nullptr);
  const mvd_status status = mvd_reader_locate(reader, index, &found[2], &found[3], &error);
  figures.clear();
  give(static_cast<double>(found[0]) / 1e9, static_cast<double>(found[1]) / 1e9, found[2], found[3]);
  return status;
}

// Figures: whether it is a key, and whether it is H.265.
EMSCRIPTEN_KEEPALIVE int web_base_picture(int place) {
  mvd_packet picture = {};
  const mvd_status status = mvd_reader_base_picture(reader, place, &picture, &error);
  bytes.assign(picture.bytes, picture.bytes + picture.size);
  figures.clear();
  give(picture.key, status == MVD_OK && std::string_view(picture.carriage) == "h265");
  return status;
}

EMSCRIPTEN_KEEPALIVE int web_read(int index, int with_depth) {
  mvd_frame_free(frame);
  return mvd_reader_read(reader, index, with_depth ? MVD_WANT_DEPTH : 0, &frame, &error);
}

// For a live stream of H.264 pictures.
EMSCRIPTEN_KEEPALIVE int web_open_stream(double max_samples) {
  Options options(max_samples);
  options.list = {options.limit.c_str(), "carriage=h264", "texture=false", "extras=false"};
  return mvd_decoder_new(options.list.data(), &decoder, &error);
}

// The last frame is then this picture's, or none. Figures: the texture's size.
EMSCRIPTEN_KEEPALIVE int web_send(const uint8_t* packet, size_t size) {
  const mvd_status status = mvd_decoder_send(decoder, packet, size, &error);
  mvd_frame_free(std::exchange(frame, nullptr));
  while (mvd_frame* next = mvd_decoder_receive(decoder, nullptr, nullptr)) mvd_frame_free(std::exchange(frame, next));
  mvd_picture texture;
  mvd_decoder_describe_picture(decoder, 0, MVD_TEXTURE, &texture);
  figures.clear();
  give(texture.width, texture.height);
  return status;
}

// Of view 0 of the last frame. Bytes: its depth. Figures: the map's format and size, its kind and scale, the depth's
// and the colour's times, and the two cameras.
EMSCRIPTEN_KEEPALIVE int web_depth() {
  mvd_picture shape = depth_shape();
  mvd_depth_format format = {};
  mvd_frame_get_depth_format(frame, 0, &format, nullptr);
  figures.clear();
  give(shape.format, shape.width, shape.height, format.kind, format.scale);
  for (const mvd_role role : {MVD_DEPTH, MVD_TEXTURE}) give_time(role);
  for (const mvd_role role : {MVD_DEPTH, MVD_TEXTURE}) {
    mvd_camera camera = {};
    mvd_frame_get_camera(frame, 0, role, &camera, nullptr);
    give_camera(camera);
  }
  if (shape.format == MVD_ABSENT) {
    bytes.clear();
    return MVD_OK;
  }
  bytes.resize(size_t{1} * shape.width * shape.height << (shape.format - MVD_U8));
  shape.planes[0] = bytes.data();
  return mvd_frame_copy_picture(frame, 0, MVD_DEPTH, &shape, &error);
}

// Bytes: x, y and z of each sample. With a `focal` length, that and the picture's centre stand in for unknown
// intrinsics.
EMSCRIPTEN_KEEPALIVE int web_points(double focal) {
  const mvd_picture shape = depth_shape();
  if (mvd_camera camera; focal > 0 && mvd_frame_get_camera(frame, 0, MVD_DEPTH, &camera, nullptr) == MVD_OK) {
    camera.has_intrinsics = 1;
    camera.fx = camera.fy = focal;
    camera.cx = (shape.width - 1) / 2.0;
    camera.cy = (shape.height - 1) / 2.0;
    camera.width = shape.width;
    camera.height = shape.height;
    mvd_frame_set_camera(frame, 0, MVD_DEPTH, &camera, nullptr);
  }
  const uint64_t count = uint64_t{3} * shape.width * shape.height;
  bytes.resize(std::min<uint64_t>(count * sizeof(float), bytes.max_size()));
  return mvd_frame_copy_points(frame, 0, reinterpret_cast<float*>(bytes.data()), bytes.size() / sizeof(float), &error);
}

}  // extern "C"
