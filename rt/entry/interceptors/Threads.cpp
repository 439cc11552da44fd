#include "entry/interceptors/Threads.h"

#include "engine/Lifecycle.h"
#include "engine/Modes.h"
#include "entry/interceptors/Interceptor.h"
#include "entry/startup/Startup.h"
#include "platform/Limits.h"
#include "platform/glibc/Threads.h"
#include "platform/x86/Cleanup.h"

#include <csignal>

IMPACT_REAL(int, pthread_tryjoin_np, pthread_t, void **);
IMPACT_REAL(int, pthread_clockjoin_np, pthread_t, void **, clockid_t,
            const timespec *);

namespace impact::rt {
namespace {

void *runThread(void *Data) {
  const auto &Launch = static_cast<KernelThread *>(Data)->Launch;
  beginThread(*Launch.Self, Launch.StackSize);
  return callRoutine(*Launch.Self);
}

size_t stackSizeOf(const pthread_attr_t *Attributes) {
  pthread_attr_t Defaults{};
  size_t Size = 0;
  pthread_attr_getstacksize(Attributes ? Attributes : &Defaults, &Size);
  return Size;
}

int joinForReal(pthread_t Handle, void **Result, Deadline Limit, bool IsTry) {
  if (IsTry)
    return REAL(pthread_tryjoin_np)(Handle, Result);
  return Limit.Time ? REAL(pthread_clockjoin_np)(Handle, Result, Limit.Clock,
                                                 Limit.Time)
                    : REAL(pthread_join)(Handle, Result);
}

/// Returns an error number.
int awaitThread(Task &Self, Operation &Join, pthread_t Handle, void **Result,
                Deadline Limit) {
  bool IsTry = Join.Flags & Event::Try;
  auto HasEnded = [](const Wait &Until) {
    return static_cast<const Task *>(Until.Subject)->Finished;
  };
  Wait Until{HasEnded, Join.Peer, 0, Limit.virtualTime(), Wait::Cancellable};
  bool HasWaited = approach(Self, Join, IsTry ? nullptr : &Until) !=
                   WaitResult::LeftToCaller;
  const format::ScriptStep *Step = engine().dictatedStep(Self);
  if (HasWaited ? !Join.Peer->Finished : Step && Step->Flags & Event::Failed)
    return IsTry ? EBUSY : ETIMEDOUT;
  if (const auto &Pooled = Join.Peer->Thread->Pooled; Pooled.IsKept) {
    if (Result)
      *Result = Pooled.Result;
    return 0;
  }
  // The task has ended, but its thread may still be exiting, so even a try or
  // timed join makes the blocking call.
  if (HasWaited || Step)
    return REAL(pthread_join)(Handle, Result);
  return callBlocking(Self, !Limit.Time, [&] {
    return joinForReal(Handle, Result, Limit, IsTry);
  });
}

} // namespace

int createThread(pthread_t *Handle, const pthread_attr_t *Attributes,
                 void *(*Routine)(void *), void *Argument) {
  // A library's constructor may create a thread before the runtime's
  // constructor has run.
  startRun();
  Task *Self = enterRuntime();
  if (!Self)
    return REAL(pthread_create)(Handle, Attributes, Routine, Argument);
  engine().prepareForThread();

  Task &Child = prepareThread(*Self);
  ThreadIndex Index = Child.Index;
  int State = PTHREAD_CREATE_JOINABLE;
  if (Attributes)
    pthread_attr_getdetachstate(Attributes, &State);
  Child.Detached = State == PTHREAD_CREATE_DETACHED;

  BusyScope Busy(*Self);
  size_t StackSize = stackSizeOf(Attributes);
  Child.Thread->Launch = {&Child, StackSize, Routine, Argument};
  int Result = 0;
  if (pthread_t Pooled =
          Attributes ? 0 : Engines.Serial.Pool.tryStarting(Child))
    *Handle = Pooled;
  else
    Result = REAL(pthread_create)(Handle, Attributes, runThread, Child.Thread);
  if (Result == EAGAIN)
    giveUpIfRuntimeTookThread(StackSize);
  if (Result != 0) {
    abandonThread(Child);
    return Result;
  }
  // Read *Handle only if the new thread has not set its own handle. If it has,
  // it may also have ended and freed *Handle.
  Locked Guard(Tasks.Lock);
  if (Child.Index == Index && !Child.Thread->Handle)
    setHandle(Child, *Handle);
  return 0;
}

int joinThread(pthread_t Handle, void **Result, Deadline Limit, bool IsTry) {
  Task *Self = enterRuntime();
  if (!Self || !Limit.isValid())
    return joinForReal(Handle, Result, Limit, IsTry);
  Operation Join = makeOperation(Action::Join);
  Join.Flags = IsTry ? Event::Try : 0;
  bool IsContested = false;
  {
    BusyScope Busy(*Self);
    Locked Guard(Tasks.Lock);
    Join.Peer = findTask(Handle, &Join.Cause);
    if (Join.Peer && (Join.Peer == Self || Join.Peer->Detached))
      Join.Peer = nullptr;
    IsContested = Join.Peer && exchange(Join.Peer->BeingJoined, true);
  }
  if (IsContested || Join.Cause.Where != 0) {
    Join.Peer = nullptr;
    Join.Flags |= Event::Failed;
    perform(*Self, Join);
    return IsContested ? EINVAL : ESRCH;
  }
  if (!Join.Peer)
    return joinForReal(Handle, Result, Limit, IsTry);

  Join.Object = Join.Peer->Index;
  auto StopJoining = [&] { storeRelaxed(Join.Peer->BeingJoined, false); };
  int Error = callWithCleanup(
      [&] { return awaitThread(*Self, Join, Handle, Result, Limit); },
      StopJoining);
  Join.Flags |= Error ? Event::Failed : 0;
  Join.Changed = !Error;
  commit(*Self, Join);
  if (Error)
    return StopJoining(), Error;
  BusyScope Busy(*Self);
  Locked Guard(Tasks.Lock);
  detachTask(*Join.Peer, {Self->Index, Join.Where});
  if (Join.Peer->Thread->Pooled.IsKept)
    Engines.Serial.Pool.takeBack(*Join.Peer);
  return 0;
}

int detachThread(pthread_t Handle) {
  if (Task *Self = enterRuntime()) {
    BusyScope Busy(*Self);
    Locked Guard(Tasks.Lock);
    if (Task *Target = findTask(Handle); Target && !Target->Detached) {
      Engines.Serial.Pool.giveUp(*Target->Thread);
      detachTask(*Target);
    }
  }
  return REAL(pthread_detach)(Handle);
}

} // namespace impact::rt

using namespace impact::rt;

IMPACT_REPLACEMENT(int, pthread_create, pthread_t *Handle,
                   const pthread_attr_t *Attributes, void *(*Routine)(void *),
                   void *Argument) {
  return createThread(Handle, Attributes, Routine, Argument);
}

IMPACT_REPLACEMENT(int, pthread_join, pthread_t Handle, void **Result) {
  return joinThread(Handle, Result);
}

IMPACT_REPLACEMENT(int, pthread_tryjoin_np, pthread_t Handle, void **Result) {
  return joinThread(Handle, Result, {}, /*IsTry=*/true);
}

IMPACT_REPLACEMENT(int, pthread_timedjoin_np, pthread_t Handle, void **Result,
                   const timespec *Time) {
  return joinThread(Handle, Result, {Time});
}

IMPACT_REPLACEMENT(int, pthread_clockjoin_np, pthread_t Handle, void **Result,
                   clockid_t Clock, const timespec *Time) {
  return joinThread(Handle, Result, {Time, Clock});
}

IMPACT_REPLACEMENT(int, pthread_detach, pthread_t Handle) {
  return detachThread(Handle);
}
