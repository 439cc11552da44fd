// Holds some observers, and calls those that are on, in order. See Observer.h.
#ifndef IMPACT_RT_OBSERVE_OBSERVERLIST_H
#define IMPACT_RT_OBSERVE_OBSERVERLIST_H

#include "observe/Observer.h"

#include <type_traits>

namespace impact::rt {

template <typename... Kinds> class ObserverList : Kinds... {
public:
  template <typename Kind> IMPACT_INLINE Kind &get() { return *this; }

  IMPACT_INLINE void start() { (restart<Kinds>(), ...); }
  /// Asks one observer again, after the settings have changed.
  template <typename Kind> IMPACT_INLINE void restart() {
    Interest Wants = get<Kind>().start();
    for (int Level = 0; Level < Levels; ++Level)
      Wanting[Level] = (Wanting[Level] & ~bitOf<Kind>()) |
                       (int(Wants) >= Level ? bitOf<Kind>() : 0);
  }
  /// Whether any observer has at least this interest.
  bool wants(Interest Least) const { return Wanting[int(Least)] != 0; }

// These are inlined so that the way from a hook to a report stays within the
// runtime's own code: see platform/x86/Debugger.cpp.
#define IMPACT_TELL(Least, Call)                                               \
  if (uint32_t On = Wanting[int(Least)])                                       \
  ((On & bitOf<Kinds>() ? get<Kinds>().Call : void()), ...)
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
    return (((Wanting[int(Interest::FastPath)] & bitOf<Kinds>()) &&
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
  static constexpr int Levels = int(Interest::Everything) + 1;
  static_assert(sizeof...(Kinds) <= 32);

  template <typename Kind> static consteval uint32_t bitOf() {
    uint32_t Bit = 1;
    ((!std::is_same_v<Kind, Kinds> && (Bit <<= 1)) && ...);
    return Bit;
  }
  IMPACT_INLINE static Interest interestFor(const Operation &Step) {
    return Step.IsPoint ? Interest::FastPath : Interest::Everything;
  }

  /// By interest: a bit for each observer that has at least that much. Every
  /// event reads it, so it shares no cache line with what the observers write.
  alignas(64) uint32_t Wanting[Levels] = {};
};

} // namespace impact::rt

#endif
