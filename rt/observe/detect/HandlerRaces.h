// Finds the places at which it matters whether a signal handler has run yet.
// The search makes scheduling points of them, and has the signal come just
// there.
//
// They are the accesses of a thread that conflict with its own handlers, and
// the start of each wait that a handler has ended. Every handler counts as
// writing errno, since the calls that it makes may.
#ifndef IMPACT_RT_OBSERVE_DETECT_HANDLERRACES_H
#define IMPACT_RT_OBSERVE_DETECT_HANDLERRACES_H

#include "observe/Observer.h"
#include "platform/HashMap.h"

namespace impact::rt {

/// Only serial runs have Handle events, so it needs no lock. It comes before
/// the race detector, which replaces the cells that it reads.
class HandlerRaces : public Observer {
public:
  Interest start();
  IMPACT_INLINE void accessed(Task &Self, const Access &Made, bool /*Reads*/) {
    if (IMPACT_UNLIKELY(Self.LatestHandler))
      checkAgainstHandlers(Self, Made);
  }
  IMPACT_INLINE void after(Task &Self, Operation &Done) {
    if (IMPACT_UNLIKELY(Done.What == Action::Handle))
      noteErrno(Self);
  }

  /// A handler has ended the wait before the task's next event.
  void noteInterruptedWait(const Task &Self);

private:
  /// The bytes of one granule that handlers have used.
  struct UsedBytes {
    uint8_t Accessed, Written;
  };

  void checkAgainstHandlers(Task &Self, const Access &Made);
  void noteErrno(const Task &Self);
  void noteHandlerAccess(const Task &Self, const Access &Made);
  void predict(const Task &Self, ContextIndex Where);

  /// By the address of the granule.
  HashMap<UsedBytes> Used;
  /// Contexts that are predicted already, or are a handler's own.
  HashSet SeenContexts;
};

} // namespace impact::rt

#endif
