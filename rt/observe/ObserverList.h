// Holds some observers, and calls those that are on, in order. See Observer.h.
#ifndef IMPACT_RT_OBSERVE_OBSERVERLIST_H
#define IMPACT_RT_OBSERVE_OBSERVERLIST_H

#include "observe/Observer.h"

namespace impact::rt {

template <typename Kind> struct InterestOf { Interest Wants = Interest::None; };

// The interests come first, so that they share a cache line.
template <typename... Kinds>
class ObserverList : InterestOf<Kinds>..., Kinds... {
public:
  template <typename Kind> IMPACT_INLINE Kind &get() { return *this; }

  IMPACT_INLINE void start() { (restart<Kinds>(), ...); }
  /// Calls one observer's start() again, after the settings have changed.
  template <typename Kind> IMPACT_INLINE void restart() {
    InterestOf<Kind>::Wants = get<Kind>().start();
  }
  Interest greatestInterest() const {
    Interest Most = Interest::None;
    ((Most = max(Most, InterestOf<Kinds>::Wants)), ...);
    return Most;
  }

// These are always inlined, because platform/x86/Debugger.cpp needs every frame
// between a hook and a report to lie within the runtime's own code.
#define IMPACT_TELL(Least, Call)                                               \
  ((InterestOf<Kinds>::Wants >= (Least) ? get<Kinds>().Call : void()), ...)
#define IMPACT_TELL_ALL(Call) IMPACT_TELL(Interest::FastPath, Call)

  IMPACT_INLINE void before(Task &Self, const Operation &Next) {
    IMPACT_TELL(interestFor(Next), before(Self, Next));
  }
  IMPACT_INLINE void resumed(Task &Self, const Operation &Next) {
    IMPACT_TELL_ALL(resumed(Self, Next));
  }
  IMPACT_INLINE void accessed(Task &Self, const Access &Made, bool Reads) {
    IMPACT_TELL_ALL(accessed(Self, Made, Reads));
  }
  IMPACT_INLINE void after(Task &Self, Operation &Done) {
    IMPACT_TELL(interestFor(Done), after(Self, Done));
  }
  IMPACT_INLINE void allocated(Task *Self, ContextIndex Where, uintptr_t Block,
                               size_t Size) {
    IMPACT_TELL_ALL(allocated(Self, Where, Block, Size));
  }
  IMPACT_INLINE bool takesFreedBlock(Task *Self, ContextIndex Where,
                                     uintptr_t Block) {
    return ((InterestOf<Kinds>::Wants != Interest::None &&
             get<Kinds>().takesFreedBlock(Self, Where, Block)) ||
            ...);
  }
  IMPACT_INLINE void unmapped(uintptr_t Start, size_t Size) {
    IMPACT_TELL_ALL(unmapped(Start, Size));
  }
  IMPACT_INLINE void end() { IMPACT_TELL_ALL(end()); }
  IMPACT_INLINE void forEachLock(void (*Visit)(SpinLock &)) {
    IMPACT_TELL_ALL(forEachLock(Visit));
  }
  IMPACT_INLINE void forked() { IMPACT_TELL_ALL(forked()); }

#undef IMPACT_TELL_ALL
#undef IMPACT_TELL

private:
  IMPACT_INLINE static Interest interestFor(const Operation &Step) {
    return Step.IsPoint ? Interest::FastPath : Interest::Everything;
  }
};

} // namespace impact::rt

#endif
