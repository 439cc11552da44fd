// impact diff: what a change did to the ways in which threads meet.
#include "cli/ComparisonFlags.h"
#include "cli/Verb.h"
#include "compare/BaselineFile.h"
#include "compare/Blame.h"
#include "compare/StateComparison.h"
#include "compare/StateTable.h"
#include "support/Status.h"

#include <filesystem>

namespace impact {
namespace {

class DiffVerb final : public Verb {
public:
  VerbSyntax syntax() override {
    return {
        .Summary = "Compare two versions: new failures and new behaviours",
        .Usage = "OLD NEW [-- ARGS]",
        .Takes = Operands::TwoPrograms,
        .CanBeExhaustive = true,
        .Flags = Common.appendTo(
            {{"--compare",
              "WHAT",
              "behaviours (the default), or whole global states",
              &What,
              {"behaviours", "states"}},
             {"--last-states", "N",
              "With --compare states: how many to show before a new one or a "
              "failure (default 10)",
              &LastStates}}),
        .Examples = {
            {"Compare two builds", "impact diff old/app new/app -- input"},
            {"Compare with a recorded baseline",
             "impact diff app.baseline ./app"},
            {"Leave out what the team has accepted",
             "impact diff --accepted accepted.txt old/app new/app"}}};
  }

  absl::StatusOr<Report> execute(const Options &Given,
                                 Progress &Line) override {
    IMPACT_ASSIGN_OR_RETURN(ComparisonOptions Limits,
                            Common.comparisonOptions(Given));
    uint64_t TotalRuns = 0;
    const std::string &OldName = Given.Programs[Old].Command[0];
    bool IsBaseline = isMeantAsBaseline(OldName);
    IMPACT_RETURN_IF_ERROR(checkExhaustive(Given, IsBaseline));
    IMPACT_ASSIGN_OR_RETURN(
        auto Before,
        IsBaseline ? ComparedProgram::loadBaseline(OldName)
                   : ComparedProgram::start(Given.Programs[Old],
                                            keepGoingSearch(Given), TotalRuns));
    // A baseline cannot tell whether a fragile failure is new.
    SearchOptions OfNew = keepGoingSearch(Given);
    OfNew.SeeksFragile = !IsBaseline || Given.failsOn(FailOn::Fragile);
    // The old side shows that the client can pass.
    OfNew.ClientMustPass = false;
    IMPACT_ASSIGN_OR_RETURN(
        auto After,
        ComparedProgram::start(Given.Programs[New], OfNew, TotalRuns));
    if (IsBaseline)
      After->ignoreWeakRuns();
    bool ComparesStates = What == "states";
    if (ComparesStates)
      leaveRoomForStates(Limits);
    Comparison Both({Before.get(), After.get()}, Limits, TotalRuns, Line);
    IMPACT_RETURN_IF_ERROR(Both.begin());
    bool Related = areRelated(Both.places().match());
    if (IsBaseline && !Related)
      return failure("the baseline ", OldName,
                     " belongs to another program than ",
                     Given.Programs[New].Command[0],
                     "; record one from the old version of this program");
    absl::Status Ended = Both.run();

    ComparisonReportOptions ReportOptions = Common.reportOptions(
        Given, IsBaseline ? "baseline" : "old program", "new program");
    Blame Edits(Both.places().match());
    ReportOptions.ExplainBehaviour = [&](const Candidate &Each) {
      return Attribution{
          Edits.causeOf(Each.Side, {Each.Example.First, Each.Example.Second})};
    };
    ReportOptions.Reporting.NameCause =
        std::bind_front(&Blame::causeOfFailure, &Edits);
    Report Result = reportComparison(Both, ReportOptions);
    Result.Runs = TotalRuns;
    if (ComparesStates && Ended.ok())
      Ended = addStates(Given, Both, ReportOptions, Result);
    if (!Related)
      Result.Notes.emplace_back(
          "The two programs have little source in common; check their names.");
    if (!Ended.ok())
      Result.Error = std::string(Ended.message());
    return Result;
  }

private:
  absl::Status checkExhaustive(const Options &Given, bool IsBaseline) const {
    const char *Obstacle =
        IsBaseline             ? "a baseline is a sample; give the old program"
        : Given.ShardCount > 1 ? "a shard has only some; use -j"
        : What == "states"     ? "--compare states takes a sample"
                               : nullptr;
    return Given.Exhaustive && Obstacle
               ? failure("an exhaustive diff compares all the behaviours of "
                         "both sides, but ",
                         Obstacle)
               : absl::OkStatus();
  }

  /// --compare states gets one part in StateShare of the budget. Checking one
  /// run of the new side may take two more of the old.
  static constexpr uint64_t StateShare = 2, RunsPerCheck = 3;

  static void leaveRoomForStates(ComparisonOptions &Limits) {
    Limits.Wanted = {false, false};
    if (Limits.Runs)
      *Limits.Runs -= *Limits.Runs / StateShare;
    if (Limits.Seconds)
      *Limits.Seconds -= *Limits.Seconds / StateShare;
  }

  absl::Status addStates(const Options &Given, Comparison &Both,
                         const ComparisonReportOptions &ReportOptions,
                         Report &Result) const {
    constexpr uint64_t DefaultRuns = 200;
    constexpr double DefaultSeconds = 15;
    for (const ComparedFailure &Each : Both.failures(New))
      Result.Statistics.push_back(
          stateTable(Both.side(New).program(), Each.Witness->Evidence,
                     concat("States that lead to the ",
                            describe(Each.Witness->Signature.Kind)),
                     LastStates));
    uint64_t Runs = Given.Runs      ? *Given.Runs / StateShare / RunsPerCheck
                    : Given.Seconds ? UINT64_MAX
                                    : DefaultRuns;
    return compareStates(Both, ReportOptions, std::max<uint64_t>(Runs, 1),
                         Given.Seconds ? *Given.Seconds / StateShare
                         : Given.Runs  ? HUGE_VAL
                                       : DefaultSeconds,
                         LastStates, Result);
  }

  /// Whether the two builds are versions of one program. Small programs share
  /// many sites by chance, so if no source file has the same name in both, most
  /// of the sites must match.
  static bool areRelated(const SiteMatch &Match) {
    constexpr double WithCommonFile = 0.2, Without = 0.7;
    std::set<std::string> OldFiles;
    bool SharesFile = false;
    for (Version Side : BothVersions)
      for (const OutlinedFunction &Body : Match.outline(Side).functions()) {
        std::string Name = std::filesystem::path(Body.Source->File).filename();
        if (Side == Old)
          OldFiles.insert(Name);
        else
          SharesFile |= OldFiles.contains(Name);
      }
    return Match.overlap() >= (SharesFile ? WithCommonFile : Without);
  }

  ComparisonFlags Common;
  std::string What = "behaviours";
  uint64_t LastStates = 10;
};

} // namespace

std::unique_ptr<Verb> makeDiffVerb() { return std::make_unique<DiffVerb>(); }

} // namespace impact
