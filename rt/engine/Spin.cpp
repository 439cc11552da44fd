#include "engine/Spin.h"

namespace impact::rt {

uint64_t Progress;

namespace {

/// A correct program may well look twice; a third time it is waiting.
constexpr uint16_t VisitsOfASpin = 3;
/// A pause costs the program more than a load does, so fewer make a livelock.
constexpr uint64_t WeightOfPause = 20;

/// A yield that the runtime forces says how many accesses came before it.
constexpr uint64_t AccessesPerWork = 16;

struct SpinHistory {
  struct Visit {
    uint16_t Tag;
    uint16_t Count;
    ContextIndex Where;
  };
  static constexpr size_t Size = 32;
  Visit Visits[Size];
  /// The value of Progress for which all this holds.
  uint64_t AsOf;
  bool Spins;
};

PerThread<SpinHistory> SpinHistories;
uint64_t StaleWork, StaleAsOf;

} // namespace

void startSpinWatch() {
  SpinHistories.start();
  noteProgress();
}

bool noteVisit(const Contender &Who) {
  const Operation &Next = Who.Self->Next;
  SpinHistory &History = SpinHistories[*Who.Self];
  if (History.AsOf != Progress) {
    History = {};
    History.AsOf = Progress;
  }
  // Addresses stay out of the choice of slot, which must not depend on them.
  SpinHistory::Visit &Visit = History.Visits[Next.Where % SpinHistory::Size];
  auto Tag = static_cast<uint16_t>(format::scramble(Next.Object));
  bool IsSame = Visit.Where == Next.Where && Visit.Tag == Tag;
  if (!IsSame)
    Visit = {Tag, 0, Next.Where};
  Visit.Count = min<uint16_t>(Visit.Count + 1, VisitsOfASpin);
  bool IsPause = Next.What == Action::Yield || Next.What == Action::Sleep ||
                 Next.What == Action::Wait;
  History.Spins = Visit.Count == VisitsOfASpin;

  if (StaleAsOf != Progress)
    StaleWork = 0;
  StaleAsOf = Progress;
  if (History.Spins)
    StaleWork += IsPause ? WeightOfPause + Next.Argument / AccessesPerWork : 1;
  return History.Spins;
}

bool isSpinning(const Contender &Who) {
  const SpinHistory &History = SpinHistories[*Who.Self];
  return History.Spins && History.AsOf == Progress;
}

uint64_t staleWork() { return StaleAsOf == Progress ? StaleWork : 0; }

void listSpinningContexts(const Contender &Who, Vector<ContextIndex> &Out) {
  const SpinHistory &History = SpinHistories[*Who.Self];
  for (const SpinHistory::Visit &Visit : History.Visits)
    if (History.AsOf == Progress && Visit.Count == VisitsOfASpin)
      Out.push(Visit.Where);
}

} // namespace impact::rt
