// impact sensitivity: compare a program with itself on a slower platform.
#include "cli/ComparisonFlags.h"
#include "cli/Verb.h"
#include "sensitivity/Delays.h"
#include "sensitivity/SensitivityReport.h"
#include "support/Status.h"
#include "support/Text.h"

namespace impact {
namespace {

class SensitivityVerb final : public Verb {
public:
  VerbSyntax syntax() override {
    return {
        .Summary = "Find the behaviours and failures that depend on timing",
        .Usage = "-- PROGRAM [ARGS]",
        .Flags = Common.appendTo(
            {{"--delay", "DELAY",
              "Only this one: constant/2ms, random/1ms/5ms or proportional/0.5",
              &Delay},
             {"--when",
              "SIDE",
              "Delay only on this side of each call",
              &DelayWhen,
              {"before", "after", "before+after"}},
             {"--threads", "LIST", "Delay only these threads, such as 1+3",
              &DelayThreads},
             {"--at", "LIST",
              "Delay only within these functions or lines, such as "
              "flush+pool.c/31",
              &DelayAt}}),
        .Examples = {{"Try delays of all kinds and sizes",
                      "impact sensitivity -- ./app"},
                     {"A processor that takes three times as long",
                      "impact sensitivity --delay proportional/2 -- ./app"},
                     {"Only thread 1 is slow",
                      "impact sensitivity --threads 1 -- ./app"}}};
  }

  absl::StatusOr<Report> execute(const Options &Given,
                                 Progress &Line) override {
    IMPACT_ASSIGN_OR_RETURN(ComparisonOptions Limits,
                            Common.comparisonOptions(Given));
    Limits.DiffersOnlyInTiming = true;
    Limits.Wanted[Old] = false;

    const Setting<Duration> &Longest = Given.Runtime.MaxDelay;
    DelayChooser Delays(withFlags(Given.Runtime),
                        Longest.isSet() ? Longest.value().Nanoseconds : 0,
                        Limits.Seed);
    // Use only the random strategy. The others hold threads past sleeps, which
    // is itself a delay.
    SearchOptions Searching = keepGoingSearch(Given);
    Searching.Runtime.clearDelays();
    Searching.Strategy = "random";
    // Nor may the engine keep a thread waiting: the undisturbed side would then
    // have delays too.
    Searching.Runtime.MaxDelay = Duration{0};

    uint64_t TotalRuns = 0;
    IMPACT_ASSIGN_OR_RETURN(
        auto Plain,
        ComparedProgram::start(Given.Programs[0], Searching, TotalRuns));
    IMPACT_ASSIGN_OR_RETURN(
        auto Delayed,
        ComparedProgram::start(Given.Programs[0], Searching, TotalRuns));
    IMPACT_RETURN_IF_ERROR(measureBlocks(*Plain, Delays));
    Plain->setPlanAdapter([](Plan &Next) { Next.Options.clearDelays(); });
    search::RandomSource Random(Limits.Seed + 1);
    Delayed->replaceStrategy([&](Plan &Next) {
      Delays.choose(Next);
      varyWaits(Given, Random, Next.Options);
    });

    Comparison Both({Plain.get(), Delayed.get()}, Limits, TotalRuns, Line);
    IMPACT_RETURN_IF_ERROR(Both.begin());
    absl::Status Ended = Both.run();
    Line.show("Looking for the smallest delays");
    constexpr double SecondsForDelays = 10;
    Report Result = reportSensitivity(
        Both,
        Common.reportOptions(Given, "undisturbed program", "delayed program"),
        Given.IsFirstRound ? 0 : SecondsForDelays);
    Result.Runs = TotalRuns;
    Result.Statistics.push_back(blockTimes(Plain->program(), Delays));
    const Setting<std::string> Fixed = withFlags(Given.Runtime).Delay;
    Result.Scope.AddedDelays = Fixed.isSet()
                                   ? Fixed.text()
                                   : "up to " + describeTime(Delays.longest());
    if (!Ended.ok())
      Result.Error = std::string(Ended.message());
    return Result;
  }

private:
  RuntimeOptions withFlags(RuntimeOptions Runtime) const {
    if (!Delay.empty())
      Runtime.Delay = Delay;
    if (!DelayWhen.empty())
      Runtime.DelayWhen = DelayWhen;
    if (!DelayThreads.empty())
      Runtime.DelayThreads = DelayThreads;
    if (!DelayAt.empty())
      Runtime.DelayAt = DelayAt;
    return Runtime;
  }

  /// The search applies --early-timeouts and --spurious-wakeups to its own
  /// plans, and so to the undisturbed side. This does as much for the delayed
  /// side, whose plans are made here.
  static void varyWaits(const Options &Given, search::RandomSource &Random,
                        RuntimeOptions &Next) {
    if (!Next.searchesSerially())
      return;
    if (Given.EarlyTimeouts && Random.oneIn(2))
      Next.EarlyTimeouts.setIfUnset(Random.pick({1000, 500, 100}));
    if (Given.SpuriousWakeups && Random.oneIn(2))
      Next.SpuriousWakeups.setIfUnset(Random.pick({500, 100}));
  }

  /// Block times are measured once, before the search, so that a seed still
  /// determines a run.
  static absl::Status measureBlocks(ComparedProgram &Plain,
                                    DelayChooser &Delays) {
    constexpr int Runs = 5;
    for (int Count = 0; Count < Runs; ++Count) {
      Plan Next = Plain.search().basePlan();
      Next.Options.MeasureBlocks = true;
      IMPACT_ASSIGN_OR_RETURN(Run Done, Plain.repeat(Next));
      Delays.learnBlocks(Done);
      Delays.measure(Done);
    }
    return absl::OkStatus();
  }

  Table blockTimes(const Program &Code, const DelayChooser &Delays) const {
    std::map<Location, uint64_t> ByLine;
    for (auto [Key, Time] : Delays.blockTimes())
      if (Location At = Code.locate(Key); !At.File.empty())
        ByLine[At] = std::max(ByLine[At], Time);
    Table Times{"Measured block times",
                {"Block before", "Function", "Time (ns)"},
                {},
                !Common.ShowsStatistics};
    for (const auto &[At, Time] : ByLine)
      Times.Rows.push_back({shortLocation(At), At.Function, concat(Time)});
    return Times;
  }

  ComparisonFlags Common;
  /// Empty if the flag was not given.
  std::string Delay, DelayWhen, DelayThreads, DelayAt;
};

} // namespace

std::unique_ptr<Verb> makeSensitivityVerb() {
  return std::make_unique<SensitivityVerb>();
}

} // namespace impact
