// The shared memory between the driver and a run, where a crash cannot lose
// the evidence. Both sides must be of one release.
//
// The driver makes a sparse file of channelBytes() and starts the program with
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
// Any later process finds the file by ChannelPathVariable, and uses only the
// parts that Processes.h describes.
//
// Before each run the driver writes the plan and Channel::Setup, and zeroes the
// summaries, Channel::Excused and the counts of the evidence arrays.
#ifndef IMPACT_FORMAT_CHANNEL_H
#define IMPACT_FORMAT_CHANNEL_H

#include "impact/format/Choice.h"
#include "impact/format/Enumeration.h"
#include "impact/format/Event.h"
#include "impact/format/Evidence.h"
#include "impact/format/Plan.h"
#include "impact/format/Processes.h"

#include <cstddef>
#include <cstdint>

namespace impact::format {

inline constexpr char ChannelVariable[] = "IMPACT_CHANNEL";
/// A path to the same file, for a process that does not have the descriptor.
inline constexpr char ChannelPathVariable[] = "IMPACT_CHANNEL_PATH";
inline constexpr uint32_t ChannelMagic = 0x48434d49; // "IMCH"
inline constexpr uint32_t ChannelVersion = 9;
/// A program with the runtime has this section, which holds ChannelVersion.
inline constexpr char RuntimeSection[] = "impact_runtime";

inline constexpr uint32_t MostEvents = 1 << 24, MostSteps = 1 << 18;

// Name, element, full capacity.
#define IMPACT_PLAN_ARRAYS(X)                                                  \
  X(Options, char, 1 << 16)       /* applied after IMPACT_OPTIONS; no NUL */   \
  X(RacySites, uint64_t, 1 << 16) /* site IDs, sorted */                       \
  X(Holds, Hold, MaxHolds)                                                     \
  X(WeakReads, WeakRead, MaxWeakReads)                                         \
  X(PlannedChoices, ChoiceRecord, 1 << 24) /* answers to give again */         \
  X(Enumeration, EnumerationSetup, 1)      /* empty in any other search */     \
  X(PlannedSteps, PlannedStep, MostSteps)                                      \
  X(KnownLoops, LoopVerdict, 1 << 12)                                          \
  X(PostponedSteps, StepName, 1 << 12)                                         \
  X(ScriptThreads, ScriptThread, 1 << 20)                                      \
  X(ScriptSteps, ScriptStep, 1 << 24)                                          \
  X(ScriptPrerequisites, uint32_t, 1 << 25)
// Text comes first in the file, so that a runtime which cannot map the rest can
// still say why.
#define IMPACT_EVIDENCE_ARRAYS(X)                                              \
  X(Text, char, 1 << 23)        /* NUL-terminated strings; offset 0 is "" */   \
  X(Contexts, Context, 1 << 18) /* parents come before their children */       \
  X(Events, Event, MostEvents)                                                 \
  X(Choices, ChoiceRecord, 1 << 24)                                            \
  X(Steps, StepRecord, MostSteps)                                              \
  X(StepClocks, uint32_t, 1 << 22)                                             \
  X(Threads, ThreadRecord, 1 << 22)                                            \
  X(Behaviours, Behaviour, 1 << 21)                                            \
  X(Races, Race, 1 << 14)                                                      \
  X(Findings, Finding, 1 << 10)                                                \
  X(Parties, Party, 1 << 16)                                                   \
  X(Blocked, BlockedThread, 1 << 12)                                           \
  X(HoldOutcomes, HoldOutcome, MaxHolds)                                       \
  X(Warnings, char, 1 << 14) /* lines for the user */                          \
  X(Inputs, Input, 1 << 22)  /* in a replay, the driver writes these two */    \
  X(InputBytes, char, MostInputMebibytes << 20)                                \
  X(SocketFiles, char, 1 << 14)  /* paths of Unix sockets, each with a NUL */  \
  X(Programs, uint32_t, 1 << 14) /* hashes of the other processes' programs */ \
  X(OtherFrames, OtherFrame, 1 << 11)                                          \
  X(OtherText, char, 1 << 18)
// These two only grow. A run appends the tables of the libraries that it loads,
// and the names of the environment variables that it asks for, each with a NUL.
#define IMPACT_CHANNEL_ARRAYS(X)                                               \
  IMPACT_EVIDENCE_ARRAYS(X)                                                    \
  IMPACT_PLAN_ARRAYS(X)                                                        \
  X(Variables, char, 1 << 16)                                                  \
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
    /// Serial mode: the run had a sleep, timeout or timer; it had a condition
    /// wait; it read the clock.
    HadDeadline = 64,
    HadConditionWait = 128,
    ReadClock = 256,
    /// Serial mode: a handler ran for a signal from another process.
    HadOutsideSignal = 512,
    /// Serial mode: a timer sent a signal, or a delay could have made it.
    HadTimerSignal = 1024,
    /// Serial mode: the program has used an order other than seq_cst, or a weak
    /// compare-exchange, so the memory model may matter.
    HadWeakAtomic = 2048,
    /// Serial mode: the program has asked for random numbers.
    DrewRandom = 4096,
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
  EnumerationOutcome Enumerated;
};

