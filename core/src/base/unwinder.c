// Keeps an exception with the unwinder that raised it.
//
// A process can hold two: libgcc's, and the libunwind that Debian's GStreamer links. Each library
// binds to whichever it sees first, so if libstdc++ is loaded before GStreamer and we are loaded
// after, one raises our exceptions and the other resumes them after each destructor. That aborts.
// Linking libgcc statically only moves the abort to the other order. Linking libstdc++ so too would
// cut us off from the host's operator new, and from what its kernel functions throw.
//
// So the linker routes two symbols through here (see --wrap in meson.build). The raising unwinder
// calls the personality routine before any destructor runs, which shows where it lies.

// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming): the linker names them.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stddef.h>
#include <unwind.h>

typedef void Resume(struct _Unwind_Exception* exception);
typedef _Unwind_Reason_Code Personality(int version, _Unwind_Action actions,
                                        _Unwind_Exception_Class exception_class,
                                        struct _Unwind_Exception* exception,
                                        struct _Unwind_Context* context);

Resume __real__Unwind_Resume;
Personality __real___gxx_personality_v0;

// An address in the unwinder. libstdc++ raises through only one, so all threads store the same.
static void* raiser;

// Null for an unwinder that does not export it. It has a frame of its own because its caller never
// returns, and AddressSanitizer would go on guarding that one's variables.
__attribute__((noinline)) static Resume* find_resume(const void* address) {
  Dl_info info;
  void* library = dladdr(address, &info) ? dlopen(info.dli_fname, RTLD_LAZY | RTLD_NOLOAD) : NULL;
  if (library == NULL) return NULL;
  Resume* resume = (Resume*)dlsym(library, "_Unwind_Resume");
  dlclose(library);
  return resume;
}

__attribute__((used)) _Unwind_Reason_Code __wrap___gxx_personality_v0(
    int version, _Unwind_Action actions, _Unwind_Exception_Class exception_class,
    struct _Unwind_Exception* exception, struct _Unwind_Context* context) {
  __atomic_store_n(&raiser, __builtin_return_address(0), __ATOMIC_RELAXED);
  return __real___gxx_personality_v0(version, actions, exception_class, exception, context);
}

__attribute__((used)) void __wrap__Unwind_Resume(struct _Unwind_Exception* exception) {
  Resume* resume = find_resume(__atomic_load_n(&raiser, __ATOMIC_RELAXED));
  (resume != NULL ? resume : __real__Unwind_Resume)(exception);
}
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)
