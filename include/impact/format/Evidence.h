// What a run leaves behind, beyond its contexts and events.
// Files store these enumerators: append, never renumber.
#ifndef IMPACT_FORMAT_EVIDENCE_H
#define IMPACT_FORMAT_EVIDENCE_H

#include "impact/format/Event.h"

#include <cstdint>

namespace impact::format {

#define IMPACT_FINDING_KINDS(X)                                                \
  X(Crash, "crash")                                                            \
  X(ExitStatus, "exit-status")                                                 \
  X(OutputDiffers, "output-differs")                                           \
  X(Deadlock, "deadlock")                                                      \
  X(Livelock, "livelock")                                                      \
  X(Timeout, "timeout")                                                        \
  X(UseAfterFree, "use-after-free")                                            \
  X(DoubleFree, "double-free")                                                 \
  X(DataRace, "data-race")                                                     \
  X(LostUpdate, "lost-update")                                                 \
  X(Pattern, "pattern")                                                        \
  X(SyncMisuse, "sync-misuse")                                                 \
  X(SignalUnsafe, "signal-unsafe")                                             \
  X(ThreadLeak, "thread-leak")

enum class FindingKind : uint8_t {
#define IMPACT_ENUMERATOR(Name, Words) Name,
  IMPACT_FINDING_KINDS(IMPACT_ENUMERATOR)
#undef IMPACT_ENUMERATOR
};

inline constexpr const char *FindingNames[] = {
#define IMPACT_WORDS(Name, Words) Words,
    IMPACT_FINDING_KINDS(IMPACT_WORDS)
#undef IMPACT_WORDS
};

constexpr const char *describe(FindingKind Kind) {
  return FindingNames[static_cast<int>(Kind)];
}

/// One thread's part in a finding. The one at fault comes first.
struct Party {
  ThreadIndex Thread;
  ContextIndex Where;
};

/// A thread that is blocked in a hang. It has a record for each holder of the
/// lock that it waits for, or else one whose Holder.Where is 0.
struct BlockedThread {
  /// The event that it stands before.
  Event Next;
  Party Holder;
};

/// The runtime reports all kinds but ExitStatus and OutputDiffers. It reports a
/// Timeout only when the program's own alarm goes off.
struct Finding {
  FindingKind Kind;
  /// Offset in the run's text of the report, from WARNING to SUMMARY.
  uint32_t Text;
  /// A range of the run's parties.
  uint32_t FirstParty;
  uint32_t PartyCount;
  /// Length of the trace at the time.
  uint32_t Position;
};

/// Two accesses that happens-before leaves unordered: a prediction, once for
/// each pair of contexts. If the sites are racy in a later plan and two threads
/// stand before such accesses at once, the runtime reports a DataRace.
///
/// If `Earlier` is a Handle event, the race is between a signal handler and the
/// thread that it interrupts: it matters whether the handler runs before
/// `Later`. That is never reported.
struct Race {
  ContextIndex Earlier;
  ContextIndex Later;
  /// Nonzero if the race is not to be reported. The order of its accesses may
  /// still cause a failure.
  uint32_t Suppressed = 0;
  /// Offset in the run's text of the name of an uninstrumented library whose
  /// atomics may order the two accesses, or 0.
  uint32_t HiddenBy = 0;
};

struct ThreadRecord {
  enum Status : uint8_t { Running, Blocked, Finished };
  ThreadName Name;
  ThreadIndex Parent;
  /// Where it was started; 0 for the main thread and for adopted ones.
  ContextIndex Role;
  /// The event that it stands before, or its latest one.
  ContextIndex Where;
  /// The kernel's number for it.
  int32_t SystemId;
  Status State;
};

enum class BehaviourKind : uint8_t {
  /// Second, a read, saw the write at First; First is 0 for an initial value.
  ReadsFrom,
  /// A lock taken at First was next taken at Second by another thread; or a
  /// post or signal at First let the wait at Second end.
  HandOff,
  /// Two threads stood before conflicting events on one object at once.
  Overlap,
  /// The lock at Second was taken while the one taken at First was held.
  LockOrder,
  /// Second, an access to memory that another thread has used, ran under the
  /// lock taken at First; First is 0 if it ran under none.
  LockSet,
  /// Second, a try or timed form of a lock, wait or join, came back without
  /// what it asked for. First is 0.
  Refusal,
};
inline constexpr BehaviourKind LastBehaviourKind = BehaviourKind::Refusal;

inline constexpr const char *BehaviourNames[] = {
    "reads-from", "hand-off", "overlap", "lock-order", "lock-set", "refusal"};

constexpr const char *describe(BehaviourKind Kind) {
  return BehaviourNames[static_cast<int>(Kind)];
}

/// Recorded once in a run, for sites of any kind: the reader decides which of
/// them touch something shared.
struct Behaviour {
  enum : uint8_t { SameThread = 1 };
  ContextIndex First;
  ContextIndex Second;
  ContextIndex FirstRole;
  ContextIndex SecondRole;
  /// Length of the trace when it first showed.
  uint32_t Position;
  BehaviourKind Kind;
  uint8_t Flags;
  uint16_t Reserved;
};

} // namespace impact::format

#endif
