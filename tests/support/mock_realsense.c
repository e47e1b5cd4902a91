/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Preloaded, it has the real SDK list the recording that MOCK_REALSENSE names, as though it were the only camera. The
 * recording's end unplugs it, and it is plugged in again for the next context. */
#include <stdlib.h>

/* These stand in for the SDK's declarations, so that this builds without it. */
void* rs2_context_add_device(void* context, const char* file, void* error);
int rs2_playback_device_get_current_status(const void* device, void* error);
enum { kStopped = 3 };

void* rs2_query_devices(void* context, void* error) {
  return context;
}

void rs2_delete_device_list(void* list) {}

int rs2_get_device_count(void* list, void* error) {
  return 1;
}

void* rs2_create_device(void* list, int index, void* error) {
  return rs2_context_add_device(list, getenv("MOCK_REALSENSE"), error);
}

int rs2_device_list_contains(void* list, void* device, void* error) {
  return rs2_playback_device_get_current_status(device, error) != kStopped;
}
