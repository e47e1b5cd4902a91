/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Preloaded, it makes a depth camera of the plain file that MOCK_V4L2 names, which also holds its buffers. Rows are
 * padded. A sample is 1000 plus its column plus its row. Each fifth frame is marked as faulty, and is all 7s.
 * With MOCK_FRAMES, the camera is unplugged after so many frames, and is back at the second try to open it. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <linux/videodev2.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { kPadding = 16, kBuffers = 3, kBufferBytes = 65536 };
static const struct v4l2_frmsize_discrete kSizes[] = {{64, 48}, {101, 60}};
static const unsigned kRates[] = {90, 30};
static unsigned size, rate = 30, frames, queued, absent;

static int refuse(int error) {
  errno = error;
  return -1;
}

static void describe(struct v4l2_pix_format* format) {
  *format = (struct v4l2_pix_format){kSizes[size].width, kSizes[size].height, V4L2_PIX_FMT_Z16, V4L2_FIELD_NONE,
                                     2 * kSizes[size].width + kPadding};
}

static int capture(int file, struct v4l2_buffer* buffer) {
  static uint16_t samples[kBufferBytes / 2];
  const char* last = getenv("MOCK_FRAMES");
  if (last && frames == (unsigned)atoi(last)) {
    absent = 1;
    return refuse(ENODEV);
  }
  if (!queued--) return refuse(EINVAL);
  usleep(1000000 / rate);
  const int is_faulty = ++frames % 5 == 0;
  const unsigned stride = kSizes[size].width + kPadding / 2;
  for (unsigned i = 0; i < stride * kSizes[size].height; ++i)
    samples[i] = is_faulty ? 7 : 1000 + i % stride + i / stride;
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  buffer->index = frames % kBuffers;
  buffer->bytesused = 2 * stride * kSizes[size].height;
  buffer->flags = V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC | (is_faulty ? V4L2_BUF_FLAG_ERROR : 0);
  buffer->timestamp = (struct timeval){now.tv_sec, now.tv_nsec / 1000};
  return pwrite(file, samples, buffer->bytesused, buffer->index * kBufferBytes) < 0 ? -1 : 0;
}

static int answer(int file, unsigned long request, void* argument) {
  struct v4l2_format* format = argument;
  struct v4l2_frmsizeenum* sizes = argument;
  struct v4l2_frmivalenum* intervals = argument;
  struct v4l2_captureparm* timing = &((struct v4l2_streamparm*)argument)->parm.capture;
  struct v4l2_buffer* buffer = argument;
  switch (request) {
    case VIDIOC_QUERYCAP:
      ((struct v4l2_capability*)argument)->capabilities = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING;
      frames = queued = 0;
      return absent && absent-- ? refuse(ENODEV) : 0;
    case VIDIOC_ENUM_FMT:
      ((struct v4l2_fmtdesc*)argument)->pixelformat = V4L2_PIX_FMT_Z16;
      return ((struct v4l2_fmtdesc*)argument)->index == 0 ? 0 : refuse(EINVAL);
    case VIDIOC_ENUM_FRAMESIZES:
      sizes->type = V4L2_FRMSIZE_TYPE_DISCRETE;
      sizes->discrete = kSizes[sizes->index % 2];
      return sizes->index < 2 ? 0 : refuse(EINVAL);
    case VIDIOC_ENUM_FRAMEINTERVALS:
      intervals->type = V4L2_FRMIVAL_TYPE_DISCRETE;
      intervals->discrete = (struct v4l2_fract){1, kRates[intervals->index % 2]};
      return intervals->index < 2 ? 0 : refuse(EINVAL);
    case VIDIOC_S_FMT:
      size = format->fmt.pix.width == kSizes[1].width;
      /* fall through */
    case VIDIOC_G_FMT:
      describe(&format->fmt.pix);
      return 0;
    case VIDIOC_S_PARM:
      rate = timing->timeperframe.denominator;
      /* fall through */
    case VIDIOC_G_PARM:
      *timing = (struct v4l2_captureparm){.capability = V4L2_CAP_TIMEPERFRAME, .timeperframe = {1, rate}};
      return 0;
    case VIDIOC_REQBUFS:
      ((struct v4l2_requestbuffers*)argument)->count = kBuffers;
      return ftruncate(file, kBuffers * kBufferBytes);
    case VIDIOC_QUERYBUF:
      buffer->length = kBufferBytes;
      buffer->m.offset = buffer->index * kBufferBytes;
      return 0;
    case VIDIOC_QBUF:
      return ++queued <= kBuffers ? 0 : refuse(EINVAL);
    case VIDIOC_STREAMON:
      return 0;
    case VIDIOC_DQBUF:
      return capture(file, buffer);
    default:
      return refuse(ENOTTY);
  }
}

int ioctl(int file, unsigned long request, ...) {
  va_list rest;
  va_start(rest, request);
  void* argument = va_arg(rest, void*);
  va_end(rest);
  struct stat given, camera;
  const char* path = getenv("MOCK_V4L2");
  if (path && !fstat(file, &given) && !stat(path, &camera) && given.st_ino == camera.st_ino &&
      given.st_dev == camera.st_dev) {
    return answer(file, request, argument);
  }
  return ((int (*)(int, unsigned long, ...))dlsym(RTLD_NEXT, "ioctl"))(file, request, argument);
}
