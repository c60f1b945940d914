#include "_gil.h"

#include <pthread.h>
#include <unistd.h>

static void sleep_for_ever(void* unused) {
  (void)unused;
  for (;;) pause();
}

// In C without exceptions, the handler runs before any caller's frame is unwound.
void retake_gil(PyThreadState* state) {
  pthread_cleanup_push(sleep_for_ever, NULL);
  PyEval_RestoreThread(state);
  pthread_cleanup_pop(0);
}