struct Channel {
  /// These three keep their place in every release.
  uint32_t Magic;
  uint32_t Version;
  /// The runtime's ChannelVersion. If it is not Version, the runtime exits.
  uint32_t Attached;

  /// How often the capacity of each large array is halved. At its full size
  /// the file is near 3 GB, which is more than many a ulimit allows.
  uint32_t Halvings;
  /// Nonzero if the runtime has ended a run that could not go on, and that is
  /// to pass whatever the exit status.
  uint32_t Excused;

  RunSummary Run;
  RunSetup Setup;
  SharedSummary Shared;
  OtherFinding Other;
#define IMPACT_COUNT(Name, Element, Capacity) uint32_t Name##Count;
  IMPACT_CHANNEL_ARRAYS(IMPACT_COUNT)
#undef IMPACT_COUNT
};

inline constexpr unsigned MostHalvings = 8;

/// One array of a channel.
template <typename Element> struct ChannelArray {
  Element *Items;
  uint32_t *Count;
  uint32_t Capacity;

  static constexpr uint32_t capacity(uint32_t Full, unsigned Halvings) {
    constexpr size_t LargestUnhalved = size_t{8} << 20;
    return Full * sizeof(Element) <= LargestUnhalved ? Full : Full >> Halvings;
  }
  /// Rounded up, so that the next array is aligned.
  static constexpr size_t bytes(uint32_t Full, unsigned Halvings) {
    return (capacity(Full, Halvings) * sizeof(Element) + 7) / 8 * 8;
  }
};

/// The size of the file. Only the pages in use take memory.
constexpr size_t channelBytes(unsigned Halvings) {
  size_t Bytes = sizeof(Channel);
#define IMPACT_ADD(Name, Element, Capacity)                                    \
  Bytes += ChannelArray<Element>::bytes(Capacity, Halvings);
  IMPACT_CHANNEL_ARRAYS(IMPACT_ADD)
#undef IMPACT_ADD
  return Bytes;
}

/// The fewest halvings with which the file fits in `Bytes`, or MostHalvings.
constexpr unsigned halvingsToFit(uint64_t Bytes) {
  unsigned Halvings = 0;
  while (Halvings < MostHalvings && channelBytes(Halvings) > Bytes)
    ++Halvings;
  return Halvings;
}

/// Channels take this share of a limited address space. The rest is for the
/// program and its shadow memory.
constexpr uint64_t channelShare(uint64_t Limit) { return Limit / 16; }

/// Where the parts of a mapped file lie. The arrays follow the header.
struct ChannelMemory {
  Channel *Header;
#define IMPACT_ARRAY(Name, Element, Capacity) ChannelArray<Element> Name;
  IMPACT_CHANNEL_ARRAYS(IMPACT_ARRAY)
#undef IMPACT_ARRAY
};

inline ChannelMemory layOutChannel(void *Start, unsigned Halvings) {
  ChannelMemory Memory{};
  Memory.Header = static_cast<Channel *>(Start);
  char *Next = static_cast<char *>(Start) + sizeof(Channel);
#define IMPACT_PLACE(Name, Element, Capacity)                                  \
  Memory.Name = {reinterpret_cast<decltype(Memory.Name.Items)>(Next),          \
                 &Memory.Header->Name##Count,                                  \
                 ChannelArray<Element>::capacity(Capacity, Halvings)};         \
  Next += ChannelArray<Element>::bytes(Capacity, Halvings);
  IMPACT_CHANNEL_ARRAYS(IMPACT_PLACE)
#undef IMPACT_PLACE
  return Memory;
}

} // namespace impact::format

#endif
