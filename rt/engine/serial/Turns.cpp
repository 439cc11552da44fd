#include "engine/serial/Turns.h"

#include "engine/KernelThread.h"
#include "model/DriverLink.h"
#include "model/options/Options.h"
#include "observe/Trace.h"

namespace impact::rt {

void Turns::start() {
  if (ExitWordOffset == 0)
    ExitWordOffset = ExitWord::findOffset();
  setHolder(nullptr);
}

bool Turns::awaitTurn(Task &Self, uint64_t Nanoseconds) {
  if (!TheCarrier.await(Self.Thread->Parked, Nanoseconds))
    return false;
  beginTurn(Self);
  return true;
}

void Turns::beginTurn(Task &Self) {
  if (IMPACT_UNLIKELY(Ending.Address)) {
    Ending.awaitClearing();
    Ending = {};
  }
  setHolder(&Self);
}

/// A debugger that attaches later must find each thread on its own stack.
static bool mayUseCarrier() {
  return !Options.KernelThreads && !Options.BreakOnReport &&
         !Driver.has(&format::RunSetup::AttachesDebugger);
}

void Turns::handTo(Task &Next) {
  // To start the carrier costs about as much as so many switches.
  constexpr uint64_t SwitchesBeforeCarrier = 100;
  if (IMPACT_UNLIKELY(++Switches == SwitchesBeforeCarrier) && mayUseCarrier())
    TheCarrier.start();

  setHolder(nullptr);
  storeRelaxed(RunTrace.Summary->Current, Next.Index);
  TheCarrier.resume(Next.Thread->Parked);
}

void Turns::handOnForGood(Task *Next) {
  TheCarrier.goHome();
  if (!Next)
    return;
  Ending = exitWordOf(pthread_self());
  handTo(*Next);
}

void Turns::stopCarrier() {
  TheCarrier.goHome();
  TheCarrier.stop();
  Switches = 0;
}

} // namespace impact::rt
