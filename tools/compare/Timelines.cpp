#include "compare/Timelines.h"

#include "constraints/Wording.h"
#include "support/Status.h"

#include <map>

namespace impact {

/// The latest event before `End` at the context, or else at its anchor.
static size_t findEvent(const Run &Done, format::ContextIndex Where,
                        size_t End) {
  for (size_t Index = End; Where && Index-- > 0;)
    if (Done.Events[Index].Where == Where ||
        Done.Events[Index].Where == Done.Contexts[Where].Anchor)
      return Index;
  return SIZE_MAX;
}

Timeline timelineOf(const Program &Code, const Run &Done,
                    const format::Behaviour &Shown) {
  constexpr size_t LastSteps = 120;
  size_t End = std::min<size_t>(Shown.Position, Done.Events.size());
  // The second event may be traced just after the behaviour was recorded. Both
  // events of an overlap come later, since the threads only stood before them.
  auto Include = [&](format::ContextIndex Where, size_t From) {
    for (size_t Index = From; Index < Done.Events.size(); ++Index)
      if (Done.Events[Index].Where == Where)
        return Index;
    return SIZE_MAX;
  };
  size_t Second = findEvent(Done, Shown.Second, End), First = SIZE_MAX;
  if (Shown.Kind == format::BehaviourKind::Overlap) {
    First = Include(Shown.First, End);
    Second =
        Include(Shown.Second, Shown.First == Shown.Second ? First + 1 : End);
  } else {
    if (End < Done.Events.size() && Done.Events[End].Where == Shown.Second)
      Second = End;
    First = findEvent(Done, Shown.First, std::min(Second, End));
  }
  for (size_t Key : {First, Second})
    if (Key != SIZE_MAX)
      End = std::max(End, Key + 1);
  auto IsShown = [&](size_t Index) {
    return Index + LastSteps >= End || Index == First || Index == Second;
  };

  Timeline Result;
  std::map<format::ThreadIndex, uint32_t> Lanes;
  for (size_t Index = 0; Index < End; ++Index)
    if (IsShown(Index))
      Lanes[Done.Events[Index].Thread];
    else
      ++Result.Skipped;
  for (auto &[Thread, Lane] : Lanes) {
    Lane = Result.Threads.size();
    Result.Threads.push_back(Wording::thread(Thread));
  }

  Wording Words(Code, Done);
  std::vector<ThreadPosition> Positions(Lanes.size());
  for (size_t Index = 0; Index < End; ++Index) {
    const format::Event &Step = Done.Events[Index];
    auto Lane = Lanes.find(Step.Thread);
    if (Lane == Lanes.end())
      continue;
    Location &At = Positions[Lane->second].At;
    At = Step.What == format::Action::Finish ? Location{}
                                             : Words.location(Step.Where);
    format::ContextIndex Key = Index == First    ? Shown.First
                               : Index == Second ? Shown.Second
                                                 : 0;
    if (IsShown(Index))
      Result.Steps.push_back(
          {Lane->second, Words.deed(Step), Positions, Key == Step.Where});
    // A plain access is not in the trace; it follows its anchor.
    if (Key && Key != Step.Where) {
      At = Words.location(Key);
      Result.Steps.push_back(
          {Lane->second, concat("does its ", describe(Done.Contexts[Key].What)),
           Positions, true});
    }
  }
  return Result;
}

void placeInBothSources(const SiteMatch &Match, Version Side, Timeline &Steps) {
  std::map<std::pair<std::string_view, uint32_t>, const Site *> Counterparts;
  for (const MatchedSite &Each : Match.sites())
    if (Each.In[Old] && Each.In[New])
      Counterparts.try_emplace({Each.In[Side]->File, Each.In[Side]->Line},
                               Each.In[other(Side)]);
  for (TimelineStep &Step : Steps.Steps)
    for (ThreadPosition &Position : Step.Positions) {
      if (auto Found = Counterparts.find({Position.At.File, Position.At.Line});
          Found != Counterparts.end())
        Position.Old = {std::string(Found->second->File), Found->second->Line,
                        std::string(Found->second->FunctionName)};
      if (Side == Old)
        std::swap(Position.At, Position.Old);
    }
}

} // namespace impact
