// impact run: search until a finding, or the budget's end.
#include "cli/SearchSettings.h"
#include "cli/Verb.h"
#include "explain/Reporting.h"
#include "replay/ReplayFile.h"
#include "search/Search.h"
#include "support/Progress.h"
#include "support/Status.h"
#include "support/Text.h"

namespace impact {
namespace {

class RunVerb final : public Verb {
public:
  VerbSyntax syntax() override {
    return {
        .Summary = "Search a program's schedules for a failure",
        .Usage = "-- PROGRAM [ARGS]",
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
            {"Check that the result never depends on the schedule",
             "impact run --compare-file out.txt -- ./sort -o out.txt"}}};
  }

  absl::StatusOr<Report> execute(const Options &Given,
                                 Progress &Line) override {
    if (!SavePath.empty())
      IMPACT_RETURN_IF_ERROR(checkWritable(SavePath));
    Target Subject = Given.Programs.front();
    Subject.OutputFiles = ComparedFiles;
    // Two runs at once would write the same file.
    if (!ComparedFiles.empty())
      Subject.Jobs = 1;
    IMPACT_ASSIGN_OR_RETURN(auto Runner, Executor::start(Subject));
    IMPACT_ASSIGN_OR_RETURN(auto Searcher,
                            Search::create(*Runner, ownSearch(Given)));
    saveWhenFound(*Searcher, *Runner, Given.OutDirectory);
    std::optional<std::pair<Plan, Run>> Last;
    Searcher->observe([&](const Plan &Cause, const Run &Done) {
      const search::Coverage &Seen = Searcher->coverage();
      Line.update(Searcher->runs(), Seen.behaviours(), Seen.lastNewRun());
      // A run that went beyond the search's limits may have failed unreported.
      if (!SavePath.empty() &&
          (!Done.Findings.empty() || !Done.WasBeyondLimits))
        Last.emplace(Cause, Done);
    });

    absl::Status Ended = Searcher->run(budget(Given)).status();
    if (!Ended.ok() && !absl::IsCancelled(Ended) && Searcher->runs() == 0)
      return Ended;
    Report Result = summarise(*Searcher, Runner->program());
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
      return Budget::automatic();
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
    // This tells the user whether more runs are likely to show more.
    if (KeepGoing || Searcher.failures().empty())
      Result.Saturations.push_back({"", Result.Runs, Seen.behaviours(),
                                    Seen.lastNewRun(), Searcher.saturated()});
    CoverageCurve &Curve = Result.Coverage.emplace_back();
    Curve.Name = "behaviours";
    for (auto [RunNumber, Count] : Seen.curve())
      Curve.Points.push_back({RunNumber, Count});
    Result.UnconfirmedRaces =
        reportUnconfirmedRaces(Searcher.unconfirmedRaces(), Code);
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
