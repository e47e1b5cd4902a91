// SPDX-License-Identifier: LGPL-2.1-or-later
// libmvd's C API as JavaScript can call it: with numbers alone, and one reader or decoder to each instance.
// src/native.ts is the other side. A function that can fail returns its status, and leaves what it found in the object
// Module.answer.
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
EM_JS(void, begin_answer, (), { Module.answer = Module.part = {}; });
// What follows goes into a new object of this name, or into the answer itself.
EM_JS(void, begin_part, (const char* name), { Module.part = name ? Module.answer[UTF8ToString(name)] = {} : Module.answer; });
EM_JS(void, give_number, (const char* name, double value), { Module.part[UTF8ToString(name)] = value; });
EM_JS(void, give_flag, (const char* name, bool value), { Module.part[UTF8ToString(name)] = !!value; });
EM_JS(void, give_text, (const char* name, const char* value), { Module.part[UTF8ToString(name)] = UTF8ToString(value); });
EM_JS(void, give_time, (const char* name, int64_t value), { Module.part[UTF8ToString(name)] = value; });
EM_JS(void, give_numbers, (const char* name, const double* values, size_t count), {
  Module.part[UTF8ToString(name)] = Array.from(new Float64Array(HEAPU8.buffer, values, count));
});
EM_JS(void, give_bytes, (const char* name, const void* bytes, size_t count), {
  Module.part[UTF8ToString(name)] = HEAPU8.buffer.slice(bytes >>> 0, (bytes >>> 0) + count);
});
EM_JS(void, give_note, (const char* code, const char* text), {
  Module.notes.push({code: UTF8ToString(code), text: UTF8ToString(text)});
});
// clang-format on

