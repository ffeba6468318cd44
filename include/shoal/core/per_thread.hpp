#pragma once

#ifdef __MINGW32__
#include <cxxabi.h>
#endif

namespace shoal::detail {

/// This thread's own T.
template <class T>
T& per_thread() {
#if defined(__MINGW32__) && defined(__GLIBCXX__)
  // MinGW may free a thread's variables before it runs their destructors, so the object lives elsewhere.
  thread_local T* const own = [] {
    T* const made = new T();
    abi::__cxa_thread_atexit([](void* object) { delete static_cast<T*>(object); }, made, nullptr);
    return made;
  }();
  return *own;
#else
  thread_local T own;
  return own;
#endif
}

}  // namespace shoal::detail
