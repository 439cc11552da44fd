// The one event type, and the contexts that say where an event happened.
// Files store these enumerators: append, never renumber.
#ifndef IMPACT_FORMAT_EVENT_H
#define IMPACT_FORMAT_EVENT_H

#include "impact/format/Hash.h"
#include "impact/format/Memory.h"

#include <cstdint>

namespace impact::format {

// Enumerator, words for people. The comment says what Event::Object is.
#define IMPACT_ACTIONS(X)                                                      \
  X(Call, "call")                  /* only in contexts: an inner frame */      \
  X(Read, "read")                  /* address; Argument is the size */         \
  X(Write, "write")                /* likewise */                              \
  X(Free, "free")                  /* likewise; counts as a write */           \
  X(Allocate, "allocation")        /* likewise; never traced */                \
  X(AtomicLoad, "atomic load")     /* likewise */                              \
  X(AtomicStore, "atomic store")   /* likewise */                              \
  X(AtomicUpdate, "atomic update") /* likewise */                              \
  X(Fence, "fence")                /* 0; only seq_cst, under weak memory */    \
  X(Lock, "lock")                  /* any kind of lock, once and guard */      \
  X(Unlock, "unlock")              /* the lock */                              \
  X(LockShared, "read-lock")       /* the lock */                              \
  X(UnlockShared, "read-unlock")   /* the lock */                              \
  X(Wait, "wait")                  /* condition variable or futex word */      \
  X(Wake, "wake-up")               /* the same; see Event::Argument */         \
  X(Signal, "signal")              /* the same */                              \
  X(Broadcast, "broadcast")        /* the same */                              \
  X(Take, "semaphore wait")        /* semaphore; Argument is its new value */  \
  X(Post, "semaphore post")        /* likewise */                              \
  X(Arrive, "barrier arrival")     /* barrier */                               \
  X(Leave, "barrier exit")         /* barrier */                               \
  X(Acquire, "acquire")            /* any address: order without blocking */   \
  X(Release, "release")            /* likewise */                              \
  X(Initialise, "initialisation")  /* a primitive */                           \
  X(Destroy, "destruction")        /* a primitive */                           \
  X(Create, "thread creation")     /* index of the new thread */               \
  X(Start, "thread start")         /* index of the thread itself */            \
  X(Finish, "thread end")          /* likewise */                              \
  X(Join, "join")                  /* index of the joined thread */            \
  X(Interrupt, "thread signal")    /* index of the cancelled or signalled */   \
  X(Send, "send")                  /* a channel through the kernel */          \
  X(Receive, "receive")            /* likewise; 0 for a wait on several */     \
  X(Sleep, "sleep")                /* 0; a Wake follows */                     \
  X(Yield, "yield")                /* 0 */                                     \
  X(Observe, "observed call")      /* the user's resource, or 0 */             \
  X(Return, "observed return")     /* likewise */                              \
  X(Exit, "exit")                  /* 0; exit() or the return from main */     \
  X(Terminate, "final exit")       /* 0; after the last destructor */          \
  X(Handle, "signal handler")      /* 0; Argument is the signal's number */    \
  X(Enter, "start of a wait") /* 0; a handler here is too early to end it */   \
  X(Fork, "fork") /* 0; the child gets the other threads' locks as they are */

enum class Action : uint8_t {
#define IMPACT_ENUMERATOR(Name, Words) Name,
  IMPACT_ACTIONS(IMPACT_ENUMERATOR)
#undef IMPACT_ENUMERATOR
};

inline constexpr const char *ActionWords[] = {
#define IMPACT_WORDS(Name, Words) Words,
    IMPACT_ACTIONS(IMPACT_WORDS)
#undef IMPACT_WORDS
};

constexpr const char *describe(Action What) {
  return ActionWords[static_cast<int>(What)];
}
constexpr bool isPlainAccess(Action What) {
  return What >= Action::Read && What <= Action::Free;
}
constexpr bool isAtomicAccess(Action What) {
  return What >= Action::AtomicLoad && What <= Action::AtomicUpdate;
}
constexpr bool isAccess(Action What) {
  return isPlainAccess(What) || isAtomicAccess(What);
}
constexpr bool isLockAcquisition(Action What) {
  return What == Action::Lock || What == Action::LockShared;
}
/// Whether Event::Object is the index of a thread.
constexpr bool namesThread(Action What) {
  return What >= Action::Create && What <= Action::Interrupt;
}
/// Whether the action leaves its object as it was, whatever its outcome.
constexpr bool onlyReads(Action What) {
  return What == Action::Read || What == Action::AtomicLoad ||
         What == Action::Acquire;
}

/// Names a context within one run; 0 is the empty context.
using ContextIndex = uint32_t;
/// Names a context in every run, and in every build that has its sites.
using ContextKey = uint64_t;
/// Counts threads in order of creation within one run; 0 is the main thread.
using ThreadIndex = uint32_t;
/// Names a thread in every run: a hash of its parent's name and its rank among
/// the parent's children. Never 0.
using ThreadName = uint32_t;

constexpr ContextKey extendKey(ContextKey Parent, uint64_t Site, Action What) {
  return combine(combine(Parent, Site), static_cast<uint64_t>(What));
}

/// A node of the calling-context tree. Inlined calls have nodes too. The
/// context of an event is a leaf with the event's action; its site is 0 if an
/// interceptor saw the event, and then the parent is the call.
struct Context {
  enum : uint8_t {
    /// Its site is in the plan's racy sites, so it is a scheduling point.
    Racy = 1,
  };
  ContextKey Key;
  uint64_t Site;
  ContextIndex Parent;
  /// Where to hold a thread to delay this leaf without blocking the others:
  /// the acquisition of the outermost lock held, else the thread's latest
  /// scheduling point (itself, if it is one). As first seen in the run.
  ContextIndex Anchor;
  /// Offset in the run's text of the global variable first touched here, or 0.
  uint32_t ObjectName;
  Action What;
  uint8_t Flags;
  /// Nonzero if it has also touched something outside the variable ObjectName.
  /// Known only in runs that record behaviours.
  uint16_t TouchesOthers;
};

/// Something that a thread did, stamped when it took effect. A condition wait
/// is Wait, Unlock, Wake, Lock. The trace holds the scheduling points:
/// synchronisation, atomics, and plain accesses at racy sites.
struct Event {
  enum : uint8_t {
    /// The form that does not block.
    Try = 1,
    /// A try or compare-exchange that failed, or a wait that timed out.
    Failed = 2,
    /// A Wake with neither a signal nor a timeout behind it, or a weak
    /// compare-exchange that failed although it found what it expected.
    Spurious = 4,
    /// An atomic with relaxed order.
    Relaxed = 8,
    /// The thread held a lock as it came here.
    UnderLock = 16,
    /// The thread came here again while nothing had changed.
    Spinning = 32,
    /// A signal handler did it.
    InHandler = 64,
    /// A stale read of the value that came before any atomic store.
    ReadsFirstValue = 128,
  };
  /// Bits of the Argument of a Lock or LockShared.
  enum : uint32_t {
    /// New readers of this lock wait behind a waiting writer.
    PrefersWriters = 1,
    /// With Try and Failed: the writer finds such a lock taken, and begins to
    /// wait. Its next event is the acquisition.
    JoinsQueue = 2,
  };
  uint64_t Object;
  /// Nanoseconds since the start; virtual in serial mode.
  uint64_t Time;
  /// Nanoseconds for which the thread was blocked before this.
  uint64_t Waited;
  /// Hash of the data that the options add to the global state after the event.
  /// Under measure_blocks, the real nanoseconds of the block before it instead.
  uint64_t State;
  ContextIndex Where;
  ThreadIndex Thread;
  /// For Wake, 1 + the trace position of the event that caused it, or 0.
  uint32_t Argument;
  Action What;
  uint8_t Flags;
  uint16_t Cpu;

