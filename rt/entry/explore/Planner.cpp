#include "entry/explore/Planner.h"

#include "model/Contexts.h"

namespace impact::rt {

Planner::~Planner() {
  Known.release();
  Candidates.release();
  Untried.release();
  Urgent.release();
}

ContextKey Planner::anyCandidate() {
  return Candidates.empty() ? 0 : Candidates[Chance.below(Candidates.size())];
}

Schedule Planner::next() {
  if (Planned++ == 0)
    return {};
  Schedule Next{Chance.next() >> 32 | 1, {}};
  Vector<ContextKey> &Queue = Urgent.empty() ? Untried : Urgent;
  if (Planned % 3 == 0)
    return Next;
  if (Queue.empty()) {
    Next.Holds[0] = anyCandidate();
    Next.Holds[1] = Planned % 3 == 1 ? anyCandidate() : 0;
    return Next;
  }
  ContextKey &Chosen = Queue[Chance.below(Queue.size())];
  Next.Holds[0] = exchange(Chosen, Queue.back());
  Queue.pop();
  return Next;
}

void Planner::addCandidate(ContextIndex Where, bool IsUrgent) {
  if (!Known.insert(Where))
    return;
  Candidates.push(context(Where).Key);
  (IsUrgent ? Urgent : Untried).push(context(Where).Key);
}

void Planner::learn() {
  for (; RacesSeen < Evidence->RacesCount; ++RacesSeen) {
    const format::Race &Race = Evidence->Races[RacesSeen];
    const ContextIndex Sides[] = {Race.Earlier, Race.Later};
    for (ContextIndex Where : Sides) {
      addRacySite(siteOf(Where));
      addCandidate(Where, true);
    }
  }

  // 1 + the only thread that has used each object, or Several.
  constexpr uint32_t Several = UINT32_MAX;
  HashMap<uint32_t> Users;
  const Event *First = Evidence->Events, *End = First + Evidence->EventsCount;
  for (const Event *Step = First; Step != End; ++Step) {
    uint32_t &User = Users[Step->Object + 1];
    User = User == 0 || User == Step->Thread + 1 ? Step->Thread + 1 : Several;
  }
  // To delay a release or an end is mostly to delay what comes before it.
  for (const Event *Step = First; Step != End; ++Step)
    if (*Users.find(Step->Object + 1) == Several &&
        Step->What != Action::Unlock && Step->What != Action::Finish &&
        Step->What != Action::Join)
      addCandidate(Step->Where, false);
  Users.release();
}

} // namespace impact::rt
