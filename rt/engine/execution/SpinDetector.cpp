#include "engine/execution/SpinDetector.h"

namespace impact::rt {

/// What a visit counts towards a livelock. A yield or a wait costs a real
/// program more time than a load does. The yield at the end of a time slice has
/// the slice's accesses as its argument.
static uint64_t weightOf(const Operation &Next) {
  constexpr uint64_t WeightOfPause = 20, AccessesPerSpin = 16;
  bool IsPause = Next.What == Action::Yield || Next.What == Action::Sleep ||
                 Next.What == Action::Wait;
  return IsPause ? WeightOfPause + Next.Argument / AccessesPerSpin : 1;
}

void SpinDetector::admit(const Task &Newcomer) {
  // An admission is progress, so the row's earlier history is out of date.
  Histories.resize(max(Histories.size(), Newcomer.Row + 1));
}

bool SpinDetector::noteVisit(const RunState &Run, const Task &Who) {
  History &Own = Histories[Who.Row];
  // Addresses differ between runs, so they must not decide what is forgotten.
  Visit &Entry = Own.Visits[Who.Next.Where % History::Size];
  auto Tag = static_cast<uint16_t>(format::scramble(Who.Next.Object));
  bool IsRepeat = Entry.At == Run.Progress && Entry.Where == Who.Next.Where &&
                  Entry.Tag == Tag;
  Entry = {Tag, min<uint16_t>(IsRepeat ? Entry.Count + 1 : 1, VisitsOfASpin),
           Who.Next.Where, Run.Progress};
  if (Entry.Count < VisitsOfASpin)
    return false;
  StepsSpun = stepsWithoutProgress(Run) + weightOf(Who.Next);
  SpunAt = Run.Progress;
  return true;
}

void SpinDetector::listLoop(const RunState &Run, const Task &Who,
                            Vector<ContextIndex> &Out) const {
  const History &Own = Histories[Who.Row];
  for (const Visit &Entry : Own.Visits)
    if (Entry.At == Run.Progress && Entry.Count == VisitsOfASpin)
      Out.push(Entry.Where);
}

} // namespace impact::rt
