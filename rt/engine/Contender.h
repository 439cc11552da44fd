// A thread as the serial scheduler sees it. Only the thread that has the turn
// touches these records.
#ifndef IMPACT_RT_ENGINE_CONTENDER_H
#define IMPACT_RT_ENGINE_CONTENDER_H

#include "model/Operation.h"
#include "model/Thread.h"
#include "platform/Vector.h"

namespace impact::rt {

struct Contender {
  Thread *Self;
  /// The futex word on which it parks: 1 when the turn is its own.
  uint32_t Turn;
  bool IsWaiting;
  /// Its deadline has been allowed to pass.
  bool Expired;
  /// Its wait ends, with `EarlyEnd`, whenever the picker chooses it.
  bool MayEndEarly;
  WaitResult EarlyEnd;
  bool CancelRequested;
  bool CancelEnabled;
  /// Any thread may set it, from a signal handler.
  bool HasSignals;
  /// The kernel's last answer to Wait::IsOver, and when it gave it.
  bool KernelSaidOver;
  uint64_t AskedAt;
  Wait Awaited;
  /// Readings of effort() and of work(), and the length of a timed wait.
  uint64_t WaitingSince, LastTurn, WaitLength;
  uint64_t Priority;

  bool isAsleep() const { return IsWaiting && !Awaited.IsOver; }
};

extern PerThread<Contender> ContenderOf;
/// In order of creation.
extern Vector<Contender *> Contenders;

/// Whether its wait, if any, is over. Holds and scripts are another matter.
bool isEnabled(Contender &Who);
bool isCancelledNow(const Contender &Who);

/// Something may have changed in the kernel: waits on it must ask again.
void noteKernelChange();

} // namespace impact::rt

#endif