namespace {

mvd_error error;
mvd_reader* reader = nullptr;
mvd_decoder* decoder = nullptr;
mvd_frame* frame = nullptr;
std::vector<uint8_t> bytes;

void give_list(const char* name, std::initializer_list<double> values) {
  give_numbers(name, values.begin(), values.size());
}

void give_size(const char* name, const mvd_picture& shape) {
  if (shape.format != MVD_ABSENT) give_list(name, {1.0 * shape.width, 1.0 * shape.height});
}

mvd_picture shape_of(mvd_role role) {
  mvd_picture shape;
  mvd_frame_describe_coded_picture(frame, 0, role, &shape);
  return shape;
}

mvd_camera effective_camera(mvd_role role, bool assumes_lens) {
  mvd_camera camera = {};
  mvd_frame_get_effective_camera(frame, 0, role, assumes_lens, &camera, nullptr);
  return camera;
}

void give_picture_facts(const char* name, mvd_role role, bool assumes_lens) {
  begin_part(name);
  give_size("size", shape_of(role));
  mvd_stamp stamp = {};
  mvd_frame_get_stamp(frame, 0, role, &stamp, nullptr);
  if (stamp.has_time) give_time("timeNs", stamp.time_ns);
  const mvd_camera c = effective_camera(role, assumes_lens);
  if (c.has_intrinsics) give_list("intrinsics", {c.fx, c.fy, c.cx, c.cy});
  give_number("skew", c.skew);
  give_flag("fisheye", c.fisheye);
  give_numbers("distortion", c.distortion, std::size(c.distortion));
  if (c.has_pose) give_numbers("rotation", c.rotation, std::size(c.rotation));
  if (c.has_pose) give_numbers("centre", c.centre, std::size(c.centre));
  begin_part(nullptr);
}

void keep_note(void* /*user*/, const mvd_note* note) {
  give_note(note->code, note->text);
}

int answered(mvd_status status) {
  mvd_reader_take_notes(reader, keep_note, nullptr);
  mvd_decoder_take_notes(decoder, keep_note, nullptr);
  return status;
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

EMSCRIPTEN_KEEPALIVE const char* web_error_code() {
  return mvd_error_code(&error);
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
  Options options(max_samples);
  options.list[1] = "check-frames=true";
  return mvd_reader_open_track(&track, options.list.data(), &reader, &error);
}

EMSCRIPTEN_KEEPALIVE int web_describe_clip() {
  mvd_stream_info info = {};
  mvd_picture texture;
  mvd_reader_info(reader, &info);
  mvd_reader_describe_picture(reader, 0, MVD_TEXTURE, &texture);
  std::vector<double> times(mvd_reader_frames(reader));
  for (size_t index = 0; index < times.size(); ++index) {
    int64_t pts = 0;
    mvd_reader_timing(reader, static_cast<int64_t>(index), &pts, nullptr, nullptr);
    times[index] = static_cast<double>(pts) / 1e9;
  }
  begin_answer();
  give_bytes("times", times.data(), times.size() * sizeof(double));
  give_number("views", info.views);
  give_flag("depthNeedsColor", info.depth_needs_texture);
  give_size("colorSize", texture);
  give_text("damage", mvd_reader_damage(reader));
  return answered(MVD_OK);
}

EMSCRIPTEN_KEEPALIVE int web_locate(int index) {
  int64_t place = 0;
  int64_t key_place = 0;
  const mvd_status status = mvd_reader_locate(reader, index, &place, &key_place, &error);
  begin_answer();
  give_number("place", static_cast<double>(place));
  give_number("keyPlace", static_cast<double>(key_place));
  return status;
}

EMSCRIPTEN_KEEPALIVE int web_base_picture(int place) {
  mvd_packet picture = {};
  const mvd_status status = mvd_reader_base_picture(reader, place, &picture, &error);
  begin_answer();
  give_bytes("data", picture.bytes, picture.size);
  give_flag("key", picture.key);
  give_flag("hevc", status == MVD_OK && std::string_view(picture.carriage) == "h265");
  return answered(status);
}

EMSCRIPTEN_KEEPALIVE int web_read(int index, int with_depth) {
  mvd_frame_free(frame);
  return answered(mvd_reader_read(reader, index, with_depth ? MVD_WANT_DEPTH : 0, &frame, &error));
}

// For a live stream of H.264 pictures.
EMSCRIPTEN_KEEPALIVE int web_open_stream(double max_samples) {
  Options options(max_samples);
  options.list = {options.limit.c_str(), "carriage=h264", "texture=false", "extras=false"};
  return mvd_decoder_new(options.list.data(), &decoder, &error);
}

// The last frame is then this picture's, or none.
EMSCRIPTEN_KEEPALIVE int web_send(const uint8_t* packet, size_t size) {
  const mvd_status status = mvd_decoder_send(decoder, packet, size, &error);
  mvd_frame_free(std::exchange(frame, nullptr));
  while (mvd_frame* next = mvd_decoder_receive(decoder, nullptr, nullptr)) mvd_frame_free(std::exchange(frame, next));
  return answered(status);
}

EMSCRIPTEN_KEEPALIVE int web_describe_stream() {
  mvd_picture texture;
  mvd_decoder_describe_picture(decoder, 0, MVD_TEXTURE, &texture);
  begin_answer();
  give_size("colorSize", texture);
  return MVD_OK;
}

// View 0 of the last frame. Its points assume a lens where none is known.
EMSCRIPTEN_KEEPALIVE int web_frame(int with_points) {
  mvd_picture depth;
  mvd_frame_describe_picture(frame, 0, MVD_DEPTH, &depth);
  const bool has_depth = depth.format != MVD_ABSENT;
  const bool assumes_lens = with_points && has_depth && !effective_camera(MVD_DEPTH, false).has_intrinsics;
  begin_answer();
  give_flag("assumedLens", assumes_lens);
  give_picture_facts("ofDepth", MVD_DEPTH, assumes_lens);
  give_picture_facts("ofColor", MVD_TEXTURE, assumes_lens);
  mvd_depth_format format = {};
  mvd_frame_get_depth_format(frame, 0, &format, nullptr);
  give_text("depthFormat", format.kind == MVD_METRIC      ? "metric"
                           : format.kind == MVD_INVERSE   ? "inverse"
                           : format.kind == MVD_DISPARITY ? "disparity"
                                                          : "kinect-raw");
  if (format.kind == MVD_METRIC || format.kind == MVD_DISPARITY) give_number("depthScale", format.scale);
  if (double absolute = 0, relative = 0; mvd_frame_get_error_bound(frame, &absolute, &relative)) {
    give_list("errorBound", {absolute, relative});
  }
  if (!has_depth) return MVD_OK;

  const size_t samples = size_t{1} * depth.width * depth.height;
  bytes.resize(samples * (depth.format == MVD_U8 ? 1 : depth.format == MVD_U16 ? 2 : 4));
  depth.planes[0] = bytes.data();
  if (mvd_frame_copy_picture(frame, 0, MVD_DEPTH, &depth, &error) != MVD_OK) return error.status;
  give_bytes(depth.format == MVD_U8    ? "uint8"
             : depth.format == MVD_U16 ? "uint16"
                                       : "float32",
             bytes.data(), bytes.size());
  if (!with_points) return MVD_OK;

  if (const mvd_camera camera = effective_camera(MVD_DEPTH, true); assumes_lens) {
    mvd_frame_set_camera(frame, 0, MVD_DEPTH, &camera, nullptr);
  }
  bytes.resize(std::min<uint64_t>(uint64_t{3} * samples * sizeof(float), bytes.max_size()));
  const mvd_status status =
      mvd_frame_copy_points(frame, 0, reinterpret_cast<float*>(bytes.data()), bytes.size() / sizeof(float), &error);
  give_bytes("points", bytes.data(), bytes.size());
  return status;
}

}  // extern "C"
