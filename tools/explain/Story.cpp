#include "explain/Story.h"

#include "constraints/Wording.h"
#include "explain/WeakReadStory.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/algorithm/container.h>
#include <absl/container/btree_map.h>
#include <absl/container/btree_set.h>

namespace impact {
namespace {

using format::Action;

/// The last event before `End` that passes the test, or NoPosition.
template <typename Test>
uint32_t lastEvent(const Run &Failed, uint32_t End, Test Passes) {
  while (End-- > 0)
    if (Passes(Failed.Events[End]))
      return End;
  return NoPosition;
}

bool signals(const format::Event &Each, const format::Event &Wait) {
  return (Each.What == Action::Signal || Each.What == Action::Broadcast) &&
         Each.Object == Wait.Object;
}

/// If a wait on a condition is the last thing that the thread did: the wait,
/// and the signal that ended it or, if none did, the last one that it missed.
void addLastWait(const Run &Failed, format::ThreadIndex Thread,
                 absl::btree_set<uint32_t> &Positions) {
  uint32_t Cause = NoPosition;
  bool HasWoken = false;
  // A wait is Wait, Unlock, Wake, Lock.
  unsigned Left = 4;
  uint32_t Wait =
      lastEvent(Failed, Failed.Events.size(), [&](const auto &Each) {
        if (Each.Thread != Thread || format::isPlainAccess(Each.What))
          return false;
        if (Each.What == Action::Wake) {
          HasWoken = true;
          if (Each.Argument != 0 && Each.Argument <= Failed.Events.size())
            Cause = Each.Argument - 1;
        }
        return Each.What == Action::Wait || --Left == 0;
      });
  if (Wait == NoPosition || Failed.Events[Wait].What != Action::Wait)
    return;
  if (!HasWoken)
    Cause = lastEvent(Failed, Failed.Events.size(), [&](const auto &Each) {
      return signals(Each, Failed.Events[Wait]);
    });
  if (Cause != NoPosition)
    Positions.insert({Wait, Cause});
}

/// The end of the sleep or timeout for which a thread was kept waiting longest;
/// or NoPosition.
uint32_t endOfDelay(const Run &Failed) {
  if (Failed.Summary.LongestDelay == 0)
    return NoPosition;
  for (uint32_t Position = 0; Position < Failed.Events.size(); ++Position)
    if (const format::Event &Each = Failed.Events[Position];
        Each.Time >= Failed.Summary.DelayEnd && ranOutOfTime(Each) &&
        Each.Thread != Failed.Summary.DelayedThread)
      return Position;
  return NoPosition;
}

/// The last timeout of a thread of the finding, or NoPosition.
uint32_t lastTimeout(const Run &Failed) {
  const std::vector<format::Party> &Parties = Failed.Findings[0].Parties;
  return lastEvent(Failed, Failed.Events.size(), [&](const auto &Each) {
    return !Parties.empty() && Each.Thread == Parties[0].Thread &&
           Each.Object != 0 && ranOutOfTime(Each);
  });
}

/// The events of the orderings, the weak reads and their stores, the waits that
/// led to the finding, the passing of time, the latest signal handler, and the
/// latest wake-up that had no signal.
absl::btree_set<uint32_t> keyEvents(const Run &Failed,
                                    const std::vector<Ordering> &Orderings) {
  absl::btree_set<uint32_t> Positions;
  for (const Ordering &Order : Orderings)
    Positions.insert({Order.Previous, Order.Before, Order.After});
  for (const ToldRead &Weak : lastWeakReads(Failed))
    Positions.insert(
        {Weak.Read, Weak.Store, Weak.Missed, Weak.LaterStore, Weak.LaterRead});
  // Two waiting threads are enough: a whole pool would repeat the same steps.
  const std::vector<format::Party> &Parties = Failed.Findings[0].Parties;
  for (size_t Index = 0; Index < std::min<size_t>(Parties.size(), 2); ++Index)
    addLastWait(Failed, Parties[Index].Thread, Positions);
  Positions.insert(
      lastEvent(Failed, Failed.Events.size(), [](const format::Event &Each) {
        return Each.What == Action::Wake && Each.Object != 0 &&
               Each.Argument == 0;
      }));
  Positions.insert(
      {endOfDelay(Failed), lastTimeout(Failed), lastHandler(Failed)});
  Positions.erase(NoPosition);
  return Positions;
}

/// A signal can end a condition wait only once that has released its mutex.
/// Returns the last one that came after the call but before that, or
/// NoPosition.
uint32_t signalBeforeRelease(const Run &Failed, uint32_t Wait) {
  const format::Event &Call = Failed.Events[Wait];
  if (Call.What != Action::Wait)
    return NoPosition;
  uint32_t Signal = NoPosition;
  for (uint32_t Position = Wait + 1; Position < Failed.Events.size();
       ++Position) {
    const format::Event &Each = Failed.Events[Position];
    if (Each.Thread == Call.Thread)
      return Each.What == Action::Unlock ? Signal : NoPosition;
    if (signals(Each, Call))
      Signal = Position;
  }
  return NoPosition;
}

std::string tellEvent(const Wording &Words, const format::Event &Done) {
  bool HasWaited = ranOutOfTime(Done) && Done.Waited > 0;
  return concat(Words.sentence(Done),
                HasWaited ? ", after " + describeTime(Done.Waited) : "", ".");
}

std::string tellEnding(const Wording &Words, const RunFinding &Finding) {
  if (Finding.Parties.empty())
    return concat("The run ends in ", describe(Finding.Kind), ".");
  format::Party First = Finding.Parties[0];
  return concat("The run ends in ", describe(Finding.Kind), ", with ",
                Finding.Source == FindingSource::OtherProcess
                    ? "another process"
                    : Wording::thread(First.Thread),
                Words.at(First.Where), ".");
}

} // namespace

uint32_t lastHandler(const Run &Failed) {
  const std::vector<format::Party> &Parties = Failed.Findings[0].Parties;
  return lastEvent(Failed, Failed.Events.size(), [&](const auto &Each) {
    return Each.What == Action::Handle &&
           absl::c_any_of(Parties, [&](format::Party Involved) {
             return Involved.Thread == Each.Thread;
           });
  });
}

Story tellStory(const Program &Code, const Run &Failed,
                const std::vector<Ordering> &Orderings) {
  Wording Words(Code, Failed);
  Story Told;
  std::vector<std::string> &Lines = Told.Lines;
  auto AddStep = [&](StoryStep Step, const std::string &Text) {
    Told.Steps.push_back(Step);
    Lines.push_back(concat(Lines.size() + 1, ". ", Text));
    return Lines.size();
  };
  absl::btree_map<uint32_t, size_t> StepOfEvent, StepOfPending;
  for (uint32_t Position : keyEvents(Failed, Orderings)) {
    const format::Event &Done = Failed.Events[Position];
    StepOfEvent[Position] =
        AddStep({Done.Thread, Done.Where, Position}, tellEvent(Words, Done));
  }
  for (const Ordering &Order : Orderings) {
    if (Order.After != NoPosition || StepOfPending.contains(Order.Late))
      continue;
    format::ContextIndex Where = Failed.Threads[Order.Late].Where;
    StepOfPending[Order.Late] = AddStep(
        {Order.Late, Where},
        concat(Wording::thread(Order.Late), " has yet to do its ",
               describe(Failed.Contexts[Where].What), Words.at(Where), "."));
  }
  const std::vector<format::Party> &Parties = Failed.Findings[0].Parties;
  AddStep(Parties.empty() ? StoryStep{}
                          : StoryStep{Parties[0].Thread, Parties[0].Where},
          tellEnding(Words, Failed.Findings[0]));

  for (const Ordering &Order : Orderings)
    Lines.push_back(concat(
        "Ordering: step ", StepOfEvent[Order.Before], " comes before step ",
        Order.After == NoPosition ? StepOfPending[Order.Late]
                                  : StepOfEvent[Order.After],
        Order.PassesReversed ? "; the other way round, the run passes." : "."));
  for (const ToldRead &Weak : lastWeakReads(Failed))
    Lines.push_back(tellWeakRead(Failed, Weak, StepOfEvent));
  for (auto [Position, Step] : StepOfEvent)
    if (auto Signal = StepOfEvent.find(signalBeforeRelease(Failed, Position));
        Signal != StepOfEvent.end())
      Lines.push_back(concat("Missed: step ", Signal->second,
                             " comes before the wait of step ", Step,
                             " has released its mutex, and does not end it."));
  if (const format::RunSummary &Summary = Failed.Summary;
      Summary.LongestDelay) {
    uint32_t End = endOfDelay(Failed);
    Lines.push_back(
        concat("Time: ", Wording::thread(Summary.DelayedThread),
               " could run, but is kept waiting for ",
               describeTime(Summary.LongestDelay), ", until ",
               End == NoPosition
                   ? "a timer fires or a wait ends."
                   : concat("the wait of step ", StepOfEvent[End], " ends.")));
  }
  return Told;
}

} // namespace impact
