#include "explain/Story.h"

#include "constraints/Wording.h"
#include "explain/KeyEvents.h"
#include "explain/StepPlaces.h"
#include "explain/WeakReadStory.h"
#include "model/Spelling.h"
#include "search/Translation.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/algorithm/container.h>
#include <absl/container/btree_map.h>

namespace impact {
namespace {

using format::Action;

class StoryTeller {
public:
  StoryTeller(const Program &Code, const Run &Failed,
              const std::vector<Ordering> &Orderings)
      : Code(Code), Failed(Failed), Orderings(Orderings), Words(Code, Failed) {}

  Story tell() {
    for (uint32_t Position : keyEvents(Failed, Orderings))
      addEvent(Position);
    for (const format::BlockedThread &Waiter : toldWaiters(Failed))
      addWaiter(Waiter);
    const RunFinding &Finding = Failed.Findings[0];
    if (Finding.Kind == format::FindingKind::DataRace)
      for (format::Party Racer : Finding.Parties)
        addPending(Racer, " is about to ");
    for (const Ordering &Order : Orderings)
      if (Order.After == NoPosition)
        addPending({Order.Late, Failed.Threads[Order.Late].Where},
                   " has yet to ");
    addEnding(Finding);

    writeSteps();
    addRemarksOnOrder();
    addRemarkOnTime();
    return std::move(Told);
  }

private:
  /// Returns its number. Its place goes between the two texts.
  size_t addStep(StoryStep Step, std::string Before, std::string After = "") {
    Told.Steps.push_back(Step);
    Texts.emplace_back(std::move(Before), std::move(After));
    return Told.Steps.size();
  }

  /// An access inside a library has no name, but the call says what it is to:
  /// " in std::queue::empty(Tasks)".
  std::string enclosingCall(format::ContextIndex Where) const {
    std::vector<const Site *> Frames = userFrames(Code, Failed.key(Where));
    if (!format::isPlainAccess(Failed.Contexts[Where].What) || Frames.empty() ||
        !isCall(*Frames[0]) || !objectName(Code, Failed.key(Where)).empty())
      return "";
    return concat(" in ", Frames[0]->Detail, "(", Frames[0]->Arguments, ")");
  }

  void addEvent(uint32_t Position) {
    const format::Event &Done = Failed.Events[Position];
    bool HasWaited = ranOutOfTime(Done) && Done.Waited > 0;
    StepOfEvent[Position] =
        addStep({Done.Thread, Done.Where, Position},
                concat(Wording::thread(Done.Thread), " ", Words.deed(Done),
                       enclosingCall(Done.Where)),
                HasWaited ? ", after " + describeTime(Done.Waited) : "");
  }

  void addWaiter(const format::BlockedThread &Waiter) {
    const format::Event &Next = Waiter.Next;
    // A wait for a signal has begun with an event of its own.
    if (StepOfPending.contains(Next.Thread) ||
        (Next.What == Action::Wake && Next.Object != 0 && hasWaitOf(Next)))
      return;
    auto Taken = StepOfEvent.find(acquisitionBehind(Failed, Waiter));
    std::string Holder = Waiter.Holder.Thread == Next.Thread
                             ? "it"
                             : Wording::thread(Waiter.Holder.Thread);
    StepOfPending[Next.Thread] = addStep(
        {Next.Thread, Next.Where},
        concat(Wording::thread(Next.Thread), " ", Words.wait(Next)),
        Taken == StepOfEvent.end() || failed(Failed.Events[Taken->first])
            ? ""
            : concat("; ", Holder, " has held that since step ",
                     Taken->second));
  }

  bool hasWaitOf(const format::Event &Wake) const {
    return StepOfEvent.contains(
        lastEvent(Failed, Failed.Events.size(), [&](const auto &Each) {
          return Each.Thread == Wake.Thread && Each.What == Action::Wait;
        }));
  }

  void addPending(format::Party Who, const char *Verb) {
    if (StepOfPending.contains(Who.Thread))
      return;
    const format::Context &Leaf = Failed.Contexts[Who.Where];
    std::string Deed = concat("do its ", describe(Leaf.What));
    if (format::isAccess(Leaf.What)) {
      std::string Object = objectName(Code, Leaf.Key);
      Deed =
          concat(format::onlyReads(Leaf.What)        ? "read "
                 : Leaf.What == Action::Free         ? "free "
                 : Leaf.What == Action::AtomicUpdate ? "update "
                                                     : "write ",
                 Object.empty() ? "memory" + enclosingCall(Who.Where) : Object);
    }
    StepOfPending[Who.Thread] =
        addStep({Who.Thread, Who.Where},
                concat(Wording::thread(Who.Thread), Verb, Deed));
  }

