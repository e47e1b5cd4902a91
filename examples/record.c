/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes a few depth maps to a recording with libmvd, and reads one back.
 *
 *   cc record.c $(pkg-config --cflags --libs mvd) -o record && ./record room.mvd [codec=edge qp=24 ...]
 */
#include <mvd/mvd.h>
#include <stdio.h>

enum { kWidth = 160, kHeight = 120, kFrames = 10, kWanted = 7 };

static uint16_t samples[kHeight][kWidth];
static const mvd_picture kMap = {.format = MVD_U16, .width = kWidth, .height = kHeight, .planes = {samples}};

/* Stands in for a camera: a slope in millimetres, which moves away. */
static void capture(int number) {
  for (int y = 0; y < kHeight; ++y) {
    for (int x = 0; x < kWidth; ++x) samples[y][x] = (uint16_t)(1000 + 100 * number + x + y);
  }
}

static mvd_status record(const char* path, mvd_options options, mvd_error* error) {
  mvd_writer* writer = NULL;
  mvd_frame* frame = NULL;
  mvd_status status = mvd_writer_open(path, options, &writer, error);
  if (!status) status = mvd_frame_new(1, &frame, error);
  for (int number = 0; !status && number < kFrames; ++number) {
    capture(number);
    status = mvd_frame_set_picture(frame, 0, MVD_DEPTH, &kMap, error);
    if (!status) status = mvd_writer_write(writer, frame, error);
  }
  if (!status) status = mvd_writer_finish(writer, error);
  mvd_frame_free(frame);
  mvd_writer_free(writer);
  return status;
}

static mvd_status show(const char* path, mvd_error* error) {
  mvd_reader* reader = NULL;
  mvd_frame* frame = NULL;
  mvd_status status = mvd_reader_open(path, NULL, &reader, error);
  if (!status) status = mvd_reader_read(reader, kWanted, MVD_WANT_DEPTH, &frame, error);
  if (!status) status = mvd_frame_copy_picture(frame, 0, MVD_DEPTH, &kMap, error);
  if (!status) {
    printf("%lld frames; frame %d has %d mm at its centre\n", (long long)mvd_reader_frames(reader), kWanted,
           samples[kHeight / 2][kWidth / 2]);
  }
  mvd_frame_free(frame);
  mvd_reader_free(reader);
  return status;
}

int main(int argc, char** argv) {
  if (argc < 2) {
    fprintf(stderr, "Usage: %s FILE [OPTION=VALUE...]\n", argv[0]);
    return 2;
  }
  mvd_error error;
  if (record(argv[1], (mvd_options)(argv + 2), &error) == MVD_OK && show(argv[1], &error) == MVD_OK) return 0;
  fprintf(stderr, "%s\n", error.message);
  return 1;
}
