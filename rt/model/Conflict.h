// The one definition of when two events conflict: when the order in which two
// threads do them can matter. The runtime and the driver both use it.
#ifndef IMPACT_RT_MODEL_CONFLICT_H
#define IMPACT_RT_MODEL_CONFLICT_H

#include "impact/format/Event.h"

namespace impact::rt {

/// What an event does to the object that it names.
enum class Effect : uint8_t {
  /// Its object is a thread's number, or something that it leaves alone.
  None,
  /// Any number of threads can do this at once, in any order.
  Reads,
  Modifies,
};

/// The effect of an action, before its outcome is known.
constexpr Effect effectOf(format::Action What) {
  using format::Action;
  switch (What) {
  case Action::Read:
  case Action::AtomicLoad:
  case Action::Acquire:
  case Action::LockShared:
  case Action::UnlockShared:
    return Effect::Reads;
  case Action::Create:
  case Action::Start:
  case Action::Finish:
  case Action::Join:
  case Action::Interrupt:
  case Action::Leave:
    return Effect::None;
  default:
    return Effect::Modifies;
  }
}

constexpr Effect effectOf(const format::Event &Done) {
  using format::Action;
  if (Done.Object == 0)
    return Effect::None;
  if (Done.What == Action::AtomicUpdate && Done.Flags & format::Event::Failed)
    return Effect::Reads;
  // A wait that a signal ended is ordered by that signal. Only a wait that
  // gives up competes with the signals.
  if (Done.What == Action::Wake && Done.Argument != 0)
    return Effect::None;
  return effectOf(Done.What);
}

/// Whether two effects on one object conflict.
constexpr bool conflict(Effect One, Effect Other) {
  return One != Effect::None && Other != Effect::None &&
         (One == Effect::Modifies || Other == Effect::Modifies);
}

/// The bytes that an event touches, and what it does to them.
struct Footprint {
  uint64_t Start, End;
  Effect How;
};

/// A primitive counts as its first byte. So a futex wait conflicts with a store
/// to its word, and a lock with the free of its memory.
constexpr Footprint footprintOf(const format::Event &Done) {
  bool HasSize = format::isAccess(Done.What);
  uint64_t Size = HasSize && Done.Argument > 0 ? Done.Argument : 1;
  uint64_t Room = ~Done.Object;
  return {Done.Object, Done.Object + (Size < Room ? Size : Room),
          effectOf(Done)};
}

constexpr bool conflict(const Footprint &One, const Footprint &Other) {
  return conflict(One.How, Other.How) && One.Start < Other.End &&
         Other.Start < One.End;
}

/// A poll or select, which any send can end.
constexpr bool waitsOnSeveral(const format::Event &Done) {
  return Done.What == format::Action::Receive && Done.Object == 0;
}

/// Whether the other threads may be cut short here.
constexpr bool endsProcess(format::Action What) {
  return What == format::Action::Exit || What == format::Action::Terminate;
}

constexpr bool actsOnLock(format::Action What) {
  return What >= format::Action::Lock && What <= format::Action::UnlockShared;
}

/// Whether `One` affects `Other` although they name different objects: an exit
/// ends every thread, a signal or a cancellation interrupts its target, and a
/// fork copies a lock that is about to be released.
constexpr bool reachesBeyondObject(const format::Event &One,
                                   const format::Event &Other) {
  using format::Action;
  return endsProcess(One.What) ||
         (One.What == Action::Fork && (Other.What == Action::Unlock ||
                                       Other.What == Action::UnlockShared)) ||
         (One.What == Action::Interrupt && One.Object == Other.Thread) ||
         (waitsOnSeveral(One) &&
          (Other.What == Action::Send || waitsOnSeveral(Other)));
}

constexpr bool conflict(const format::Event &One, const format::Event &Other) {
  return reachesBeyondObject(One, Other) || reachesBeyondObject(Other, One) ||
         conflict(footprintOf(One), footprintOf(Other));
}

} // namespace impact::rt

#endif