  // For atomics. Replay files have these from version 4 on.

  /// How many newer stores a read has missed.
  uint8_t Age = 0;
  /// For a compare-exchange that failed, its order for that case.
  MemoryOrder Order = {};
  /// What a read was offered besides the newest store.
  WeakOffers Offers = 0;
  uint32_t Reserved = 0;
};

constexpr bool failsSpuriously(const Event &Done) {
  return Done.What == Action::AtomicUpdate && Done.Flags & Event::Spurious;
}
/// A *weak read* is what sequential consistency rules out: a stale read, or a
/// spurious failure.
constexpr bool isWeakRead(const Event &Done) {
  return Done.Age > 0 || failsSpuriously(Done);
}
constexpr bool writesAtomically(const Event &Done) {
  return isAtomicAccess(Done.What) && Done.What != Action::AtomicLoad &&
         !(Done.Flags & Event::Failed);
}

/// Whether the event is the end of a whole sleep, or a wait that timed out. A
/// futex wait that fails has not begun to wait.
constexpr bool ranOutOfTime(const Event &Done) {
  return (Done.Flags & (Event::Failed | Event::Try)) == Event::Failed &&
         !isAtomicAccess(Done.What) && Done.What != Action::Wait;
}

constexpr bool joinsQueue(const Event &Done) {
  return Done.What == Action::Lock && (Done.Argument & Event::JoinsQueue) != 0;
}

static_assert(sizeof(Context) == 32 && sizeof(Event) == 56);

} // namespace impact::format

#endif
