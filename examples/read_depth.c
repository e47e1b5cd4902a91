/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Prints the nearest distance in each frame of a recording. It needs only the decoders, which read .mvd files; linked
 * to libmvd, it reads MP4 and Matroska too.
 *
 *   cc read_depth.c $(pkg-config --cflags --libs mvd-decoders) -o read_depth && ./read_depth room.mvd
 */
#include <math.h>
#include <mvd/mvd.h>
#include <stdio.h>
#include <stdlib.h>

static mvd_status print_nearest(mvd_reader* reader, long long index, mvd_error* error) {
  mvd_frame* frame = NULL;
  mvd_status status = mvd_reader_read(reader, index, MVD_WANT_DEPTH, &frame, error);
  if (status) return status;
  mvd_picture map;
  mvd_frame_describe_picture(frame, 0, MVD_DEPTH, &map);
  const size_t count = (size_t)map.width * (size_t)map.height;
  float* metres = calloc(count + 1, sizeof(float));
  if (!metres) abort();
  status = mvd_frame_copy_metres(frame, 0, metres, count, error);
  /* No reading is NaN, for which the comparison fails. */
  float nearest = INFINITY;
  for (size_t i = 0; i < count; ++i) nearest = metres[i] < nearest ? metres[i] : nearest;
  if (!status) printf("frame %lld: %dx%d, nearest %.3f m\n", index, map.width, map.height, nearest);
  free(metres);
  mvd_frame_free(frame);
  return status;
}

int main(int argc, char** argv) {
  if (argc != 2) {
    fprintf(stderr, "Usage: %s FILE\n", argv[0]);
    return 2;
  }
  mvd_error error;
  mvd_reader* reader = NULL;
  if (mvd_reader_open(argv[1], NULL, &reader, &error)) {
    fprintf(stderr, "%s\n", error.message);
    return 1;
  }
  int failed = mvd_reader_damage(reader)[0] != '\0';
  if (failed) fprintf(stderr, "%s\n", mvd_reader_damage(reader));
  for (long long index = 0; index < mvd_reader_frames(reader); ++index) {
    /* A damaged frame is an error, and the others can still be read. */
    if (print_nearest(reader, index, &error) == MVD_OK) continue;
    fprintf(stderr, "%s\n", error.message);
    failed = 1;
  }
  mvd_reader_free(reader);
  return failed;
}
