// Cancellation. glibc only ever sees the deferred kind, so that no thread ends
// inside the runtime. The engine carries out the asynchronous kind.
#include "entry/interceptors/Interceptor.h"
#include "entry/interceptors/Signals.h"
#include "platform/glibc/Threads.h"

#include <pthread.h>

using namespace impact::rt;

IMPACT_INTERCEPTOR(int, pthread_cancel, pthread_t Handle) {
  Task *Self = enterRuntime();
  Task *Target = Self ? announceInterrupt(*Self, Handle) : nullptr;
  int Result = REAL(pthread_cancel)(Handle);
  if (Target)
    engine().cancel(*Self, *Target);
  return Result;
}

IMPACT_INTERCEPTOR(int, pthread_setcanceltype, int Type, int *OldType) {
  Task *Self = enterRuntime();
  if (!Self ||
      (Type != PTHREAD_CANCEL_ASYNCHRONOUS && Type != PTHREAD_CANCEL_DEFERRED))
    return REAL(pthread_setcanceltype)(Type, OldType);
  bool Was =
      exchange(Self->CancelsAnywhere, Type == PTHREAD_CANCEL_ASYNCHRONOUS);
  if (OldType)
    *OldType = Was ? PTHREAD_CANCEL_ASYNCHRONOUS : PTHREAD_CANCEL_DEFERRED;
  engine().catchUpOnCancellation(*Self);
  return 0;
}

IMPACT_INTERCEPTOR(int, pthread_setcancelstate, int State, int *OldState) {
  int Result = REAL(pthread_setcancelstate)(State, OldState);
  if (Task *Self = CurrentTask ? enterRuntime() : nullptr)
    engine().catchUpOnCancellation(*Self);
  return Result;
}

// A loop around this call must let the cancelling task run.
IMPACT_REPLACEMENT(void, pthread_testcancel, void) {
  engine().allowSwitch();
  testCancellation();
}
