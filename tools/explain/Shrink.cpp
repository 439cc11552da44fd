#include "explain/Shrink.h"

#include "constraints/Analysis.h"
#include "explain/KeyEvents.h"
#include "explain/Minimise.h"
#include "policy/search/WeakReads.h"
#include "search/Translation.h"

#include <absl/container/flat_hash_set.h>

#include <algorithm>

namespace impact {
namespace {

using format::Hold;
using Holds = std::vector<Hold>;

constexpr PickerKind NonPreemptingPickers[] = {PickerKind::Oldest,
                                               PickerKind::Newest};

/// Holds that rebuild the run: one for each race, and one for each thread that
/// had more to do. Empty if the runtime would not take so many.
Holds holdsForRaces(const Run &Done) {
  Constraints Races = analyse(Done.Events).Races;
  if (Races.size() + Done.Threads.size() > format::MaxHolds)
    return {};
  std::vector<format::EventMatch> Visits = nameVisits(Done);
  std::vector<uint32_t> Partner = pairLockEvents(Done.Events);
  Holds Result;
  for (Constraint Race : Races) {
    auto [Before, After] = competingEvents(Done.Events, Partner, Race);
    // A signal that the wait has just missed might as well have come before it.
    if (signalBeforeRelease(Done, Before) == After)
      std::swap(Before, After);
    Result.push_back({Visits[After], Visits[Before], 0, 0});
  }
  const std::vector<format::Party> &Parties = Done.Findings[0].Parties;
  for (uint32_t Thread = 0; Thread < Done.Threads.size(); ++Thread)
    if (auto Pending = pendingVisit(Done, Thread)) {
      bool AtFault = !Parties.empty() && Parties[0].Thread == Thread;
      Result.push_back({*Pending, {}, 0, AtFault ? 1U : 2U});
    }
  return Result;
}

/// One hold for each of the run's last contexts, nearest to the failure first.
/// Each applies to all threads, so where many threads run the same code it
/// replaces a hold for each of them.
Holds holdsForContexts(const Run &Done) {
  constexpr size_t MostContexts = 60;
  Holds Result;
  absl::flat_hash_set<format::ContextIndex> Seen{0};
  auto Add = [&](format::ContextIndex Where) {
    format::Action What = Done.Contexts[Where].What;
    if (Result.size() < MostContexts && What != format::Action::Unlock &&
        What != format::Action::Finish && What != format::Action::Join &&
        Seen.insert(Where).second)
      Result.push_back({{Done.key(Where), 0, 0}, {}, 0, 0});
  };
  for (const format::ThreadRecord &Thread : Done.Threads)
    Add(Thread.Where);
  for (auto Each = Done.Events.rbegin(); Each != Done.Events.rend(); ++Each)
    Add(Each->Where);
  return Result;
}

/// Takes as many items out of that list of the plan as the failure can do
/// without.
template <typename Item>
void keepFewest(TrialRunner &Trials, std::vector<Item> Plan::*List,
                Trial &Current) {
  minimise(Current.Cause.*List, [&](const std::vector<Item> &Rest) {
    Plan Next = Current.Cause;
    Next.*List = Rest;
    std::optional<Trial> Smaller = Trials.fails(std::move(Next));
    if (!Smaller)
      return false;
    Current = *std::move(Smaller);
    return true;
  });
}

/// Makes the plan ask for the run's weak reads one by one, and for no others.
void spellOutWeakReads(const Run &Done, Plan &Next) {
  search::OwnedVector<format::WeakRead> Made =
      search::weakReadsOf(viewOf(Done));
  if (Made.size() > format::MaxWeakReads)
    return;
  Next.WeakReads.assign(Made.begin(), Made.end());
  if (Next.Options.WeakReads.isSet())
    Next.Options.WeakReads = 0;
}

class Shrinker {
public:
  Shrinker(TrialRunner &Trials, const Trial &Original)
      : Trials(Trials), Original(Original), Base{Original.Cause.Options,
                                                 Original.Cause.RacySites,
                                                 {},
                                                 {}} {
    spellOutWeakReads(Original.Evidence, Base);
    Base.Options.clearNoise();
    Base.Options.PctDepth.reset();
    Base.Options.PctSteps.reset();
    Base.Options.SwitchRate.reset();
  }

