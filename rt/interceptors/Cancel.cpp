// Cancellation. In serial mode glibc only ever sees the deferred kind, and the
// scheduler ends the target's wait so that it acts on the request itself.
#include "interceptors/Interceptor.h"
#include "interceptors/Signals.h"
#include "sched/Contender.h"

#include <pthread.h>

using namespace impact::rt;

IMPACT_INTERCEPTOR(int, pthread_cancel, pthread_t Handle) {
  Thread *Self = enterRuntime();
  if (Thread *Target = Self ? announceInterrupt(*Self, Handle) : nullptr;
      Target && Serial)
    ContenderOf[*Target].CancelRequested = true;
  return REAL(pthread_cancel)(Handle);
}

IMPACT_INTERCEPTOR(int, pthread_setcanceltype, int Type, int *OldType) {
  Thread *Self = enterRuntime();
  if (!Self || !Serial ||
      (Type != PTHREAD_CANCEL_ASYNCHRONOUS && Type != PTHREAD_CANCEL_DEFERRED))
    return REAL(pthread_setcanceltype)(Type, OldType);
  bool Was = exchange(ContenderOf[*Self].CancelsAnywhere,
                      Type == PTHREAD_CANCEL_ASYNCHRONOUS);
  if (OldType)
    *OldType = Was ? PTHREAD_CANCEL_ASYNCHRONOUS : PTHREAD_CANCEL_DEFERRED;
  return 0;
}

IMPACT_REAL(void, pthread_testcancel, void);

namespace impact::rt {
void testCancellation() { REAL(pthread_testcancel)(); }
} // namespace impact::rt

// A loop around this call must let the cancelling thread run.
IMPACT_REPLACEMENT(void, pthread_testcancel, void) {
  if (Thread *Self = Serial ? enterRuntime() : nullptr) {
    Operation Yield = makeOperation(Action::Yield);
    perform(*Self, Yield);
  }
  testCancellation();
}