  void addEnding(const RunFinding &Finding) {
    std::string Text = concat("The run ends in ", describe(Finding.Kind));
    if (Finding.Parties.empty())
      return void(addStep({}, Text));
    format::Party First = Finding.Parties[0];
    addStep({First.Thread, First.Where},
            concat(Text, ", with ",
                   Finding.Source == FindingSource::OtherProcess
                       ? "another process"
                       : Wording::thread(First.Thread)));
  }

  void writeSteps() {
    std::vector<format::ContextIndex> Contexts;
    Contexts.reserve(Told.Steps.size());
    for (const StoryStep &Step : Told.Steps)
      Contexts.push_back(Step.Where);
    auto Places = placeSteps(Code, Failed, Contexts);
    for (size_t Index = 0; Index < Texts.size(); ++Index)
      Told.Lines.push_back(concat(Index + 1, ". ", Texts[Index].first,
                                  Places[Contexts[Index]], Texts[Index].second,
                                  "."));
  }

  void addRemarksOnOrder() {
    std::vector<std::string> &Lines = Told.Lines;
    for (const Ordering &Order : Orderings)
      Lines.push_back(concat(
          "Ordering: step ", StepOfEvent[Order.Before], " comes before step ",
          Order.After == NoPosition ? StepOfPending[Order.Late]
                                    : StepOfEvent[Order.After],
          Order.PassesReversed ? "; the other way round, the run passes."
                               : "."));
    for (const ToldRead &Weak : lastWeakReads(Failed))
      Lines.push_back(tellWeakRead(Failed, Weak, StepOfEvent));
    for (auto [Position, Step] : StepOfEvent)
      if (auto Signal = StepOfEvent.find(signalBeforeRelease(Failed, Position));
          Signal != StepOfEvent.end())
        Lines.push_back(concat(
            "Missed: step ", Signal->second, " comes before the wait of step ",
            Step, " has released its mutex, and does not end it."));
  }

  void addRemarkOnTime() {
    const format::RunSummary &Summary = Failed.Summary;
    if (Summary.LongestDelay == 0)
      return;
    uint32_t End = endOfDelay(Failed);
    Told.Lines.push_back(
        concat("Time: ", Wording::thread(Summary.DelayedThread),
               " could run, but is kept waiting for ",
               describeTime(Summary.LongestDelay), ", until ",
               End == NoPosition
                   ? "a timer fires or a wait ends."
                   : concat("the wait of step ", StepOfEvent[End], " ends.")));
  }

  const Program &Code;
  const Run &Failed;
  const std::vector<Ordering> &Orderings;
  Wording Words;

  Story Told;
  std::vector<std::pair<std::string, std::string>> Texts;
  absl::btree_map<uint32_t, size_t> StepOfEvent;
  absl::btree_map<format::ThreadIndex, size_t> StepOfPending;
};

} // namespace

Story tellStory(const Program &Code, const Run &Failed,
                const std::vector<Ordering> &Orderings) {
  return StoryTeller(Code, Failed, Orderings).tell();
}

std::vector<format::EventMatch> nameSteps(const Run &Failed,
                                          const std::vector<StoryStep> &Steps) {
  std::vector<format::EventMatch> Visits = nameVisits(Failed), Named;
  Named.reserve(Steps.size());
  for (const StoryStep &Step : Steps)
    Named.push_back(Step.Position != NoPosition
                        ? Visits[Step.Position]
                        : format::EventMatch{Failed.key(Step.Where),
                                             Failed.Threads[Step.Thread].Name,
                                             0});
  return Named;
}

std::vector<StoryStep> findSteps(const Run &Again,
                                 const std::vector<format::EventMatch> &Named) {
  std::vector<format::EventMatch> Visits = nameVisits(Again);
  std::vector<StoryStep> Steps(Named.size());
  for (size_t Index = 0; Index < Named.size(); ++Index) {
    const format::EventMatch &Wanted = Named[Index];
    auto Thread = absl::c_find_if(Again.Threads, [&](const auto &Each) {
      return Each.Name == Wanted.Thread;
    });
    auto Where = absl::c_find_if(Again.Contexts, [&](const auto &Each) {
      return Each.Key == Wanted.Where;
    });
    auto Visit = absl::c_find_if(Visits, [&](const auto &Each) {
      return Each.Where == Wanted.Where && Each.Thread == Wanted.Thread &&
             Each.Occurrence == Wanted.Occurrence;
    });
    if (Thread != Again.Threads.end() && Where != Again.Contexts.end() &&
        (Wanted.Occurrence == 0 || Visit != Visits.end()))
      Steps[Index] = {static_cast<uint32_t>(Thread - Again.Threads.begin()),
                      static_cast<uint32_t>(Where - Again.Contexts.begin()),
                      Wanted.Occurrence == 0
                          ? NoPosition
                          : static_cast<uint32_t>(Visit - Visits.begin())};
  }
  return Steps;
}

} // namespace impact
