#include "explain/Timeline.h"

#include "constraints/Wording.h"
#include "model/Spelling.h"
#include "support/Status.h"

#include <absl/algorithm/container.h>
#include <absl/container/btree_map.h>
#include <absl/container/btree_set.h>

namespace impact {
namespace {

using format::Action;
using format::ThreadIndex;

// Each moment holds a position for each lane, so these limit a report's size.
constexpr size_t LastEvents = 200, EventsAroundHighlight = 3, MostParties = 200;
/// A thread that is not involved, and has no event to show, still gets a lane
/// while there are fewer than this.
constexpr size_t FewLanes = 16;

class TimelineBuilder {
public:
  /// The highlights must be in order of time.
  TimelineBuilder(const Program &Code, const Run &Done,
                  std::vector<Highlight> Highlights)
      : Done(Done), Words(Code, Done), Highlights(std::move(Highlights)) {}

  Timeline build() {
    Result.Events = Done.Events.size();
    Result.Truncated = Done.isTruncated();
    chooseEvents();
    chooseLanes();
    auto Next = Highlights.begin();
    auto AddHighlightsUpTo = [&](size_t EventsDone) {
      for (; Next != Highlights.end() && Next->EventsDone <= EventsDone; ++Next)
        addHighlight(*Next);
    };
    AddHighlightsUpTo(0);
    for (size_t Position : Shown) {
      addEvent(Position);
      AddHighlightsUpTo(Position + 1);
    }
    return std::move(Result);
  }

private:
  struct Lane {
    /// In Timeline::Threads.
    uint32_t Index = 0;
    /// The trace positions of all the thread's events.
    std::vector<size_t> Events;
    bool HasCreation = false;
    /// In a hang, the event that the thread is blocked before.
    const format::Event *Blocked = nullptr;
  };
  /// A context, or none, and what the thread does there.
  struct Stand {
    std::optional<format::ContextIndex> Where;
    std::string Doing;
  };

  void chooseEvents() {
    size_t End = Highlights.back().EventsDone;
    auto Show = [&](size_t Middle, size_t Before, size_t After) {
      for (size_t Position = Middle - std::min(Middle, Before);
           Position < std::min(Middle + After, End); ++Position)
        Shown.insert(Position);
    };
    Show(End, LastEvents, 0);
    for (const Highlight &Each : Highlights)
      Show(Each.EventsDone, EventsAroundHighlight + 1, EventsAroundHighlight);
    Result.Skipped = End - Shown.size();
  }

  /// Those that act in a highlight, then the other parties.
  std::vector<ThreadIndex> involvedThreads() const {
    std::vector<ThreadIndex> Threads;
    auto Add = [&](ThreadIndex Thread) {
      if (!absl::c_linear_search(Threads, Thread))
        Threads.push_back(Thread);
    };
    for (const Highlight &Each : Highlights)
      Add(Each.Parties.empty() ? Done.Events[Each.EventsDone - 1].Thread
                               : Each.Parties[0].Thread);
    for (const Highlight &Each : Highlights)
      for (format::Party Other : Each.Parties)
        if (Threads.size() < MostParties)
          Add(Other.Thread);
    return Threads;
  }

  void chooseLanes() {
    std::vector<ThreadIndex> Involved = involvedThreads();
    for (ThreadIndex Thread : Involved)
      Lanes[Thread];
    for (size_t Position : Shown)
      Lanes[Done.Events[Position].Thread];
    for (ThreadIndex Thread = 0; Thread < Done.Threads.size(); ++Thread)
      if (Lanes.size() < FewLanes)
        Lanes[Thread];
      else
        Result.ThreadsLeftOut += !Lanes.contains(Thread);

    for (auto &[Thread, Each] : Lanes) {
      Each.Index = Result.Threads.size();
      Result.Threads.push_back(Wording::thread(Thread));
    }
    for (ThreadIndex Thread : Involved)
      Result.Involved.push_back(Lanes[Thread].Index);
    for (size_t Position = 0; Position < Done.Events.size(); ++Position) {
      const format::Event &Each = Done.Events[Position];
      if (auto Own = Lanes.find(Each.Thread); Own != Lanes.end())
        Own->second.Events.push_back(Position);
      if (Each.What == Action::Create && Lanes.contains(Each.Object))
        Lanes[Each.Object].HasCreation = true;
    }
    for (const format::BlockedThread &Each : Done.Blocked)
      if (Lanes.contains(Each.Next.Thread))
        Lanes[Each.Next.Thread].Blocked = &Each.Next;
  }

