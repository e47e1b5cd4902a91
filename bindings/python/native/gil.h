// SPDX-License-Identifier: LGPL-2.1-or-later
// Leaving the interpreter for a long call, and coming back, in a way that is safe while Python shuts down.
#pragma once

#include <Python.h>

#ifdef __cplusplus
extern "C" {
#endif

void mvd_python_prepare_exit(void);
PyThreadState* mvd_python_leave(void);
void mvd_python_return(PyThreadState* state);

#ifdef __cplusplus
}
#endif
