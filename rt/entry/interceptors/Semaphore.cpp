#include "entry/interceptors/Acquire.h"
#include "platform/glibc/Threads.h"

#include <semaphore.h>

IMPACT_REAL(int, sem_wait, sem_t *);
IMPACT_REAL(int, sem_trywait, sem_t *);
IMPACT_REAL(int, sem_clockwait, sem_t *, clockid_t, const timespec *);
IMPACT_REAL(int, sem_getvalue, sem_t *, int *);

namespace impact::rt {
namespace {

int valueOfSemaphore(const void *Semaphore) {
  int Value = 0;
  REAL(sem_getvalue)
  (static_cast<sem_t *>(const_cast<void *>(Semaphore)), &Value);
  return Value;
}

int takeSemaphore(sem_t *Semaphore, Deadline Limit, bool IsTry) {
  int SavedError = errno;
  auto Try = [&] {
    return REAL(sem_trywait)(Semaphore) == 0 ? 0
           : errno == EAGAIN                 ? EBUSY
                                             : errno;
  };
  auto Block = [&](const timespec *Time) {
    return (Time ? REAL(sem_clockwait)(Semaphore, Limit.Clock, Time)
                 : REAL(sem_wait)(Semaphore)) == 0
               ? 0
               : errno;
  };
  int Result = 0;
  // glibc refuses a wrong deadline even if it need not wait.
  if (Task *Self = enterRuntime(); Self && Limit.isValid()) {
    if (!IsTry)
      testCancellation();
    Operation Taking = operationOnPrimitive(*Self, Action::Take, Semaphore);
    Acquisition How{
        [](const Wait &Until) { return valueOfSemaphore(Until.Subject) > 0; },
        Limit, IsTry, Wait::Cancellable | Wait::Interruptible};
    if (!Limit.Time)
      How.Flags |= Wait::Restartable;
    if (isSharedPrimitive(Semaphore) || mayGetOutsideSignal())
      How.Flags |= Wait::Outside;
    Result = acquire(*Self, Taking, How, Try, Block);
    Taking.Changed = Result == 0;
    Taking.Argument = valueOfSemaphore(Semaphore);
    commit(*Self, Taking);
  } else {
    Result = IsTry ? Try() : Block(Limit.Time);
  }
  errno = SavedError;
  return Result == 0 ? 0 : failWith(Result == EBUSY ? EAGAIN : Result);
}

} // namespace
} // namespace impact::rt

using namespace impact::rt;

IMPACT_REPLACEMENT(int, sem_wait, sem_t *Semaphore) {
  return takeSemaphore(Semaphore, {}, false);
}

IMPACT_REPLACEMENT(int, sem_trywait, sem_t *Semaphore) {
  return takeSemaphore(Semaphore, {}, true);
}

IMPACT_REPLACEMENT(int, sem_timedwait, sem_t *Semaphore, const timespec *Time) {
  return takeSemaphore(Semaphore, {Time}, false);
}

IMPACT_REPLACEMENT(int, sem_clockwait, sem_t *Semaphore, clockid_t Clock,
                   const timespec *Time) {
  return takeSemaphore(Semaphore, {Time, Clock}, false);
}

IMPACT_INTERCEPTOR(int, sem_post, sem_t *Semaphore) {
  if (Task *Self = enterRuntime()) {
    Operation Post = operationOnPrimitive(*Self, Action::Post, Semaphore);
    approach(*Self, Post);
    Post.Changed = true;
    Post.Argument = valueOfSemaphore(Semaphore) + 1U;
    commit(*Self, Post);
  }
  return REAL(sem_post)(Semaphore);
}

IMPACT_REPLACEMENT(int, sem_getvalue, sem_t *Semaphore, int *Value) {
  if (Task *Self = enterRuntime()) {
    Operation Look = operationOnPrimitive(*Self, Action::Acquire, Semaphore);
    approach(*Self, Look);
    int Result = REAL(sem_getvalue)(Semaphore, Value);
    commit(*Self, Look);
    return Result;
  }
  return REAL(sem_getvalue)(Semaphore, Value);
}

IMPACT_INTERCEPTOR(sem_t *, sem_open, const char *Name, int Flags, mode_t Mode,
                   unsigned Value) {
  sem_t *Opened = REAL(sem_open)(Name, Flags, Mode, Value);
  // glibc maps a name only once, however often it is opened.
  if (Opened != SEM_FAILED && !ThisProcess.SharedMemory.contains(Opened))
    ThisProcess.SharedMemory.add(Opened, sizeof *Opened);
  return Opened;
}
