// The locks of stdio streams.
#include "entry/interceptors/Interceptor.h"

#include <cstdio>

using namespace impact::rt;

/// A task keeps the turn while it holds a stream's lock. Other stdio calls take
/// the same lock inside glibc, so another task would block there with the turn.
static void noteStreamLocked(FILE *Stream) {
  if (Task *Self = enterRuntime()) {
    ++Self->Thread->StreamLocks;
    orderSilently(*Self, Action::Acquire, addressOf(Stream));
  }
}

IMPACT_INTERCEPTOR(void, flockfile, FILE *Stream) {
  REAL(flockfile)(Stream);
  noteStreamLocked(Stream);
}

IMPACT_INTERCEPTOR(int, ftrylockfile, FILE *Stream) {
  int Result = REAL(ftrylockfile)(Stream);
  if (Result == 0)
    noteStreamLocked(Stream);
  return Result;
}

IMPACT_INTERCEPTOR(void, funlockfile, FILE *Stream) {
  if (Task *Self = enterRuntime()) {
    Self->Thread->StreamLocks -= Self->Thread->StreamLocks > 0;
    orderSilently(*Self, Action::Release, addressOf(Stream));
  }
  REAL(funlockfile)(Stream);
}
