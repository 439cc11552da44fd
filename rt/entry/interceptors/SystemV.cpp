// System V semaphores and message queues. The only way to learn whether a call
// would block is to make it, so an engine that does the waiting repeats it with
// IPC_NOWAIT.
#include "entry/interceptors/Deadline.h"
#include "entry/interceptors/Descriptors.h"
#include "entry/interceptors/Interceptor.h"
#include "platform/glibc/Threads.h"

#include <sys/msg.h>
#include <sys/sem.h>

using namespace impact::rt;

namespace {

/// A call with IPC_NOWAIT. Any thread may make it on behalf of the waiting
/// task. Once it has gone through, it is not made again.
struct IpcAttempt {
  long Number, Arguments[5];
  /// The error of a call that would block.
  int Busy;
  mutable long Result = -Busy;
  mutable bool WasRefused = false;

  bool make() const {
    if (Result == -Busy)
      Result = systemCall(Number, Arguments[0], Arguments[1], Arguments[2],
                          Arguments[3], Arguments[4]);
    // A call that was valid has been waiting while its object was removed.
    if (Result == -EINVAL && WasRefused)
      Result = -EIDRM;
    WasRefused |= Result == -Busy;
    return Result != -Busy;
  }
};

long asArgument(const void *Pointer) { return reinterpret_cast<long>(Pointer); }

/// The objects have no descriptors, so all of them share one channel.
template <typename Call>
long callIpc(IpcAttempt Try, bool Waits, const timespec *Limit, Call Real) {
  Task *Self = enterRuntime();
  if (!Self)
    return Real();
  announceSend(*Self, -1);
  Wait Until{[](const Wait &Until) {
               return static_cast<const IpcAttempt *>(Until.Subject)->make();
             },
             &Try, 0, virtualTimeAfter(Limit),
             Wait::AsksKernel | Wait::Interruptible | Wait::Outside};
  if (Waits && Try.Number != SYS_semop) {
    Until.Flags |= Wait::Cancellable;
    testCancellation();
  }

  Operation Step = channelOperation(*Self, Action::Receive, -1);
  WaitResult Ending =
      approachUncancelled(*Self, Step, Waits ? &Until : nullptr);
  // A call that has gone through must return, or its message would be lost.
  if (Ending == WaitResult::Cancelled && (!Waits || Try.Result == -Try.Busy)) {
    actOnCancellation(*Self);
    Ending = approach(*Self, Step, Waits ? &Until : nullptr);
  }
  long Result = Try.Result;
  if (!Waits || Ending == WaitResult::LeftToCaller)
    Result = Real();
  else if (Result == -Try.Busy)
    Result = failWith(Ending == WaitResult::TimedOut ? EAGAIN : EINTR);
  else if (Result < 0)
    Result = failWith(static_cast<int>(-Result));
  Step.Flags |= Result < 0 ? Event::Failed : 0;
  Step.Changed = Result >= 0;
  commitTransfer(*Self, Step);
  return Result;
}

} // namespace

IMPACT_INTERCEPTOR(int, semtimedop, int Set, sembuf *Steps, size_t Count,
                   const timespec *Limit) {
  // Linux's default limit.
  constexpr size_t MostSteps = 500;
  sembuf NonBlocking[MostSteps];
  bool Waits =
      Steps && Count <= MostSteps && (!Limit || isValidDuration(*Limit));
  for (size_t Index = 0; Waits && Index < Count; ++Index) {
    NonBlocking[Index] = Steps[Index];
    NonBlocking[Index].sem_flg |= IPC_NOWAIT;
    Waits = !(Steps[Index].sem_flg & IPC_NOWAIT);
  }
  return static_cast<int>(
      callIpc({SYS_semop, {Set, asArgument(NonBlocking), long(Count)}, EAGAIN},
              Waits, Waits ? Limit : nullptr,
              [&] { return REAL(semtimedop)(Set, Steps, Count, Limit); }));
}

IMPACT_REPLACEMENT(int, semop, int Set, sembuf *Steps, size_t Count) {
  return impact_semtimedop(Set, Steps, Count, nullptr);
}

// semctl is an event, since it can read a value, or set one and so wake a
// waiter.
IMPACT_REAL(int, semctl, int, int, int, ...);

IMPACT_REPLACEMENT(int, semctl, int Set, int Index, int Command, void *Value) {
  return static_cast<int>(callIpc({}, false, nullptr, [&] {
    return REAL(semctl)(Set, Index, Command, Value);
  }));
}

IMPACT_INTERCEPTOR(int, msgctl, int Queue, int Command, msqid_ds *Status) {
  return static_cast<int>(callIpc({}, false, nullptr, [&] {
    return REAL(msgctl)(Queue, Command, Status);
  }));
}

IMPACT_INTERCEPTOR(int, msgsnd, int Queue, const void *Message, size_t Size,
                   int Flags) {
  return static_cast<int>(
      callIpc({SYS_msgsnd,
               {Queue, asArgument(Message), long(Size), Flags | IPC_NOWAIT},
               EAGAIN},
              !(Flags & IPC_NOWAIT), nullptr,
              [&] { return REAL(msgsnd)(Queue, Message, Size, Flags); }));
}

IMPACT_INTERCEPTOR(ssize_t, msgrcv, int Queue, void *Message, size_t Size,
                   long Type, int Flags) {
  return callIpc(
      {SYS_msgrcv,
       {Queue, asArgument(Message), long(Size), Type, Flags | IPC_NOWAIT},
       ENOMSG},
      !(Flags & IPC_NOWAIT), nullptr,
      [&] { return REAL(msgrcv)(Queue, Message, Size, Type, Flags); });
}

IMPACT_SYSTEM_CALL_ALIAS(semop);
IMPACT_SYSTEM_CALL_ALIAS(semtimedop);
IMPACT_SYSTEM_CALL_ALIAS(semctl);
IMPACT_SYSTEM_CALL_ALIAS(msgctl);
IMPACT_SYSTEM_CALL_ALIAS(msgsnd);
IMPACT_SYSTEM_CALL_ALIAS(msgrcv);
