/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Python ends a daemon thread that asks for the GIL during shutdown, by unwinding its stack. That aborts the process
 * when it meets C++ frames, so the thread is stopped here first. This is C, whose clean-up handlers need no unwinder.
 */
#include "gil.h"

#include <pthread.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

static atomic_int calls_running;

static void sleep_for_ever(void* unused) {
  (void)unused;
  for (;;) pause();
}

/* The library's tables are freed after this, so a daemon thread's last call gets two seconds to end. */
static void await_calls(void) {
  const struct timespec step = {0, 1000000};
  for (int left = 2000; left > 0 && calls_running > 0; --left) nanosleep(&step, NULL);
}

static void forget_calls(void) {
  calls_running = 0;
}

void mvd_python_prepare_exit(void) {
  Py_AtExit(await_calls);
  pthread_atfork(NULL, NULL, forget_calls);
}

PyThreadState* mvd_python_leave(void) {
  ++calls_running;
  return PyEval_SaveThread();
}

void mvd_python_return(PyThreadState* state) {
  --calls_running;
  pthread_cleanup_push(sleep_for_ever, NULL);
  PyEval_RestoreThread(state);
  pthread_cleanup_pop(0);
}
