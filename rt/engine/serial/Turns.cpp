#include "engine/serial/Turns.h"

#include "engine/KernelThread.h"
#include "observe/Trace.h"

namespace impact::rt {

void Turns::start() {
  if (ExitWordOffset == 0)
    ExitWordOffset = ExitWord::findOffset();
  setHolder(nullptr);
}

bool Turns::awaitTurn(Task &Self, uint64_t Nanoseconds) {
  uint32_t &Turn = Self.Thread->Turn;
  while (!loadAcquire(Turn))
    if (!futexWait(Turn, 0, Nanoseconds))
      return false;
  storeRelaxed(Turn, 0);
  Ending.awaitClearing();
  Ending = {};
  setHolder(&Self);
  return true;
}

void Turns::handTo(Task &Next) {
  setHolder(nullptr);
  storeRelaxed(RunTrace.Summary->Current, Next.Index);
  uint32_t &Turn = Next.Thread->Turn;
  storeRelease(Turn, 1);
  futexWake(Turn, 1);
}

void Turns::handOnForGood(Task &Next) {
  Ending = ExitWord::at(ExitWordOffset);
  handTo(Next);
}

} // namespace impact::rt
