// An opaque library is one that is not instrumented, and has atomics of its
// own. What they order is missing from the vector clocks. This says which
// library, if any, may order the two accesses of a race. Thread-safe.
#ifndef IMPACT_RT_OBSERVE_DETECT_OPAQUELIBRARIES_H
#define IMPACT_RT_OBSERVE_DETECT_OPAQUELIBRARIES_H

#include "observe/shadow/Accesses.h"

#include <link.h>

namespace impact::rt {

bool isUninstrumented(const dl_phdr_info &File);
/// A library that yields is taken to have a spin loop, and to run the program's
/// code as a scheduler does. Any race may then be ordered by it.
bool yields(const dl_phdr_info &Library);

class OpaqueLibraries {
public:
  /// Returns the index for noteCall(). There must be one thread.
  uint32_t add(const char *Name);
  bool isFull() const { return Called.size() == UINT8_MAX; }
  /// The task is calling into the library, which may publish all that the task
  /// has done.
  void noteCall(Task &Self, uint32_t Index);
  /// Notes another source of order that Impact cannot see, and that may order
  /// any race. `Name` must stay valid.
  void noteHidesEverything(const char *Name) { storeRelease(Everywhere, Name); }

  /// A library that the program has called in a way that may order the
  /// accesses, or null.
  const char *findCalled(Cell Earlier, const Task &Self, ContextIndex Later);
  /// A library that may order them although no such call was seen, or null.
  /// This is slow, since it looks at what is loaded.
  const char *findLoaded(ContextIndex Earlier, ContextIndex Later);

  SpinLock Lock;

private:
  struct Library {
    const char *Name;
    /// All that happens before some call of it.
    VectorClock Calls;
    /// 1 + the first task to call it.
    ThreadIndex FirstCaller;
    bool HasSeveralCallers;
  };

  Vector<Library> Called;
  const char *Everywhere = nullptr;
};

extern OpaqueLibraries Opaque;

} // namespace impact::rt

#endif
