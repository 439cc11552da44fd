#include "search/Planner.h"

namespace impact {

Planner::Planner(const SearchOptions &Options, const Knowledge &Known,
                 Portfolio &Strategies)
    : Options(Options), Known(Known), Strategies(Strategies),
      Luck(format::combine(Options.Seed, Options.Shard)) {}

Plan Planner::basePlan() {
  Plan Result;
  Result.Options = Options.Runtime;
  Result.Options.Mode.setIfUnset(RunMode::Serial);
  Result.Options.Behaviours = true;
  Result.Options.RandomSeed =
      format::combine(Options.Seed, Seeds++ * Options.Shards + Options.Shard);
  Result.RacySites = Known.racySites();
  return Result;
}

Proposal Planner::next() {
  // The first run is the reference, so it is as undisturbed as a run can be.
  if (Proposals++ == 0) {
    Plan First = basePlan();
    First.Options.Picker.setIfUnset(PickerKind::Oldest);
    return {std::move(First)};
  }
  Proposal Result;
  do {
    Result.Next = basePlan();
    Result.Author = Strategies.propose(Known, Luck, Result.Next);
    vary(Result.Next);
  } while (!isWorthRunning(Result.Next));
  Result.Next.Options.overrideWith(Options.Runtime);
  if (PastRaces && Luck.oneIn(2))
    Result.Next.Options.dropDetector(&Detectors::Race);
  return Result;
}

void Planner::vary(Plan &Next) {
  if (!Next.Options.searchesSerially())
    return;
  // Races are predicted from any schedule, so a few full runs find the sites.
  constexpr uint64_t FirstFullRuns = 3, FullRunInterval = 16;
  if (Options.Skims && Known.computesMuch() && Proposals > FirstFullRuns &&
      Proposals % FullRunInterval != 0)
    Next.Options.Skim = true;
  if (!Next.Follow.Steps.empty())
    return;
  // An exit cuts the other threads short, and most bugs need them to run.
  if (!Known.earlyExits().empty() && (Proposals == 2 || !Luck.oneIn(5)))
    for (format::ContextKey Exit : Known.earlyExits())
      if (Next.Holds.size() < format::MaxHolds / 2)
        Next.Holds.push_back({{Exit, 0, 0}, {}, 0, 2});

  if (Options.EarlyTimeouts && Luck.oneIn(2))
    Next.Options.EarlyTimeouts = Luck.pick({1000, 500, 100});
  // A hold that outlasts a sleep ends it early just as well.
  if (Options.EarlyTimeouts && Luck.oneIn(2))
    for (format::Hold &Each : Next.Holds)
      Each.Flags |= format::Hold::OutlastSleeps;
  // Freed memory is kept back to catch its use, but an ABA bug needs it reused.
  constexpr uint64_t PlainRuns = 8;
  if (Proposals > PlainRuns && Luck.oneIn(4))
    Next.Options.QuarantineBlocks = 0;
  if (Options.SpuriousWakeups && Luck.oneIn(2))
    Next.Options.SpuriousWakeups = Luck.pick({500, 100});
}

/// Under a picker that draws nothing, equal holds give equal runs whatever the
/// seed. Such a plan runs once, and in one shard.
bool Planner::isWorthRunning(const Plan &Next) {
  PickerKind Picker = Next.Options.Picker.value();
  if ((Picker != PickerKind::Oldest && Picker != PickerKind::Newest) ||
      Options.Runtime.Picker.isSet())
    return true;
  std::string PickerName = spellOption(Picker);
  uint64_t Identity = format::combine(
      format::hashBytes(PickerName.data(), PickerName.size()),
      format::hashBytes(Next.Holds.data(),
                        Next.Holds.size() * sizeof(format::Hold)));
  // Forgetting now and then keeps memory from growing with the runs.
  constexpr size_t MostRemembered = 1 << 16;
  if (Tried.size() == MostRemembered)
    Tried.clear();
  return Identity % Options.Shards == Options.Shard &&
         Tried.insert(format::combine(Identity, Next.RacySites.size())).second;
}

} // namespace impact
