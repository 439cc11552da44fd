// An input is something that a process has learned from outside itself, such as
// the bytes from a socket. A serial run records its inputs, and a replay gives
// them to the program in place of the real ones.
// Files store these enumerators: append, never renumber.
#ifndef IMPACT_FORMAT_INPUT_H
#define IMPACT_FORMAT_INPUT_H

#include "impact/format/Event.h"

#include <cstdint>

namespace impact::format {

// Enumerator, words for people. The comment lists the pieces of Input's data.
#define IMPACT_INPUT_KINDS(X)                                                  \
  X(ProcessId, "process ID")        /* none; the result is the ID */           \
  X(ParentId, "parent's ID")        /* likewise */                             \
  X(ThreadId, "thread ID")          /* likewise */                             \
  X(Clock, "clock reading")         /* none; the result is the nanoseconds */  \
  X(Signal, "signal")               /* siginfo_t */                            \
  X(Receive, "receive")             /* the bytes; sender and control data */   \
  X(Send, "send")                   /* the bytes; how many were offered */     \
  X(StreamWait, "wait of a stream") /* none */                                 \
  X(Poll, "poll")                   /* which descriptors are ready */          \
  X(Accept, "accept")               /* the peer's address */                   \
  X(Connect, "connect")             /* whether the peer is this process */     \
  X(SocketChange, "change of a socket") /* none: bind, listen and the like */  \
  X(SocketQuery, "query of a socket")   /* the answer */                       \
  X(AddressLookup, "address look-up")   /* the fields of each addrinfo */      \
  X(Spawn, "start of a child")          /* its ID */                           \
  X(ChildWait, "wait for a child")      /* its status and use of resources */  \
  X(Command, "end of a command")        /* none: system and pclose */          \
  X(Kill, "signal to a process")        /* none */                             \
  X(SignalWait, "wait for a signal")    /* siginfo_t */                        \
  X(Turn, "turn") /* none: a thread of another process has run */

enum class InputKind : uint8_t {
#define IMPACT_ENUMERATOR(Name, Words) Name,
  IMPACT_INPUT_KINDS(IMPACT_ENUMERATOR)
#undef IMPACT_ENUMERATOR
};

inline constexpr const char *InputWords[] = {
#define IMPACT_WORDS(Name, Words) Words,
    IMPACT_INPUT_KINDS(IMPACT_WORDS)
#undef IMPACT_WORDS
};

constexpr const char *describe(InputKind Kind) {
  return InputWords[static_cast<int>(Kind)];
}
/// An ID is the same whenever it is asked for, so it fits any schedule.
constexpr bool isId(InputKind Kind) { return Kind <= InputKind::ThreadId; }

/// Names a process in every run, by how it was started. The one that is
/// searched is 0.
using ProcessName = uint32_t;

/// A replay finds an input by its thread and its rank among that thread's, and
/// not by any address, so it fits a rebuilt program.
struct Input {
  enum : uint8_t {
    /// The call has returned. Otherwise it has neither a result nor data.
    Finished = 1,
    /// A signal handler made the call.
    InHandler = 2,
  };
  /// The virtual time at which the call returned.
  uint64_t Time;
  /// In the kernel's form: an error is negative. For a Signal, the number of
  /// handlers that its thread had run before.
  int64_t Result;
  ProcessName Process;
  ThreadName Thread;
  /// The same thread, as reports number it.
  ThreadIndex ThreadNumber;
  /// Negative for a call that is not on one descriptor.
  int32_t Descriptor;
  /// How many events a Turn, or a call on a descriptor, has made. For a Clock,
  /// how many readings its thread had made before the first that is saved.
  uint32_t Events;
  /// Its data, as a range of the run's input bytes. That is a series of pieces,
  /// each a PieceSize and so many bytes.
  uint32_t Offset, Size;
  InputKind Kind;
  uint8_t Flags;
  uint16_t Reserved;
};
using PieceSize = uint32_t;

static_assert(sizeof(Input) == 48);

/// The highest value of the option max_input.
inline constexpr uint32_t MostInputMebibytes = 512;

} // namespace impact::format

#endif
