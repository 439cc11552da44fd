#include "compare/Timelines.h"

#include "constraints/Wording.h"
#include "explain/Timeline.h"
#include "support/Status.h"

#include <map>
#include <set>

namespace impact {

/// The latest event before `End` at the context, or else at its anchor.
static std::optional<size_t> findEvent(const Run &Done,
                                       format::ContextIndex Where, size_t End) {
  for (size_t Index = End; Where && Index-- > 0;)
    if (Done.Events[Index].Where == Where ||
        Done.Events[Index].Where == Done.Contexts[Where].Anchor)
      return Index;
  return std::nullopt;
}

/// A thread other than `Except` that stands before `Where` once `End` events
/// have happened.
static std::optional<format::ThreadIndex>
findStandingThread(const Run &Done, format::ContextIndex Where, size_t End,
                   std::optional<format::ThreadIndex> Except) {
  std::set<format::ThreadIndex> Elsewhere;
  if (Except)
    Elsewhere.insert(*Except);
  for (size_t Index = End; Index < Done.Events.size(); ++Index)
    if (const format::Event &Next = Done.Events[Index];
        Elsewhere.insert(Next.Thread).second && Next.Where == Where)
      return Next.Thread;
  // The run may have ended before the thread's next turn.
  for (format::ThreadIndex Thread = 0; Thread < Done.Threads.size(); ++Thread)
    if (!Elsewhere.contains(Thread) && Done.Threads[Thread].Where == Where)
      return Thread;
  return std::nullopt;
}

/// An overlap is no event: it is the moment at which both threads stand before
/// theirs.
static std::vector<Highlight>
highlightOverlap(const Run &Done, const format::Behaviour &Shown, size_t End) {
  auto Second = findStandingThread(Done, Shown.Second, End, std::nullopt);
  auto First = findStandingThread(Done, Shown.First, End, Second);
  if (!First || !Second)
    return {};
  return {{End,
           {{*Second, Shown.Second}, {*First, Shown.First}},
           concat("is at its ", describe(Done.Contexts[Shown.Second].What),
                  " while ", Wording::thread(*First), " is at its ",
                  describe(Done.Contexts[Shown.First].What))}};
}

static std::vector<Highlight> highlightBothEnds(const Program &Code,
                                                const Run &Done,
                                                const format::Behaviour &Shown,
                                                size_t End) {
  // The second event may be traced just after the behaviour was recorded.
  std::optional<size_t> Second =
      End < Done.Events.size() && Done.Events[End].Where == Shown.Second
          ? End
          : findEvent(Done, Shown.Second, End);
  std::optional<size_t> First =
      findEvent(Done, Shown.First, Second.value_or(End));
  std::vector<Highlight> Highlights;
  for (auto [Position, Where] :
       {std::pair(First, Shown.First), std::pair(Second, Shown.Second)})
    if (Position)
      Highlights.push_back(highlightAction(
          Code, Done, *Position, {Done.Events[*Position].Thread, Where}));
  return Highlights;
}

Timeline timelineOf(const Program &Code, const Run &Done,
                    const format::Behaviour &Shown) {
  size_t End = std::min<size_t>(Shown.Position, Done.Events.size());
  return buildTimeline(Code, Done,
                       Shown.Kind == format::BehaviourKind::Overlap
                           ? highlightOverlap(Done, Shown, End)
                           : highlightBothEnds(Code, Done, Shown, End));
}

void placeInBothSources(const SiteMatch &Match, Version Side, Timeline &Steps) {
  std::map<std::pair<std::string_view, uint32_t>, const Site *> Counterparts;
  for (const MatchedSite &Each : Match.sites())
    if (Each.In[Old] && Each.In[New])
      Counterparts.try_emplace({Each.In[Side]->File, Each.In[Side]->Line},
                               Each.In[other(Side)]);
  for (Moment &Each : Steps.Moments)
    for (ThreadPosition &Position : Each.Positions) {
      if (auto Found = Counterparts.find({Position.At.File, Position.At.Line});
          Found != Counterparts.end())
        Position.Old = {std::string(Found->second->File), Found->second->Line,
                        std::string(Found->second->FunctionName)};
      if (Side == Old)
        std::swap(Position.At, Position.Old);
    }
}

} // namespace impact
