// Forks and clones. A child is not searched, and must not wait for its parent's
// tasks.
#include "engine/Lifecycle.h"
#include "entry/interceptors/Interceptor.h"
#include "entry/startup/Fork.h"
#include "platform/Limits.h"
#include "platform/glibc/Threads.h"

#include <linux/sched.h>
#include <sched.h>
#include <unistd.h>

IMPACT_REAL(int, clone, int (*)(void *), void *, int, void *, ...);

namespace impact::rt {
namespace {

struct CloneCall {
  int (*Routine)(void *);
  void *Stack;
  int Flags;
  void *Argument;
  pid_t *ParentWord;
  void *Storage;
  pid_t *ChildWord;

  /// The caller's signal mask, for the child to start with.
  uint64_t Mask = 0;
  /// A futex word: the child has read this record, or could not be started.
  uint32_t IsOver = 0;
  pid_t Child = -1;
  int Error = 0;

  /// `Start` gets this record, and is to call the program's routine.
  int callReal(int (*Start)(void *)) {
    return REAL(clone)(Start, Stack, Flags, this, ParentWord, Storage,
                       ChildWord);
  }
  /// The kernel clears the word again when the child ends, so it is read first.
  void announceStart() {
    if (Flags & CLONE_PARENT_SETTID)
      Child = *ParentWord;
    announceOver();
  }
  void announceOver() {
    storeRelease(IsOver, 1);
    futexWake(IsOver);
  }
};

int startInCopiedMemory(void *Data) {
  auto &Call = *static_cast<CloneCall *>(Data);
  resumeChild();
  return Call.Routine(Call.Argument);
}

int cloneWithCopiedMemory(CloneCall &Call) {
  announceFork();
  prepareFork();
  int Child = Call.callReal(startInCopiedMemory);
  resumeParent();
  return static_cast<int>(showChildId(Child));
}

int startInSharedMemory(void *Data) {
  CloneCall Call = *static_cast<CloneCall *>(Data);
  static_cast<CloneCall *>(Data)->announceStart();
  changeSignalMask(SIG_SETMASK, Call.Mask);
  return Call.Routine(Call.Argument);
}

/// The child runs on its parent's thread-local variables, while the parent
/// waits.
int cloneWhileWaiting(CloneCall &Call) {
  Call.Mask = changeSignalMask(SIG_SETMASK, ProgramSignals);
  int Child = -1;
  lendThreadToChild([&] { Child = Call.callReal(startInSharedMemory); });
  changeSignalMask(SIG_SETMASK, Call.Mask);
  return Child;
}

void *lendThread(void *Data) {
  auto &Call = *static_cast<CloneCall *>(Data);
  lendThreadToChild([&] {
    // If the child starts, the record may be gone when this call returns.
    if (Call.callReal(startInSharedMemory) < 0) {
      Call.Error = errno;
      Call.announceOver();
    }
  });
  return nullptr;
}

/// The runtime could not tell a child that ran beside its parent, on the same
/// thread-local variables, from that parent. So a thread of the runtime's
/// starts the child, and waits in the parent's place.
int cloneFromSpareThread(CloneCall &Call) {
  pid_t *Wanted = Call.Flags & CLONE_PARENT_SETTID ? Call.ParentWord : nullptr;
  Call.Flags |= CLONE_VFORK | CLONE_PARENT_SETTID;
  Call.ParentWord = Wanted ? Wanted : &Call.Child;
  Call.Mask = currentSignalMask();
  if (!startRuntimeThread(lendThread, &Call))
    return failWith(EAGAIN);
  while (!loadAcquire(Call.IsOver))
    futexWait(Call.IsOver, 0);
  return Call.Error ? failWith(Call.Error) : Call.Child;
}

/// A system call that returns twice. Only a child that has its own copy of the
/// caller's stack can come back through the runtime.
template <typename Call>
long cloneBySystemCall(uint64_t Flags, uintptr_t Stack, Call Real) {
  return Flags & (CLONE_VM | CLONE_SETTLS) || Stack ? Real()
                                                    : forkWithHandlers(Real);
}

} // namespace
} // namespace impact::rt

using namespace impact::rt;

IMPACT_INTERCEPTOR(pid_t, fork, void) {
  announceFork();
  pid_t Child = REAL(fork)();
  if (Child < 0 && errno == EAGAIN)
    giveUpIfRuntimeTookThread(0);
  return static_cast<pid_t>(showChildId(Child));
}

// It becomes a fork, since the child of a vfork would share the parent's
// runtime state, and its turn.
IMPACT_REPLACEMENT(pid_t, vfork, void) { return fork(); }

IMPACT_INTERCEPTOR(pid_t, _Fork, void) { return forkWithHandlers(REAL(_Fork)); }

IMPACT_REPLACEMENT(int, clone, int (*Routine)(void *), void *Stack, int Flags,
                   void *Argument, pid_t *ParentWord, void *Storage,
                   pid_t *ChildWord) {
  CloneCall Call{Routine,    Stack,   Flags,    Argument,
                 ParentWord, Storage, ChildWord};
  // With thread-local variables of its own, a child is like any unknown thread.
  if (!Routine || !enterRuntime() || Flags & CLONE_SETTLS)
    return REAL(clone)(Routine, Stack, Flags, Argument, ParentWord, Storage,
                       ChildWord);
  if (!(Flags & CLONE_VM))
    return cloneWithCopiedMemory(Call);
  return Flags & CLONE_VFORK ? cloneWhileWaiting(Call)
                             : cloneFromSpareThread(Call);
}

IMPACT_SYSTEM_CALL(fork, void) {
  return forkWithHandlers([] { return realSyscall(SYS_fork); });
}

IMPACT_SYSTEM_CALL(vfork, void) { return systemCall_fork(); }

IMPACT_SYSTEM_CALL(clone, uint64_t Flags, uintptr_t Stack, pid_t *ParentWord,
                   pid_t *ChildWord, void *Storage) {
  return cloneBySystemCall(Flags, Stack, [&] {
    return realSyscall(SYS_clone, Flags, Stack, ParentWord, ChildWord, Storage);
  });
}

IMPACT_SYSTEM_CALL(clone3, const clone_args *Asked, size_t Size) {
  auto Real = [&] { return realSyscall(SYS_clone3, Asked, Size); };
  return Asked && Size >= CLONE_ARGS_SIZE_VER0
             ? cloneBySystemCall(Asked->flags, Asked->stack, Real)
             : Real();
}