  std::optional<Trial> run() {
    // First try without spurious wake-ups, and with no thread kept waiting
    // while time passes: a failure that needs neither is easier to understand.
    RuntimeOptions AsFound = Base.Options;
    Base.Options.SpuriousWakeups.reset();
    Base.Options.EarlyTimeouts.reset();
    Base.Options.Overtaking.reset();
    tryEverything();
    // Then a hold that outlasts a wait, which names the thread that must be
    // late.
    if (!Best && Original.Evidence.Summary.LongestDelay > 0) {
      if (AsFound.EarlyTimeouts.value() > 0)
        Base.Options.MaxDelay = rt::UnlimitedTime;
      TimeFlags = Hold::OutlastAll;
      tryEverything();
    }
    if (!Best &&
        (AsFound.SpuriousWakeups.isSet() || AsFound.EarlyTimeouts.isSet() ||
         AsFound.Overtaking.isSet())) {
      Base.Options = std::move(AsFound);
      tryEverything();
    }
    return std::move(Best);
  }

private:
  bool hasAtMost(size_t Count) const {
    return Best && Best->Cause.Holds.size() <= Count;
  }

  void tryEverything() {
    start({});
    if (!hasAtMost(0) && !Original.Cause.Holds.empty())
      start(Original.Cause.Holds);
    if (hasAtMost(1))
      return;
    const Run &Source = Best ? Best->Evidence : Original.Evidence;
    Holds ByRace = holdsForRaces(Source), ByContext = holdsForContexts(Source);
    for (const Hold &Single : ByContext)
      if (!hasAtMost(1))
        start({Single});
    if (!hasAtMost(2) && !ByRace.empty())
      start(ByRace);
  }

  /// If the failure occurs with these holds, minimises them and keeps the best.
  void start(const Holds &Initial) {
    for (PickerKind Picker : NonPreemptingPickers) {
      if (hasAtMost(std::min<size_t>(Initial.size(), 1)))
        return;
      Plan Next = Base;
      Next.Options.Picker = Picker;
      Next.Holds = Initial;
      // A hold that outlasts only some waits may have a reason for it.
      for (Hold &Each : Next.Holds)
        Each.Flags = TimeFlags == 0 ? Each.Flags & ~Hold::OutlastAll
                     : Each.Flags & Hold::OutlastAll ? Each.Flags
                                                     : Each.Flags | TimeFlags;
      std::optional<Trial> Found = Trials.fails(std::move(Next));
      if (!Found)
        continue;
      minimiseHolds(*Found);
      if (!hasAtMost(Found->Cause.Holds.size()))
        Best = std::move(Found);
    }
  }

  void minimiseHolds(Trial &Current) {
    dropIdleHolds(Current);
    keepFewest(Trials, &Plan::Holds, Current);
  }

  void dropIdleHolds(Trial &Current) {
    Plan Next = Current.Cause;
    Next.Holds.clear();
    for (size_t Index = 0; Index < Current.Evidence.HoldOutcomes.size();
         ++Index)
      if (Current.Evidence.HoldOutcomes[Index].Held != 0)
        Next.Holds.push_back(Current.Cause.Holds[Index]);
    if (Next.Holds.size() < Current.Cause.Holds.size())
      if (std::optional<Trial> Smaller = Trials.fails(std::move(Next)))
        Current = *std::move(Smaller);
  }

  TrialRunner &Trials;
  const Trial &Original;
  Plan Base;
  /// The Outlast flags that holds may have.
  uint32_t TimeFlags = 0;
  std::optional<Trial> Best;
};

} // namespace

std::optional<format::EventMatch> pendingVisit(const Run &Done,
                                               format::ThreadIndex Thread) {
  const format::ThreadRecord &Record = Done.Threads[Thread];
  if (Record.State == format::ThreadRecord::Finished || Record.Where == 0)
    return std::nullopt;
  auto Visits = std::count_if(
      Done.Events.begin(), Done.Events.end(), [&](const format::Event &Each) {
        return Each.Thread == Thread && Each.Where == Record.Where;
      });
  return format::EventMatch{Done.key(Record.Where), Record.Name,
                            static_cast<uint32_t>(Visits + 1)};
}

void dropWeakReads(TrialRunner &Trials, Trial &Current) {
  if (!Current.Evidence.hasWeakReads() || !Current.Cause.Follow.Steps.empty() ||
      Current.Cause.Enumerated)
    return;
  Plan Without = Current.Cause;
  Without.WeakReads.clear();
  Without.Options.WeakReads = 0;
  if (std::optional<Trial> Simpler = Trials.fails(std::move(Without))) {
    Current = *std::move(Simpler);
    return;
  }
  spellOutWeakReads(Current.Evidence, Current.Cause);
  keepFewest(Trials, &Plan::WeakReads, Current);
}

std::optional<Trial> shrink(TrialRunner &Trials, const Trial &Original) {
  return Shrinker(Trials, Original).run();
}

} // namespace impact
