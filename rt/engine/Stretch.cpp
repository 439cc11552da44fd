#include "engine/Stretch.h"

#include "engine/Scheduler.h"
#include "engine/Spin.h"
#include "platform/Memory.h"

namespace impact::rt {

uint32_t AccessesLeft = AccessesPerTurn;
uint64_t FootprintBits;
SiteHeat *SiteHeats;

void startSkimming() {
  if (!SiteHeats)
    SiteHeats = allocateZeroed<SiteHeat>(SiteHeatCount);
}

void endStretch() {
  constexpr uint64_t WorkPerTurn = 50;
  // A loop over no more addresses than this is a wait, not a computation.
  constexpr int AddressesOfASpin = 8;
  if (__builtin_popcountl(FootprintBits) > AddressesOfASpin)
    noteProgress();
  FootprintBits = 0;
  AccessesLeft = AccessesPerTurn;
  Evidence->Run.Accesses += AccessesPerTurn;
  addWork(WorkPerTurn);
}

} // namespace impact::rt
