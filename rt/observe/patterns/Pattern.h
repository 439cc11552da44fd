// An access pattern, as a state machine.
#ifndef IMPACT_RT_OBSERVE_PATTERNS_PATTERN_H
#define IMPACT_RT_OBSERVE_PATTERNS_PATTERN_H

#include "impact/format/Evidence.h"
#include "platform/TextView.h"
#include "platform/Vector.h"

namespace impact::rt {

enum class Trigger : uint8_t {
  Read,
  Write,
  /// An atomic read-modify-write.
  Update,
  OtherRead,
  OtherWrite,
  OtherUpdate,
  // The task's own synchronisation, which is an event for all its machines.
  Lock,
  Unlock,
  Wait,
  Semaphore,
  Barrier,
  Create,
  Join,
};
inline constexpr size_t SynchronisationTriggers =
    size_t(Trigger::Join) - size_t(Trigger::Lock) + 1;

using StateIndex = uint8_t;
inline constexpr StateIndex MostStates = 250, FinalState = 254, NoState = 255;

struct Transition {
  Trigger On;
  /// The state that the other task must be in, or NoState.
  StateIndex Guard;
  StateIndex Target;
};

struct PatternState {
  TextView Name;
  Vector<Transition> Transitions;
};

struct Pattern {
  /// The path of its file, or the name of a shipped pattern.
  const char *Name = "";
  TextView Title{""};
  format::FindingKind Kind = format::FindingKind::Pattern;
  Vector<PatternState> States;
  StateIndex Initial = NoState;

  /// Returns the next state, or NoState if no transition applies. A transition
  /// with a guard takes precedence over one without.
  StateIndex follow(StateIndex From, Trigger On,
                    StateIndex Other = NoState) const {
    StateIndex Target = NoState;
    for (const Transition &Each : States[From].Transitions) {
      if (Each.On == On && Each.Guard == Other)
        return Each.Target;
      if (Each.On == On && Each.Guard == NoState)
        Target = Each.Target;
    }
    return Target;
  }
};

} // namespace impact::rt

#endif
