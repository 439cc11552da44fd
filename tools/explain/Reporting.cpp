#include "explain/Reporting.h"

#include "constraints/Wording.h"
#include "explain/Accesses.h"
#include "explain/KeyEvents.h"
#include "explain/Repair.h"
#include "explain/ReplayCheck.h"
#include "explain/Shrink.h"
#include "explain/Story.h"
#include "explain/StrictestModel.h"
#include "explain/Timeline.h"
#include "replay/Replayer.h"
#include "report/Verdict.h"
#include "search/Divergence.h"
#include "support/Status.h"
#include "support/Text.h"

#include <algorithm>
#include <map>

namespace impact {
namespace {

struct Explanation {
  Trial Simplest;
  std::vector<Ordering> Orderings = {};
  /// A sentence on the limits of the explanation, or empty.
  std::string Caveat = {};
};

/// The failing run, or one with the same failure that asks less of the machine.
Trial withStrictestModel(Executor &Runner, const Failure &Found,
                         double ShrinkSeconds) {
  Trial Failed{Found.Cause, Found.Evidence};
  if (!Failed.Evidence.hasWeakReads() || Found.Evidence.wasCutOff())
    return Failed;
  // Every finding names its model, so a few runs go to this in any case.
  constexpr double LeastSeconds = 1;
  TrialRunner Trials(Runner, Found, std::max(ShrinkSeconds / 2, LeastSeconds));
  dropWeakReads(Trials, Failed);
  tightenModel(Trials, ShrinkSeconds > 0 && !Found.isFragile(), Failed);
  return Failed;
}

Explanation explainFailure(TrialRunner &Trials, const Failure &Found,
                           Trial Failed) {
  Explanation Result{std::move(Failed)};
  Trial &Simplest = Result.Simplest;
  if (Found.Evidence.wasCutOff() || Trials.exhausted())
    return Result;
  if (!Simplest.Cause.Options.searchesSerially()) {
    std::optional<Trial> Serial =
        Trials.fails(planToFollow(Simplest.Cause, Simplest.Evidence, true));
    if (!Serial) {
      Result.Caveat = "The failure did not come again in serial mode, so the "
                      "run is saved as it was found.";
      return Result;
    }
    Simplest = *std::move(Serial);
  }

  std::optional<Trial> Shrunk = shrink(Trials, Simplest);
  if (Shrunk) {
    Simplest = std::move(*Shrunk);
    dropWeakReads(Trials, Simplest);
    Result.Orderings = orderingsOfHolds(Trials, Simplest);
  }
  // A data race is one in either order, so do not look for an order that
  // passes.
  if (Found.Signature.Kind == format::FindingKind::DataRace) {
    std::erase_if(Result.Orderings, [](const Ordering &Order) {
      return Order.After == NoPosition;
    });
    return Result;
  }
  // A weak read explains a failure better than any order of its events.
  bool IsWeak = Simplest.Evidence.hasWeakReads();
  if (!IsWeak &&
      std::none_of(Result.Orderings.begin(), Result.Orderings.end(),
                   [](const Ordering &Order) { return Order.PassesReversed; }))
    if (std::optional<Ordering> Decisive = findDecisiveRace(Trials, Simplest))
      Result.Orderings.push_back(*Decisive);

  if (!Shrunk)
    Result.Caveat = "The run could not be shrunk, so other orderings may "
                    "matter too.";
  else if (!IsWeak && Result.Orderings.empty() &&
           Simplest.Cause.Holds.empty() &&
           lastHandler(Simplest.Evidence) == NoPosition)
    Result.Caveat = "It fails with no thread preempted, and no single "
                    "reversed ordering was seen to make it pass.";
  return Result;
}

/// For a run that has weak reads.
const char *tellMachines(MemoryModel Needed) {
  return Needed == MemoryModel::X86
             ? "Memory: an x86 processor can do this, and so can weaker ones."
             : "Memory: C++ allows this, but no run showed it under the rules "
               "of x86. It takes a weaker processor, such as Arm or Power, or "
               "a compiler that reorders the atomics.";
}

std::string repairOrders(Executor &Runner, const Failure &Found,
                         const Trial &Shown, double ShrinkSeconds) {
  constexpr unsigned MostRuns = 3000;
  // Orders that are too weak show as a race, or through weak reads.
  if (!Shown.Cause.Options.searchesSerially() || Found.isFragile() ||
      (Found.Signature.Kind != format::FindingKind::DataRace &&
       !Shown.Evidence.hasWeakReads()))
    return "";
  TrialRunner Trials(Runner, Found, ShrinkSeconds, MostRuns);
  return suggestRepair(Trials, Shown, Found.Cause.Options.Memory.value());
}

std::vector<ReportedWait> describeWaits(const Program &Code,
                                        const Run &Failed) {
  std::vector<ReportedWait> Waits;
  if (Failed.Blocked.empty())
    return Waits;
  Wording Words(Code, Failed);
  for (const format::BlockedThread &Each : Failed.Blocked) {
    std::string Thread = Wording::thread(Each.Next.Thread);
    // The records of one thread are adjacent.
    if (Waits.empty() || Waits.back().Thread != Thread)
      Waits.push_back(
          {Thread, Words.wait(Each.Next), Words.location(Each.Next.Where), {}});
    if (std::optional<format::ThreadIndex> Other = awaitedThread(Each))
      Waits.back().WaitsFor.push_back(Wording::thread(*Other));
  }
  return Waits;
}

} // namespace

ReportedFinding describeFinding(const Program &Code, const Plan &Cause,
                                const Run &Failed) {
  const RunFinding &First = Failed.Findings.front();
  ReportedFinding Result;
  Result.Kind = First.Kind;
  Result.Memory = modelOf(Cause, Failed);
  Result.Text = First.Text;
  Result.Waits = describeWaits(Code, Failed);
  Result.Output = indented(Failed.OutputTail, "") + Failed.ErrorTail;
  Result.ClientOutput = Failed.ClientTail;
  for (format::Party Involved : First.Parties)
    if (Location Place = Code.locate(Failed.key(Involved.Where));
        Place != Location{})
      Result.Locations.push_back(std::move(Place));
  return Result;
}

static SavedRun capture(Executor &Runner, const Failure &Found,
                        const Trial &Shown) {
  SavedRun Saved = captureRun(Runner, Shown.Cause, Shown.Evidence);
  Saved.ReferenceOutput = Found.ReferenceOutput;
  return Saved;
}

static absl::StatusOr<std::string>
save(const Failure &Found, const SavedRun &Saved, const std::string &Folder) {
  if (Found.Replay.empty())
    return saveReplay(Folder,
                      concat(Found.isFragile() ? "fragile-" : "",
                             describe(Found.Signature.Kind)),
                      Saved);
  // If this fails, the file still has the run as it was found.
  writeReplay(Found.Replay, Saved).IgnoreError();
  return Found.Replay;
}

void saveWhenFound(Search &Searcher, Executor &Runner, std::string Folder) {
  Searcher.onFailure([&Runner, Folder = std::move(Folder)](Failure &Found) {
    // reportFailure tries again, and has the error.
    Found.Replay =
        save(Found, capture(Runner, Found, {Found.Cause, Found.Evidence}),
             Folder)
            .value_or("");
  });
}

ReportedFinding reportFailure(Executor &Runner, const Failure &Found,
                              const ReportingOptions &Options,
                              absl::Status &Problem) {
  Trial Failed = withStrictestModel(Runner, Found, Options.ShrinkSeconds);
  TrialRunner Trials(Runner, Found, Options.ShrinkSeconds);
  auto [Simplest, Orderings, Caveat] =
      explainFailure(Trials, Found, std::move(Failed));
  // Shrinking may have used up its budget, and this takes only a few runs.
  TrialRunner Repeats(Runner, Found, Options.ShrinkSeconds);
  if (Simplest.Cause.Options.searchesSerially() && !Found.Evidence.wasCutOff())
    traceAccesses(Repeats, Simplest, Orderings);
  SavedRun Saved = capture(Runner, Found, Simplest);
  std::string ReplayProblem = checkReplay(Runner, Saved);
  const Program &Code = Runner.program();
  ReportedFinding Result =
      describeFinding(Code, Simplest.Cause, Simplest.Evidence);
  Result.ReplayProblem = std::move(ReplayProblem);
  Result.Run = Found.RunNumber;
  Result.Count = Found.Count;
  Story Told = tellStory(Code, Simplest.Evidence, Orderings);
  // A story with only its last line adds nothing to the finding's own text.
  if (Told.Lines.size() > 1) {
    Result.Story = Told.Lines;
    Saved.Steps = nameSteps(Simplest.Evidence, Told.Steps);
  }
  if (Options.NameCause)
    Result.Cause = Options.NameCause(Simplest.Evidence, Told.Steps);
  if (Simplest.Evidence.hasWeakReads())
    Result.Story.emplace_back(tellMachines(Result.Memory));
  if (!Caveat.empty())
    Result.Story.push_back(Caveat);
  if (auto Warning = describeLostTurn(Code, Simplest.Evidence))
    Result.Story.push_back(*Warning);
  Result.Repair = repairOrders(Runner, Found, Simplest, Options.ShrinkSeconds);
  if (Options.WantsTimeline)
    Result.Steps = makeTimeline(Code, Simplest.Evidence, Told);
  if (Found.isFragile())
    Result.Flag = Found.Cause.Aim == search::Purpose::LongStalls
                      ? EarlyTimeoutsFlag
                      : SpuriousWakeupsFlag;

  Saved.Story = Result.Story;
  absl::StatusOr<std::string> Path = save(Found, Saved, Options.OutDirectory);
  Problem.Update(Path.status());
  Result.Replay = std::move(Path).value_or("");
  return Result;
}

std::vector<ReportedFinding> reportFragile(Executor &Runner,
                                           const std::vector<Failure> &Fragile,
                                           ReportingOptions Options) {
  // They do not decide the verdict, so they get little time. Nor does it matter
  // to the verdict whether they can be saved.
  constexpr double SecondsForAll = 2;
  absl::Status Unsaved;
  std::vector<ReportedFinding> Entries;
  for (const Failure &Found : Fragile) {
    Options.ShrinkSeconds =
        std::min(Options.ShrinkSeconds,
                 SecondsForAll / static_cast<double>(Fragile.size()));
    Entries.push_back(reportFailure(Runner, Found, Options, Unsaved));
  }
  return Entries;
}

std::vector<UnconfirmedRace>
reportUnconfirmedRaces(const std::vector<RacePrediction> &Races,
                       const Program &Code) {
  auto Access = [&](format::ContextKey Key) {
    const KnownContext *Leaf = Code.context(Key);
    return Leaf ? describe(Leaf->What) : "memory access";
  };
  std::vector<UnconfirmedRace> Entries;
  std::map<std::string, UnconfirmedRace> ByLibrary;
  for (const auto &[Earlier, Later, Library] : Races) {
    std::vector<Location> Pair{Code.locate(Earlier), Code.locate(Later)};
    if (Library.empty())
      Entries.push_back(
          {concat("Nothing that Impact saw orders this ", Access(Earlier),
                  " and this ", Access(Later), ":"),
           Pair});
    else if (UnconfirmedRace &Group = ByLibrary[Library];
             Group.Locations.empty())
      Group = {.Text = "", .Locations = Pair, .Library = Library};
    else
      Group.Related.push_back(
          concat(describe(Pair[0]), " and ", describe(Pair[1])));
  }
  // The races that no library explains come first.
  for (auto &[Library, Group] : ByLibrary) {
    Group.Text = concat(
        "Impact cannot see the atomics in ", Library, ", which probably order ",
        counted(Group.Related.size() + 1, "pair"),
        " of accesses. To have them checked, build that code with impact-cc "
        "too, "
        "or describe its primitives with -fimpact-primitives. ",
        Group.Related.empty() ? "The pair:" : "The first pair:");
    Entries.push_back(std::move(Group));
  }
  return Entries;
}

} // namespace impact
