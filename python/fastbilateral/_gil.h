#pragma once

#include <Python.h>

#ifdef __cplusplus
extern "C" {
#endif

// As PyEval_RestoreThread. While the interpreter exits, that ends a daemon thread by unwinding its
// stack, whose destructors would abort or touch Python without the GIL. Such a thread sleeps here
// until the process ends, as it does from Python 3.14.
void retake_gil(PyThreadState* state);

#ifdef __cplusplus
}
#endif
