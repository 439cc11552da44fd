#include "sensitivity/SensitivityReport.h"

#include "sensitivity/SmallestDelay.h"
#include "support/Interrupt.h"
#include "support/Status.h"

#include <absl/algorithm/container.h>
#include <absl/strings/strip.h>

#include <filesystem>

namespace impact {

/// Such as "a delay of 5ms" or "delays of random/0ms/5ms".
static std::string describeDelay(const Plan &Delayed) {
  std::string Option = Delayed.Options.Delay.value();
  absl::string_view Time = Option;
  return absl::ConsumePrefix(&Time, "constant/") ? concat("a delay of ", Time)
                                                 : "delays of " + Option;
}

static std::vector<ReportedFinding>
reportUndelayedFailures(const Comparison &Both, ReportingOptions Options,
                        absl::Status &Problem) {
  std::vector<ReportedFinding> Findings;
  for (const ComparedFailure &Each : Both.failures(Old)) {
    Findings.push_back(reportFailure(Both.side(Old).runner(), *Each.Witness,
                                     Options, Problem));
    Findings.back().Delay = NoDelay;
    // Shrinking takes time, so only the first gets a story.
    Options.ShrinkSeconds = 0;
  }
  return Findings;
}

/// A delayed run of a failure that needs no delay would only mislead, so it
/// goes, with its replay file.
static void putUndelayedFirst(std::vector<ReportedFinding> Undelayed,
                              std::vector<ReportedFinding> &Findings) {
  std::erase_if(Findings, [&](const ReportedFinding &Delayed) {
    auto Same = absl::c_find_if(Undelayed, [&](const ReportedFinding &Each) {
      return Each.Kind == Delayed.Kind &&
             absl::c_is_permutation(Each.Locations, Delayed.Locations);
    });
    if (Same == Undelayed.end())
      return false;
    std::error_code Ignored;
    std::filesystem::remove(Delayed.Replay, Ignored);
    return true;
  });
  Findings.insert(Findings.begin(), std::make_move_iterator(Undelayed.begin()),
                  std::make_move_iterator(Undelayed.end()));
}

Report reportSensitivity(Comparison &Both, ComparisonReportOptions Options,
                         double SecondsForDelays) {
  absl::Status Problem;
  std::vector<ReportedFinding> Undelayed =
      reportUndelayedFailures(Both, Options.Reporting, Problem);

  // Do not shrink a delayed run: that would replace the delay with holds.
  Options.Reporting.ShrinkSeconds = 0;
  double Deadline = secondsNow() + SecondsForDelays;
  std::map<std::string, std::string> DelayByCause;
  auto Explain = [&](const Plan &Witness,
                     const std::function<bool(const Run &)> &Shows) {
    Attribution Why =
        findSmallestDelay(Both.side(New), Witness, Shows, Deadline);
    DelayByCause[Why.Text] = describeDelay(Why.Simplest.value_or(Witness));
    return Why;
  };
  Options.ExplainBehaviour = [&](const Candidate &Each) {
    return Explain(*Each.Seen->Witness, [&](const Run &Done) {
      return findBehaviour(Both.places(), Each, Done) != nullptr;
    });
  };
  Options.ExplainFailure = [&](const ComparedFailure &Each) {
    return Explain(Each.Witness->Cause, [&](const Run &Done) {
      return !Done.Findings.empty() &&
             signatureOf(Both.side(New).program(), Done) ==
                 Each.Witness->Signature;
    });
  };
  Report Result = reportComparison(Both, Options);

  auto NameDelays = [&](auto &Items) {
    for (auto &Each : Items)
      Each.Delay =
          DelayByCause.try_emplace(Each.Cause, "added delays").first->second;
  };
  NameDelays(Result.Findings);
  NameDelays(Result.Fragile);
  NameDelays(Result.NewBehaviours);
  putUndelayedFirst(std::move(Undelayed), Result.Findings);
  if (Result.Error.empty() && !absl::IsCancelled(Problem))
    Result.Error = std::string(Problem.message());
  return Result;
}

} // namespace impact
