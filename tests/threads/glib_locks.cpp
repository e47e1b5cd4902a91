// SPDX-License-Identifier: LGPL-2.1-or-later
// Tells ThreadSanitizer what GLib's locks and GStreamer's reference counts put in order. They are made of futexes and
// atomics in code that is not instrumented, so each function here stands in front of the library's own.
#include <hwy/base.h>

#if HWY_IS_TSAN
#include <dlfcn.h>
#include <gst/gst.h>
#include <sanitizer/tsan_interface.h>

#define MVD_NEXT(name) static const auto next = reinterpret_cast<decltype(&(name))>(dlsym(RTLD_NEXT, #name))

#pragma GCC visibility push(default)
extern "C" {

void g_mutex_lock(GMutex* mutex) {
  MVD_NEXT(g_mutex_lock);
  next(mutex);
  __tsan_acquire(mutex);
}

gboolean g_mutex_trylock(GMutex* mutex) {
  MVD_NEXT(g_mutex_trylock);
  const gboolean locked = next(mutex);
  if (locked) __tsan_acquire(mutex);
  return locked;
}

void g_mutex_unlock(GMutex* mutex) {
  MVD_NEXT(g_mutex_unlock);
  __tsan_release(mutex);
  next(mutex);
}

void g_cond_wait(GCond* condition, GMutex* mutex) {
  MVD_NEXT(g_cond_wait);
  __tsan_release(mutex);
  next(condition, mutex);
  __tsan_acquire(mutex);
}

gboolean g_cond_wait_until(GCond* condition, GMutex* mutex, gint64 end_time) {
  MVD_NEXT(g_cond_wait_until);
  __tsan_release(mutex);
  const gboolean signalled = next(condition, mutex, end_time);
  __tsan_acquire(mutex);
  return signalled;
}

// Whoever lets go last frees the object, after all the others have used it.
void gst_mini_object_unref(GstMiniObject* object) {
  MVD_NEXT(gst_mini_object_unref);
  __tsan_release(object);
  if (GST_MINI_OBJECT_REFCOUNT_VALUE(object) == 1) __tsan_acquire(object);
  next(object);
}

}  // extern "C"
#pragma GCC visibility pop
#endif
