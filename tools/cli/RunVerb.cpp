// impact run: search until a finding, or the budget's end.
#include "cli/SearchSettings.h"
#include "cli/Verb.h"
#include "explain/Proof.h"
#include "explain/Reporting.h"
#include "replay/ReplayFile.h"
#include "search/Exhaustive.h"
#include "search/Search.h"
#include "support/Interrupt.h"
#include "support/Progress.h"
#include "support/Status.h"
#include "support/Text.h"

#include <cmath>

namespace impact {
namespace {

class RunVerb final : public Verb {
public:
  VerbSyntax syntax() override {
    return {
        .Summary = "Search a program's schedules for a failure",
        .Usage = "-- PROGRAM [ARGS]",
        .CanBeExhaustive = true,
        .Flags = {{"--keep-going", "",
                   "Go on after a finding, and group the repeats of each",
                   &KeepGoing},
                  {"--compare-output", "",
                   "Fail a run whose standard output differs from the first's",
                   &CompareOutput},
                  {"--compare-file", "FILE",
                   "Like --compare-output, and compare this file too",
                   &ComparedFiles},
                  {"--save", "FILE",
                   "Save the last run as a replay file, even if it passed",
                   &SavePath}},
        .Examples = {
            {"Search until nothing new turns up", "impact run -- ./pool_test"},
            {"List every failure that ten minutes can find",
             "impact run --time 600 --keep-going -- ./pool_test"},
            {"Show that no schedule of a small test fails",
             "impact run --exhaustive -- ./queue_test"},
            {"Check that the result never depends on the schedule",
             "impact run --compare-file out.txt -- ./sort -o out.txt"}}};
  }

  absl::StatusOr<Report> execute(const Options &Given,
                                 Progress &Line) override {
    if (!SavePath.empty())
      IMPACT_RETURN_IF_ERROR(checkWritable(SavePath));
    Target Subject = Given.Programs.front();
    Subject.OutputFiles = ComparedFiles;
    IMPACT_ASSIGN_OR_RETURN(auto Runner, Executor::start(Subject));
    IMPACT_ASSIGN_OR_RETURN(auto Searcher,
                            Search::create(*Runner, ownSearch(Given)));
    saveWhenFound(*Searcher, *Runner, Given.OutDirectory);
    std::optional<std::pair<Plan, Run>> Last;
    Budget Limits = budget(Given);
    double Started = secondsNow();
    bool IsSmall = !Given.Exhaustive && !Given.StopWhenSaturated &&
                   Given.Runtime.searchesSerially() && Subject.Client.empty();
    Searcher->observe([&](const Plan &Cause, const Run &Done) {
      showProgress(*Searcher, Limits, secondsNow() - Started, Line);
      if (Searcher->runs() <= RunsThatShowSize && !Done.WasBeyondLimits)
        IsSmall = IsSmall && seemsSmall(Done);
      // A run that went beyond the search's limits may have failed unreported.
      if (!SavePath.empty() &&
          (!Done.Findings.empty() || !Done.WasBeyondLimits))
        Last.emplace(Cause, Done);
    });

    absl::Status Ended = Searcher->run(Limits).status();
    if (!Ended.ok() && !absl::IsCancelled(Ended) && Searcher->runs() == 0)
      return Ended;
    Report Result = summarise(*Searcher, Runner->program());
    if (IsSmall && Searcher->failures().empty() &&
        Searcher->runs() >= RunsThatShowSize)
      Result.Notes.emplace_back("This test seems small enough to try every "
                                "schedule, with --exhaustive.");
    ReportingOptions Reporting{.OutDirectory = Given.OutDirectory,
                               .WantsTimeline = Given.WantsTimelines};
    if (Given.IsFirstRound)
      Reporting.ShrinkSeconds = 0;
    for (const Failure &Found : Searcher->failures()) {
      Line.show(concat("Shrinking the ", describe(Found.Signature.Kind)));
      Result.Findings.push_back(
          reportFailure(*Runner, Found, Reporting, Ended));
    }
    Result.Fragile =
        reportFragile(*Runner, Searcher->fragileFailures(), Reporting);
    if (Last) {
      absl::Status Saved =
          writeReplay(SavePath, captureRun(*Runner, std::move(Last->first),
                                           std::move(Last->second)));
      if (Saved.ok())
        Result.Notes.push_back(
            concat("The last run is saved in ", shellQuote(SavePath), "."));
      Ended.Update(Saved);
    }
    if (!absl::IsCancelled(Ended))
      Result.Error = std::string(Ended.message());
    return Result;
  }

private:
  static constexpr uint64_t RunsThatShowSize = 10;

  static void showProgress(Search &Searcher, const Budget &Limits,
                           double Seconds, Progress &Line) {
    uint64_t Runs = Searcher.runs();
    if (!Searcher.isExhaustive()) {
      const search::Coverage &Seen = Searcher.coverage();
      return Line.update(Runs, Seen.behaviours(), Seen.lastNewRun());
    }
    auto Made = static_cast<double>(Runs);
    Searcher.expectRuns(
        std::min(Limits.Runs ? static_cast<double>(Limits.Runs) : HUGE_VAL,
                 Limits.Seconds > 0 ? Made * Limits.Seconds / Seconds
                                    : HUGE_VAL) -
        Made);
    Line.forecast([&] {
      return describeProgress(Searcher.exhaustiveStatus(), Runs, Seconds);
    });
  }

  SearchOptions ownSearch(const Options &Given) const {
    SearchOptions Result = searchOptions(Given);
    Result.KeepGoing = KeepGoing;
    Result.CompareOutput = CompareOutput || !ComparedFiles.empty();
    Result.Skims = Result.SeeksFragile = true;
    Result.ObservesTraces = !SavePath.empty();
    return Result;
  }

  static Budget budget(const Options &Given) {
    if (!Given.Runs && !Given.Seconds)
      return Given.Exhaustive ? Budget{.Seconds = Budget::ExhaustiveSeconds}
                              : Budget::automatic();
    return {Given.Runs.value_or(0), Given.Seconds.value_or(0),
            Given.StopWhenSaturated};
  }

  Report summarise(const Search &Searcher, const Program &Code) const {
    const search::Coverage &Seen = Searcher.coverage();
    Report Result;
    Result.Runs = Searcher.runs();
    Result.Notes = Searcher.warnings();
    if (std::optional<std::string> Loop = Searcher.loopNote())
      Result.Notes.push_back(*Loop);
    Result.UnconfirmedRaces =
        reportUnconfirmedRaces(Searcher.unconfirmedRaces(), Code);
    if (Searcher.isExhaustive()) {
      Result.Exhaustive = describeProof(Searcher, Code);
      for (std::string &Note : notesOnProof(Searcher, Code))
        Result.Notes.push_back(std::move(Note));
      return Result;
    }
    // This tells the user whether more runs are likely to show more.
    if (KeepGoing || Searcher.failures().empty())
      Result.Saturations.push_back({"", Result.Runs, Seen.behaviours(),
                                    Seen.lastNewRun(), Searcher.saturated()});
    CoverageCurve &Curve = Result.Coverage.emplace_back();
    Curve.Name = "behaviours";
    for (auto [RunNumber, Count] : Seen.curve())
      Curve.Points.push_back({RunNumber, Count});
    Result.Scope.FragileRuns = Searcher.fragileRuns();
    return Result;
  }

  bool KeepGoing = false, CompareOutput = false;
  std::vector<std::string> ComparedFiles;
  std::string SavePath;
};

} // namespace

std::unique_ptr<Verb> makeRunVerb() { return std::make_unique<RunVerb>(); }

} // namespace impact
