// The shared memory between the driver and a run, where a crash cannot lose
// the evidence. Both sides must be of one release.
//
// The driver makes a sparse file of ChannelBytes and starts the program with
//
//     IMPACT_CHANNEL=<descriptor of the file>[,<descriptor of a socket>]
//
// The first instrumented process to see the variable maps the file, closes it,
// removes the variable, sets Attached and appends its site tables. Without a
// socket it then is the run. With one it is a fork server: it writes an int32 0
// when ready; for each byte that it reads it forks a run, in a process group of
// its own, and when the run has ended kills that group and writes the int32
// wait status. The server ends with the socket, and takes its run with it.
//
// Before each run the driver writes the plan, zeroes Channel::Run and zeroes
// the counts of the evidence arrays.
#ifndef IMPACT_FORMAT_CHANNEL_H
#define IMPACT_FORMAT_CHANNEL_H

#include "impact/format/Choice.h"
#include "impact/format/Event.h"
#include "impact/format/Evidence.h"
#include "impact/format/Plan.h"

#include <cstddef>
#include <cstdint>

namespace impact::format {

inline constexpr char ChannelVariable[] = "IMPACT_CHANNEL";
/// A path to the same file, for when a launcher has closed the descriptor.
inline constexpr char ChannelPathVariable[] = "IMPACT_CHANNEL_PATH";
inline constexpr uint32_t ChannelMagic = 0x48434d49; // "IMCH"
inline constexpr uint32_t ChannelVersion = 4;
/// A program with the runtime has this section, which holds ChannelVersion.
inline constexpr char RuntimeSection[] = "impact_runtime";

// Name, element, capacity.
#define IMPACT_PLAN_ARRAYS(X)                                                  \
  X(Options, char, 1 << 16)       /* applied after IMPACT_OPTIONS; no NUL */   \
  X(RacySites, uint64_t, 1 << 16) /* site IDs, sorted */                       \
  X(Holds, Hold, MaxHolds)                                                     \
  X(PlannedChoices, ChoiceRecord, 1 << 24) /* answers to give again */         \
  X(ScriptThreads, ScriptThread, 1 << 20)                                      \
  X(ScriptSteps, ScriptStep, 1 << 24)                                          \
  X(ScriptPrerequisites, uint32_t, 1 << 25)
#define IMPACT_EVIDENCE_ARRAYS(X)                                              \
  X(Contexts, Context, 1 << 20) /* parents come before their children */       \
  X(Events, Event, 1 << 24)                                                    \
  X(Choices, ChoiceRecord, 1 << 24)                                            \
  X(Threads, ThreadRecord, 1 << 22)                                            \
  X(Behaviours, Behaviour, 1 << 21)                                            \
  X(Races, Race, 1 << 14)                                                      \
  X(Findings, Finding, 1 << 10)                                                \
  X(Parties, Party, 1 << 16)                                                   \
  X(HoldOutcomes, HoldOutcome, MaxHolds)                                       \
  X(Text, char, 1 << 23) /* NUL-terminated strings; offset 0 is "" */
// Site tables only grow: a run appends those of the libraries that it loads.
#define IMPACT_CHANNEL_ARRAYS(X)                                               \
  IMPACT_PLAN_ARRAYS(X)                                                        \
  IMPACT_EVIDENCE_ARRAYS(X)                                                    \
  X(SiteTables, char, 1 << 30)

struct RunSummary {
  enum : uint32_t {
    /// The trace stops early: see the option max_events.
    TraceTruncated = 1,
    /// The run waited for something outside the process, in real time.
    UsedOutside = 2,
    /// At this moment no thread can run until something outside happens.
    WaitingOutside = 4,
    /// The program has begun to exit.
    Exiting = 8,
    /// The clock ran faster than busy threads worked, and the program could
    /// tell: a wait ended or the clock was read afterwards.
    Hurried = 16,
    /// A thread lost the turn in code that Impact cannot see, and ran beside
    /// the others. The run need not repeat.
    LostTurn = 32,
    /// Serial mode: the run had a sleep, timeout or timer; a condition wait.
    HadDeadline = 64,
    HadConditionWait = 128,
  };
  int32_t Process;
  uint32_t Flags;
  /// Offset in Text of why Impact could not do its job, or 0. This is not a
  /// finding.
  uint32_t Failure;
  /// 1 + the step at which the script could not be followed, or 0.
  uint32_t DivergedStep;
  /// What that step's thread did instead; 0 if a constraint could not be met.
  ContextIndex DivergedAt;
  /// The thread that has the turn, in serial mode.
  ThreadIndex Current;
  /// Scheduling points passed, traced or not.
  uint64_t Steps;
  /// Serial mode: plain accesses, roughly; a short run says 0.
  uint64_t Accesses;
  /// Hash of every event's thread name and context key, in order.
  uint64_t ScheduleHash;
  /// Nanoseconds that the run took; virtual in serial mode.
  uint64_t Duration;
  /// The most steps in a row for which all threads only spun, counted as the
  /// option livelock_steps counts them.
  uint64_t LongestSpin;
  /// The longest that a thread which could run was kept waiting so that a sleep
  /// or timeout might end; the time at which that one ended; and the thread.
  uint64_t LongestDelay, DelayEnd;
  ThreadIndex DelayedThread;
  /// With LostTurn, where a thread first lost it.
  ContextIndex LostTurnAt;
};

struct Channel {
  /// These three keep their place in every release.
  uint32_t Magic;
  uint32_t Version;
  /// The runtime's ChannelVersion. If it is not Version, the runtime exits.
  uint32_t Attached;

  RunSummary Run;
#define IMPACT_COUNT(Name, Element, Capacity) uint32_t Name##Count;
  IMPACT_CHANNEL_ARRAYS(IMPACT_COUNT)
#undef IMPACT_COUNT
};

/// The file. Only the pages in use take memory.
struct ChannelMemory : Channel {
#define IMPACT_ARRAY(Name, Element, Capacity) alignas(8) Element Name[Capacity];
  IMPACT_CHANNEL_ARRAYS(IMPACT_ARRAY)
#undef IMPACT_ARRAY
};

inline constexpr size_t ChannelBytes = sizeof(ChannelMemory);

} // namespace impact::format

#endif
