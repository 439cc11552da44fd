#include "entry/interceptors/OutsideCall.h"

#include "engine/Modes.h"
#include "entry/interceptors/Interceptor.h"
#include "entry/interceptors/Signals.h"

namespace impact::rt {

bool leadsOutside(const OpenFile &File, Action What) {
  if (File.Kind == FileKind::Stored)
    return false;
  // A replay makes no connection, not even within the process.
  if (File.IsNetworkSocket)
    return true;
  if (File.Peers == Reach::Inside)
    return File.IsShared;
  // Output to a terminal, a device or the standard streams is no input: a
  // replay really writes it.
  return What == Action::Receive || File.Peers != Reach::Unknown;
}

OutsideCall::OutsideCall(Task &Self, InputKind Kind, int Descriptor,
                         bool IsInput)
    : Self(Self) {
  if (!IsInput || !Inputs.isOn())
    return;
  IsReplayed = Inputs.repeatsCalls();
  if (IsReplayed)
    Saved = Inputs.take(Self, Kind, Descriptor);
  else
    Added = Inputs.add(Self, Kind, Descriptor);
}

static bool isNeverOver(const Wait &) { return false; }

void OutsideCall::awaitSaved(Operation &Next, const Wait *Live,
                             const sigset_t *Mask, bool WasCommitted) {
  uint8_t Flags = Live ? Live->Flags : 0;
  if (Flags & Wait::Interruptible)
    enterWait(Self, Next);
  // No handler ends the wait: if one did, that is the saved result.
  Flags &= Wait::Cancellable | Wait::Outside | Wait::AsksKernel;
  if (hasResult() || WasCommitted) {
    // A script puts the event in its place. Without one, its time does.
    auto IsScripted = [](const Wait &Until) {
      return engine().scriptedStep(*static_cast<const Task *>(Until.Subject)) !=
             nullptr;
    };
    Wait Until{IsScripted, &Self, 0, Saved->Time,
               uint8_t(Flags & Wait::Cancellable)};
    approachWithMask(Self, Next, Until, Mask);
    BusyScope Busy(Self);
    if (hasResult())
      Engines.Serial.execution().catchUpTo(Saved->Time);
    return;
  }
  // It is no deadlock if the real call would have come back some time.
  if (!Live || Live->Deadline != Never || !Saved)
    Flags |= Wait::Outside;
  for (;;)
    approachWithMask(Self, Next, {.IsOver = isNeverOver, .Flags = Flags}, Mask);
}

void OutsideCall::waitForEver() {
  BusyScope Busy(Self);
  Wait Until{.IsOver = isNeverOver, .Flags = Wait::Outside};
  for (;;)
    Engines.Serial.await(Self, &Until);
}

long OutsideCall::finish(long Result, Learned Describe) {
  int Error = errno;
  if (IsReplayed && hasResult()) {
    InputData Data(*Saved);
    Describe(Data);
    if (Saved->Kind == InputKind::Send)
      fetchAdd(Driver.Header->Shared.SendsRepeated, 1);
    Result = Data.Result;
  } else if (Added) {
    InputData Measure(Result, nullptr);
    Describe(Measure);
    if (char *Room = Inputs.makeRoom(*Added, Measure.size())) {
      InputData Data(Result, Room);
      Describe(Data);
      InputLog::finish(*Added, Result, engine().now());
    }
  }
  errno = Error;
  return Result;
}

long askOutside(InputKind Kind, int Descriptor, FunctionRef<long()> Real,
                Learned Describe) {
  Task *Self = Inputs.isOn() ? enterRuntime() : nullptr;
  if (!Self)
    return Real();
  OutsideCall Call(*Self, Kind, Descriptor);
  long Result = Call.hasResult() ? 0 : asKernelResult(Real());
  return asLibraryResult(Call.finish(Result, Describe));
}

} // namespace impact::rt
