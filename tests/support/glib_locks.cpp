// GLib's locks are bare futexes, which ThreadSanitizer cannot see, so a buffer that passes through
// a queue would seem to race. These wrappers tell it of them.

#include <dlfcn.h>
#include <glib.h>
#include <sanitizer/tsan_interface.h>

namespace {

template <typename Function>
Function* original(Function* /*wrapper*/, const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

}  // namespace

void g_mutex_lock(GMutex* mutex) {
  original(g_mutex_lock, __func__)(mutex);
  __tsan_acquire(mutex);
}

void g_mutex_unlock(GMutex* mutex) {
  __tsan_release(mutex);
  original(g_mutex_unlock, __func__)(mutex);
}

void g_cond_wait(GCond* cond, GMutex* mutex) {
  __tsan_release(mutex);
  original(g_cond_wait, __func__)(cond, mutex);
  __tsan_acquire(mutex);
}

gboolean g_cond_wait_until(GCond* cond, GMutex* mutex, gint64 end_time) {
  __tsan_release(mutex);
  const gboolean signalled = original(g_cond_wait_until, __func__)(cond, mutex, end_time);
  __tsan_acquire(mutex);
  return signalled;
}