  /// A thread that has no turn has already run on to its next event, and waits
  /// there.
  Stand standOf(ThreadIndex Thread, size_t EventsDone) const {
    const Lane &Own = Lanes.at(Thread);
    auto Next = absl::c_lower_bound(Own.Events, EventsDone);
    if (Next == Own.Events.begin() && Own.HasCreation)
      return {std::nullopt, "has not started"};
    if (Own.Blocked && EventsDone == Done.Events.size())
      return {Own.Blocked->Where, Words.wait(*Own.Blocked)};
    const format::Event *Coming = Next != Own.Events.end() ? &Done.Events[*Next]
                                  : Result.Truncated       ? nullptr
                                                           : Own.Blocked;
    if (!Coming)
      return standAfterLastEvent(Thread);
    return {Coming->Where, "next: " + Words.deed(*Coming)};
  }

  /// The trace has no event that the end of the run has prevented. The thread's
  /// record has that one.
  Stand standAfterLastEvent(ThreadIndex Thread) const {
    const std::vector<size_t> &Own = Lanes.at(Thread).Events;
    const format::Event *Last =
        Own.empty() ? nullptr : &Done.Events[Own.back()];
    if (Last && Last->What == Action::Finish)
      return {std::nullopt, "has ended"};
    if (Thread < Done.Threads.size() && !Result.Truncated) {
      const format::ThreadRecord &Record = Done.Threads[Thread];
      bool IsBlocked = Record.State == format::ThreadRecord::Blocked;
      if (Record.Where && (IsBlocked || !Last || Record.Where != Last->Where))
        return {Record.Where,
                concat(IsBlocked ? "waits at its " : "stands before its ",
                       describe(Done.Contexts[Record.Where].What))};
    }
    if (!Last)
      return {std::nullopt, "has no event"};
    return {Last->Where, "last: " + Words.deed(*Last)};
  }

  ThreadPosition positionOf(const Stand &At) const {
    return {At.Where ? Words.location(*At.Where) : Location{}, {}, At.Doing};
  }

  Moment &addMoment(ThreadIndex Actor, std::string Text, size_t EventsDone) {
    Moment &Added = Result.Moments.emplace_back();
    Added.Active = Lanes.at(Actor).Index;
    Added.Text = std::move(Text);
    for (const auto &Each : Lanes)
      Added.Positions.push_back(positionOf(standOf(Each.first, EventsDone)));
    return Added;
  }

  void addEvent(size_t Position) {
    const format::Event &Each = Done.Events[Position];
    Moment &Added = addMoment(Each.Thread, Words.deed(Each), Position + 1);
    Added.Event = Position + 1;
    Added.Positions[Added.Active] = positionOf({Each.Where, Added.Text});
  }

  void addHighlight(const Highlight &Each) {
    if (!Each.Parties.empty())
      addBetweenEvents(Each);
    // A moment is only one step, so a second step of this event repeats it.
    else if (Result.Moments.back().Key)
      addEvent(Each.EventsDone - 1);
    Moment &Marked = Result.Moments.back();
    Marked.Key = true;
    Marked.Step = Each.Step;
    Marked.IsFailure = Each.IsFailure;
  }

