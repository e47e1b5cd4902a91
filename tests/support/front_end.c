/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The C API's part in the test that all front ends agree.
 * mvd-front-end OUT SAMPLE_BYTES VALUE INTRINSICS|- TIMES [depth options...] writes a frame of 32x24 depth and 64x48
 * colour for each of the times, reads the file back, and prints what it finds as JSON. */
#include <mvd/mvd.h>
#include <stdio.h>
#include <stdlib.h>

enum { kWidth = 32, kHeight = 24, kSamples = kWidth * kHeight };
static mvd_error error;

static void check(mvd_status status) {
  if (status == MVD_OK) return;
  fprintf(stderr, "%s\n", error.message);
  exit(1);
}

static void print_code(void* user, const mvd_note* note) {
  (void)user;
  printf("\"%s\", ", note->code);
}

static mvd_frame* make_frame(int sample_bytes, double value, const char* intrinsics, mvd_options options) {
  static uint8_t rgb[4 * kSamples * 3], bytes[kSamples];
  static uint16_t words[kSamples];
  static float floats[kSamples];
  for (int i = 0; i < kSamples; ++i) {
    floats[i] = (float)value;
    words[i] = (uint16_t)value;
    bytes[i] = (uint8_t)words[i];
  }
  const mvd_picture colour = {.format = MVD_RGB, .width = 2 * kWidth, .height = 2 * kHeight, .planes = {rgb}};
  mvd_picture depth = {.format = MVD_F32, .width = kWidth, .height = kHeight, .planes = {floats}};
  if (sample_bytes < 4) {
    depth.format = sample_bytes == 1 ? MVD_U8 : MVD_U16;
    depth.planes[0] = sample_bytes == 1 ? (void*)bytes : (void*)words;
  }
  mvd_frame* frame = NULL;
  mvd_depth_format format;
  check(mvd_frame_new(1, &frame, &error));
  check(mvd_frame_set_picture(frame, 0, MVD_TEXTURE, &colour, &error));
  check(mvd_frame_set_picture(frame, 0, MVD_DEPTH, &depth, &error));
  check(mvd_frame_get_depth_format(frame, 0, &format, &error));
  check(mvd_depth_format_amend(&format, depth.format, options, print_code, NULL, &error));
  check(mvd_frame_set_depth_format(frame, 0, &format, &error));
  mvd_camera lens = {.width = colour.width, .height = colour.height};
  lens.has_intrinsics = sscanf(intrinsics, "%lf,%lf,%lf,%lf", &lens.fx, &lens.fy, &lens.cx, &lens.cy) == 4;
  check(mvd_frame_set_camera(frame, 0, MVD_TEXTURE, &lens, &error));
  return frame;
}

static void print_recording(const char* path) {
  static float metres[kSamples];
  mvd_reader* reader = NULL;
  mvd_frame* frame = NULL;
  mvd_camera lens;
  check(mvd_reader_open(path, NULL, &reader, &error));
  check(mvd_reader_read(reader, 0, MVD_WANT_DEPTH, &frame, &error));
  check(mvd_frame_copy_metres(frame, 0, metres, kSamples, &error));
  check(mvd_frame_get_effective_camera(frame, 0, MVD_DEPTH, 0, &lens, &error));
  printf("\"metres\": %.9g, ", metres[0] > 0 ? metres[0] : 0.0);
  printf("\"lens\": [%.9g, %.9g, %.9g, %.9g], \"times\": [", lens.fx, lens.fy, lens.cx, lens.cy);
  for (int64_t index = 0, pts = 0; index < mvd_reader_frames(reader); ++index) {
    check(mvd_reader_timing(reader, index, &pts, NULL, &error));
    printf("%s%.9g", index ? ", " : "", (double)pts / 1e6);
  }
  mvd_frame_free(frame);
  mvd_reader_free(reader);
}

int main(int count, char** words) {
  if (count < 6 || !MVD_VERSION_AT_LEAST(0, 3, 0)) return 2;
  printf("{\"codes\": [");
  mvd_frame* frame = make_frame(atoi(words[2]), atof(words[3]), words[4], (mvd_options)words + 6);
  const char* const options[] = {"fps=25", NULL};
  mvd_writer* writer = NULL;
  check(mvd_writer_open(words[1], options, &writer, &error));
  for (char* times = words[5]; *times; times += *times == ',') {
    mvd_frame_set_timing(frame, 1000000 * strtoll(times, &times, 10), 0);
    check(mvd_writer_write(writer, frame, &error));
  }
  check(mvd_writer_finish(writer, &error));
  mvd_writer_take_notes(writer, print_code, NULL);
  mvd_writer_free(writer);
  mvd_frame_free(frame);
  printf("null], ");
  print_recording(words[1]);
  printf("]}\n");
  return 0;
}
