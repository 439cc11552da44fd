#include "engine/Contender.h"

namespace impact::rt {

PerThread<Contender> ContenderOf;
Vector<Contender *> Contenders;

static uint64_t KernelEpoch = 1;

void noteKernelChange() { ++KernelEpoch; }

bool isCancelledNow(const Contender &Who) {
  return Who.CancelRequested && Who.CancelEnabled &&
         (Who.Self->CancelsAnywhere ||
          (Who.IsWaiting && Who.Awaited.Flags & Wait::Cancellable));
}

bool isEnabled(Contender &Who) {
  if (!Who.IsWaiting || Who.Expired || Who.MayEndEarly || isCancelledNow(Who))
    return true;
  if (!Who.Awaited.IsOver)
    return false;
  if (!(Who.Awaited.Flags & Wait::AsksKernel))
    return Who.Awaited.IsOver(Who.Awaited);
  // A yes stands until the thread itself has checked: it may be about a signal
  // that only it can see.
  if (!Who.KernelSaidOver && Who.AskedAt != KernelEpoch) {
    Who.AskedAt = KernelEpoch;
    Who.KernelSaidOver = Who.Awaited.IsOver(Who.Awaited);
  }
  return Who.KernelSaidOver;
}

} // namespace impact::rt