  void addBetweenEvents(const Highlight &Each) {
    Moment &Added =
        addMoment(Each.Parties[0].Thread, Each.Text, Each.EventsDone);
    // A party may be elsewhere than the trace has it: at a plain access, or at
    // the free that it did long ago. Its first mention counts.
    absl::btree_set<ThreadIndex> Placed;
    for (auto [Thread, Where] : Each.Parties)
      if (Where && Lanes.contains(Thread) && Placed.insert(Thread).second &&
          standOf(Thread, Each.EventsDone).Where != Where)
        Added.Positions[Lanes.at(Thread).Index] =
            positionOf({Where, concat("takes part with its ",
                                      describe(Done.Contexts[Where].What))});
    std::string &Doing = Added.Positions[Added.Active].Doing;
    // Its wait says best what a blocked thread does.
    bool Waits = Lanes.at(Each.Parties[0].Thread).Blocked &&
                 Each.EventsDone == Done.Events.size();
    if (Waits && !Each.IsFailure)
      Added.Text = Doing;
    else if (!Waits && Each.Parties[0].Where)
      Doing = Each.IsFailure ? "fails here" : Each.Text;
  }

  const Run &Done;
  Wording Words;
  std::vector<Highlight> Highlights;
  /// Trace positions.
  absl::btree_set<size_t> Shown;
  absl::btree_map<ThreadIndex, Lane> Lanes;
  Timeline Result;
};

/// Such as "read of Total", for what is not in the trace.
std::string describeAction(const Program &Code, const Run &Done,
                           format::ContextIndex Where) {
  format::Action What = Done.Contexts[Where].What;
  std::string Object =
      format::isAccess(What) ? objectName(Code, Done.key(Where)) : "";
  return concat(describe(What), Object.empty() ? "" : " of ", Object);
}

/// The run may have gone on after its finding. The story's events come before
/// the failure in any case.
size_t eventsBeforeFailure(const Run &Failed, const Story &Told) {
  const RunFinding &Finding = Failed.Findings[0];
  if (Finding.Source != FindingSource::Runtime || Finding.Parties.empty())
    return Failed.Events.size();
  size_t Count = std::min<size_t>(Finding.Position, Failed.Events.size());
  for (const StoryStep &Step : Told.Steps)
    if (Step.Position != NoPosition)
      Count = std::max<size_t>(Count, Step.Position + 1);
  return Count;
}

} // namespace

Timeline buildTimeline(const Program &Code, const Run &Done,
                       std::vector<Highlight> Highlights) {
  if (Highlights.empty())
    return {};
  absl::c_stable_sort(Highlights, [](const auto &One, const auto &Two) {
    return One.EventsDone < Two.EventsDone;
  });
  return TimelineBuilder(Code, Done, std::move(Highlights)).build();
}

Highlight highlightAction(const Program &Code, const Run &Done, size_t Position,
                          format::Party Actor) {
  if (Done.Events[Position].Where == Actor.Where)
    return {Position + 1};
  return {Position + 1,
          {Actor},
          "does its " + describeAction(Code, Done, Actor.Where)};
}

Timeline makeTimeline(const Program &Code, const Run &Failed,
                      const Story &Told) {
  size_t End = eventsBeforeFailure(Failed, Told);
  std::vector<Highlight> Highlights;
  for (size_t Index = 0; Index + 1 < Told.Steps.size(); ++Index) {
    const StoryStep &Step = Told.Steps[Index];
    // A replay may lack a step of the saved run.
    if (Step.Position == NoPosition && Step.Where == 0)
      continue;
    format::Party Actor{Step.Thread, Step.Where};
    if (Step.Position != NoPosition)
      Highlights.push_back(highlightAction(Code, Failed, Step.Position, Actor));
    else
      Highlights.push_back(
          {End,
           {Actor},
           "has yet to do its " + describeAction(Code, Failed, Step.Where)});
    Highlights.back().Step = Index + 1;
  }
  const RunFinding &Finding = Failed.Findings[0];
  // A failure of no thread in particular goes in the main thread's lane.
  Highlights.push_back(
      {End,
       Finding.Parties.empty() ? std::vector{format::Party{}} : Finding.Parties,
       describe(Finding.Kind), static_cast<uint32_t>(Told.Steps.size()), true});
  return buildTimeline(Code, Failed, std::move(Highlights));
}

} // namespace impact
