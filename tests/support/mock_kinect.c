/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Preloaded, it is a Kinect for the depth modes that fakenect lacks. The table of modes stays libfreenect's own.
 * Every depth sample is 2000 plus the number of the mode that was set, so a wall stands about two metres away.
 * An infrared sample is its row. With MOCK_FRAMES, it is unplugged after so many frames, and back at the second look.
 */
#include <libfreenect.h>
#include <stdlib.h>
#include <sys/select.h>

enum { kWall = 2000, kNoDevice = -4, kTicksPerFrame = 2000000, kMicrosecondsPerFrame = 33333 };

struct _freenect_device {
  void* user;
  freenect_frame_mode depth_mode, video_mode;
  freenect_depth_cb on_depth;
  freenect_video_cb on_video;
  uint16_t* depth;
  uint8_t* video;
  uint32_t ticks;
};

struct _freenect_context {
  freenect_device device;
};

static int absent;

int freenect_init(freenect_context** context, freenect_usb_context* usb) {
  *context = calloc(1, sizeof **context);
  return 0;
}

int freenect_shutdown(freenect_context* context) {
  free(context);
  return 0;
}

void freenect_select_subdevices(freenect_context* context, freenect_device_flags parts) {}

int freenect_num_devices(freenect_context* context) {
  return !(absent && absent--);
}

int freenect_open_device(freenect_context* context, freenect_device** device, int index) {
  *device = &context->device;
  return 0;
}

void freenect_set_user(freenect_device* device, void* user) {
  device->user = user;
}

void* freenect_get_user(freenect_device* device) {
  return device->user;
}

void freenect_set_depth_callback(freenect_device* device, freenect_depth_cb callback) {
  device->on_depth = callback;
}

void freenect_set_video_callback(freenect_device* device, freenect_video_cb callback) {
  device->on_video = callback;
}

int freenect_set_depth_mode(freenect_device* device, const freenect_frame_mode mode) {
  device->depth_mode = mode;
  return mode.is_valid && !device->depth ? 0 : -1;
}

int freenect_set_video_mode(freenect_device* device, freenect_frame_mode mode) {
  device->video_mode = mode;
  return mode.is_valid && !device->video ? 0 : -1;
}

int freenect_start_depth(freenect_device* device) {
  const freenect_frame_mode mode = device->depth_mode;
  device->depth = malloc(mode.bytes);
  for (int i = 0; i < mode.bytes / 2; ++i) device->depth[i] = kWall + mode.depth_format;
  return 0;
}

int freenect_start_video(freenect_device* device) {
  device->video = calloc(1, device->video_mode.bytes);
  if (device->video_mode.video_format == FREENECT_VIDEO_IR_10BIT) {
    for (int i = 0; i < device->video_mode.bytes / 2; ++i) ((uint16_t*)device->video)[i] = i / device->video_mode.width;
  }
  return 0;
}

int freenect_stop_depth(freenect_device* device) {
  free(device->depth);
  return 0;
}

int freenect_stop_video(freenect_device* device) {
  free(device->video);
  return 0;
}

int freenect_process_events_timeout(freenect_context* context, struct timeval* timeout) {
  freenect_device* device = &context->device;
  const char* last = getenv("MOCK_FRAMES");
  if (last && device->ticks == (uint32_t)atoi(last) * kTicksPerFrame) {
    absent = 1;
    return kNoDevice;
  }
  select(0, NULL, NULL, NULL, &(struct timeval){0, kMicrosecondsPerFrame});
  device->ticks += kTicksPerFrame;
  if (device->depth) device->on_depth(device, device->depth, device->ticks);
  if (device->video) device->on_video(device, device->video, device->ticks);
  return 0;
}
