#include "explain/Reporting.h"

#include "explain/Shrink.h"
#include "explain/Story.h"
#include "replay/Replayer.h"
#include "support/Status.h"
#include "support/Text.h"

#include <algorithm>

namespace impact {
namespace {

struct Explanation {
  Trial Simplest;
  std::vector<Ordering> Orderings = {};
  /// A sentence on the limits of the explanation, or empty.
  std::string Caveat = {};
};

Explanation explainFailure(TrialRunner &Trials, const Failure &Found) {
  Explanation Result{{Found.Cause, Found.Evidence}};
  Trial &Simplest = Result.Simplest;
  if (Found.Signature.Kind == format::FindingKind::Timeout ||
      Trials.exhausted())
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
  if (std::none_of(Result.Orderings.begin(), Result.Orderings.end(),
                   [](const Ordering &Order) { return Order.PassesReversed; }))
    if (std::optional<Ordering> Decisive = findDecisiveRace(Trials, Simplest))
      Result.Orderings.push_back(*Decisive);

  if (!Shrunk)
    Result.Caveat = "The run could not be shrunk, so other orderings may "
                    "matter too.";
  else if (Result.Orderings.empty() && Simplest.Cause.Holds.empty())
    Result.Caveat = "It fails with no thread preempted, and no single "
                    "reversed ordering was seen to make it pass.";
  return Result;
}

} // namespace

ReportedFinding describeFinding(const Program &Code, const Run &Failed) {
  const RunFinding &First = Failed.Findings.front();
  ReportedFinding Result;
  Result.Kind = First.Kind;
  Result.Text = First.Text;
  Result.Output = indented(Failed.OutputTail, "") + Failed.ErrorTail;
  for (format::Party Involved : First.Parties)
    if (Location Place = Code.locate(Failed.key(Involved.Where));
        Place != Location{})
      Result.Locations.push_back(std::move(Place));
  return Result;
}

absl::StatusOr<ReportedFinding> reportFailure(Executor &Runner,
                                              const Failure &Found,
                                              const ReportingOptions &Options) {
  TrialRunner Trials(Runner, Found, Options.ShrinkSeconds);
  auto [Simplest, Orderings, Caveat] = explainFailure(Trials, Found);
  const Program &Code = Runner.program();
  ReportedFinding Result = describeFinding(Code, Simplest.Evidence);
  Result.Run = Found.RunNumber;
  Result.Count = Found.Count;
  Result.Story = tellStory(Code, Simplest.Evidence, Orderings);
  // A story with only its last line adds nothing to the finding's own text.
  if (Result.Story.size() == 1)
    Result.Story.clear();
  if (!Caveat.empty())
    Result.Story.push_back(Caveat);
  if (Options.WantsTimeline)
    Result.Steps = makeTimeline(Code, Simplest.Evidence, Orderings);

  SavedRun Saved = captureRun(Runner, std::move(Simplest.Cause),
                              std::move(Simplest.Evidence));
  Saved.ReferenceOutput = Found.ReferenceOutput;
  Saved.Story = Result.Story;
  IMPACT_ASSIGN_OR_RETURN(
      Result.Replay,
      saveReplay(Options.OutDirectory, describe(Result.Kind), Saved));
  return Result;
}

} // namespace impact
