// What the driver asks of one run, beyond the runtime's options.
#ifndef IMPACT_FORMAT_PLAN_H
#define IMPACT_FORMAT_PLAN_H

#include "impact/format/Event.h"

#include <cstdint>

namespace impact::format {

/// Selects events. Zero in a field means any.
struct EventMatch {
  ContextKey Where;
  ThreadName Thread;
  /// The thread's own count of visits to Where, from 1.
  uint32_t Occurrence;
};

/// Pauses the threads that come to `At`, just before that event. They go on
/// when another thread has done `Until`. If nothing else can run, the hold
/// gives way and they go on one at a time.
///
/// A hold gives way before time passes, unless it has an Outlast flag. It wears
/// out once it has kept threads back for `fair_steps` steps in all.
struct Hold {
  enum : uint32_t {
    /// Only the first thread to come is held, and only once.
    FirstOnly = 1,
    /// The first thread to come passes.
    SpareFirst = 2,
    /// A released thread runs ahead of all others for as long as it can.
    RunOnRelease = 4,
    /// Sleeps may end before this gives way, as far as max_delay allows.
    OutlastSleeps = 8,
    /// Once it has had to give way, it holds no more threads.
    BreakOnce = 16,
    /// `Until` frees only the threads that wait at that moment.
    Rearm = 32,
    /// `Until` frees the threads as soon as another thread stands before it.
    UntilArrival = 64,
    /// The same as OutlastSleeps, for timeouts and timers.
    OutlastTimeouts = 128,
    OutlastAll = OutlastSleeps | OutlastTimeouts,
    /// Before it gives way, other processes get some real time to send a
    /// signal.
    AwaitSignal = 256,
  };
  EventMatch At;
  /// Where == 0: none.
  EventMatch Until;
  uint32_t Flags;
  /// Of several holds, the lowest rank gives way first; the seed breaks ties.
  uint32_t Rank;
};

/// The runtime's account of a hold.
struct HoldOutcome {
  uint32_t Held;
  /// Threads that went on because of `Until`.
  uint32_t Satisfied;
  /// Threads that went on because nothing else could run.
  uint32_t Broken;
};

/// Asks for a weak read at `At`, if the memory model offers one there.
struct WeakRead {
  EventMatch At;
  /// The read is as stale as it may be, up to this age. With 0 it is a
  /// compare-exchange, and fails spuriously.
  uint32_t Age;
  /// How often this is done: at the selected visit, and at the next ones there
  /// that offer it.
  uint32_t Times;
};

inline constexpr uint32_t MaxHolds = 256, MaxWeakReads = 256;
/// So many plain accesses count as one step towards `fair_steps`. That is far
/// less than they cost, so that a computation does not soon wear a hold out.
inline constexpr uint64_t AccessesPerStep = 500;

// A script makes threads follow a trace, in either mode. Each thread's events
// are matched against its steps. Plain accesses, fences and yields that only
// one side has are passed over, and so is an event at a context that the script
// never names. Any other mismatch, or a constraint that cannot be met, ends the
// script for all threads; the run goes on freely. A thread past its last step
// runs only when no scripted thread can. In serial mode, a thread whose next
// step is a signal handler waits where it stands until a signal comes.

struct ScriptThread {
  ThreadName Name;
  /// Its steps are adjacent and in its own order.
  uint32_t FirstStep;
  uint32_t StepCount;
};

struct ScriptStep {
  ContextKey Where;
  /// The steps of other threads that must be complete before this one, as a
  /// range of ScriptPrerequisites: indices of steps.
  uint32_t FirstPrerequisite;
  uint32_t PrerequisiteCount;
  /// Position in the recorded trace; a signal wakes the earliest waiter.
  uint32_t Position;
  Action What;
  /// Event::Failed and Event::Spurious repeat a timeout, a spurious wake-up or
  /// a spurious failure.
  uint8_t Flags;
  /// 1 for a poll of a child that must turn out as `Flags` says. In any order
  /// but the recorded one, that outcome could be impossible.
  uint8_t RepeatsPoll;
  /// See Event::Age.
  uint8_t Age;
};

} // namespace impact::format

#endif
