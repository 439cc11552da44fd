// impact record: search a program, and keep what it can do in a baseline.
#include "cli/ComparisonFlags.h"
#include "cli/Verb.h"
#include "compare/BaselineFile.h"
#include "compare/StateTable.h"
#include "support/Status.h"
#include "support/Text.h"

namespace impact {
namespace {

class RecordVerb final : public Verb {
public:
  VerbSyntax syntax() override {
    return {.Summary = "Search a program and add what it does to a baseline",
            .Usage = "-o BASELINE -- PROGRAM [ARGS]",
            .Flags = {{"-o,--output", "BASELINE",
                       "The baseline to make or to add to", &Path},
                      {"--statistics", "",
                       "Print each thread's acquisitions, waiting and visits",
                       &ShowsStatistics},
                      {"--last-states", "N",
                       "Print this many global states before each failure",
                       &LastStates}},
            .Examples = {{"Record a release, to compare later versions with",
                          "impact record -o app.baseline -- ./app"},
                         {"Add another test to the same baseline",
                          "impact record -o app.baseline -- ./app --large"}}};
  }

  absl::StatusOr<Report> execute(const Options &Given,
                                 Progress &Line) override {
    if (Path.empty())
      return failure("record needs a file for the baseline; name it with -o");
    IMPACT_RETURN_IF_ERROR(checkBaselineOutput(Path));
    uint64_t Runs = 0;
    // Those runs add nothing to the baseline, so they are made only on request.
    SearchOptions Searching = keepGoingSearch(Given);
    Searching.SeeksFragile = Given.failsOn(FailOn::Fragile);
    IMPACT_ASSIGN_OR_RETURN(
        auto Recorded,
        ComparedProgram::start(Given.Programs[0], Searching, Runs));
    Recorded->ignoreWeakRuns();
    Search &Searcher = Recorded->search();
    saveWhenFound(Searcher, Recorded->runner(), Given.OutDirectory);
    Searcher.observe([&](const Plan &, const Run &) {
      Line.update(Runs, Searcher.coverage().behaviours(),
                  Searcher.coverage().lastNewRun());
    });
    IMPACT_RETURN_IF_ERROR(Recorded->explore({.Runs = 1}));
    IMPACT_RETURN_IF_ERROR(
        checkExtensible(Path, Recorded->program(), Recorded->states()));
    absl::Status Ended =
        Given.Runs == 1 ? absl::OkStatus() : Recorded->explore(budget(Given));
    if (absl::IsCancelled(Ended))
      Ended = absl::OkStatus();
    Ended.Update(Recorded->addToBaseline(Path));

    Report Result = summarise(*Recorded);
    Result.Runs = Runs;
    for (const Failure &Found : Searcher.failures())
      Ended.Update(addFailure(*Recorded, Found, Given, Result));
    Result.Fragile =
        reportFragile(Recorded->runner(), Searcher.fragileFailures(),
                      {Given.OutDirectory, 0, Given.WantsTimelines});
    Result.Scope.FragileRuns = Searcher.fragileRuns();
    if (Given.failsOn(FailOn::Unconfirmed))
      Result.UnconfirmedRaces = reportUnconfirmedRaces(
          Searcher.unconfirmedRaces(), Recorded->program());
    std::string Stored = concat(
        "Recorded ", counted(Runs, "run"), " and ",
        counted(Recorded->states().count(), "global state"), " in ", Path);
    if (!Ended.ok())
      Result.Error = std::string(Ended.message());
    else if (Result.Findings.empty())
      Result.Headline = Stored;
    else
      Result.Notes.push_back(Stored + ", with these failures: a later diff "
                                      "lists them as already there.");
    return Result;
  }

private:
  /// Recording makes more runs than a diff does, because any behaviour that the
  /// baseline misses will later be reported as new.
  static Budget budget(const Options &Given) {
    constexpr uint64_t LeastRuns = 2000;
    if (!Given.Runs && !Given.Seconds)
      return {.Seconds = Budget::automatic().Seconds,
              .UntilSaturated = true,
              .LeastRuns = LeastRuns};
    return {Given.Runs.value_or(1) - 1, Given.Seconds.value_or(0),
            Given.StopWhenSaturated};
  }

  Report summarise(ComparedProgram &Recorded) const {
    Report Result;
    const search::Coverage &Seen = Recorded.search().coverage();
    Result.Saturations.push_back({"", Recorded.seen().Runs, Seen.behaviours(),
                                  Seen.lastNewRun(),
                                  Recorded.search().saturated()});
    std::vector<uint64_t> Discoveries;
    for (auto [RunNumber, Count] : Seen.curve())
      Discoveries.resize(Count, RunNumber);
    reportCoverage(Recorded, Discoveries, "", ShowsStatistics, Result);
    if (Recorded.states().bloom().tooFull())
      Result.Notes.emplace_back(
          "The set of global states is too full for --compare states to trust; "
          "raise the option state_capacity. Behaviours are not affected.");
    return Result;
  }

  absl::Status addFailure(ComparedProgram &Recorded, const Failure &Found,
                          const Options &Given, Report &Result) const {
    if (LastStates > 0)
      Result.Statistics.push_back(stateTable(
          Recorded.program(), Found.Evidence,
          concat("States that lead to the ", describe(Found.Signature.Kind)),
          LastStates));
    absl::Status Saved;
    Result.Findings.push_back(
        reportFailure(Recorded.runner(), Found,
                      {Given.OutDirectory, 0, Given.WantsTimelines}, Saved));
    return Saved;
  }

  std::string Path;
  bool ShowsStatistics = false;
  uint64_t LastStates = 0;
};

} // namespace

std::unique_ptr<Verb> makeRecordVerb() {
  return std::make_unique<RecordVerb>();
}

} // namespace impact
