// Does to a thread's local data what glibc does between the end of one thread
// and the start of the next, so that the thread can stand for both.
#ifndef IMPACT_RT_PLATFORM_GLIBC_THREADLOCALS_H
#define IMPACT_RT_PLATFORM_GLIBC_THREADLOCALS_H

#include "platform/FunctionRef.h"

#include <cstddef>
#include <cstdint>
#include <pthread.h>

namespace impact::rt {

class ThreadLocals {
public:
  /// Returns false if this glibc lacks what the functions below need.
  bool start();

  /// Destroys the calling thread's `thread_local` objects.
  void destroyObjects() const { DestroyObjects(); }
  /// Calls the destructors of its pthread keys, and empties them all.
  void destroyKeyValues() const;

  /// Gives every variable its initial value again, and calls `Visit` with each
  /// block of them. The C library keeps its caches.
  static void reset(FunctionRef<void(uintptr_t Start, size_t Size)> Visit);
  /// Changes when a library is loaded. reset() may miss the variables of one
  /// that is younger than the thread.
  static uint64_t librariesLoaded();

private:
  /// glibc publishes the table of these for debuggers.
  struct Key {
    /// Odd while the key exists, and 0 if it never has.
    uintptr_t Sequence;
    void (*Destructor)(void *);
  };
  const Key *Keys = nullptr;
  void (*DestroyObjects)() = nullptr;
};

} // namespace impact::rt

#endif
