#include "explain/ReplayCheck.h"

#include "replay/Replayer.h"
#include "report/Verdict.h"
#include "search/Failure.h"
#include "support/Interrupt.h"
#include "support/Status.h"

namespace impact {
namespace {

/// Returns "" if the run repeats, and otherwise what differed.
std::string tryOnce(Executor &Runner, const SavedRun &Saved) {
  const Program &Code = Runner.program();
  absl::StatusOr<Replayed> Again = replay(
      Saved,
      {{}, true, [&](const Plan &Next) { return Runner.run(Next); }, Code});
  if (!Again.ok())
    return concat("It ended in an error: ", Again.status().message(), ".");
  Run &Done = Again->Done;
  checkOutput(Done, Saved.ReferenceOutput);
  if (!Done.Findings.empty() &&
      signatureOf(Code, Done) == signatureOf(Code, Saved.Evidence))
    return "";
  std::string Text = "It passed.";
  if (!Done.Findings.empty()) {
    const RunFinding &Other = Done.Findings[0];
    Text = concat(
        "It ended in ", describe(Other.Kind),
        Other.Parties.empty()
            ? ""
            : " at " + describe(Code.locate(Done.key(Other.Parties[0].Where))),
        ".");
  }
  if (Saved.Evidence.Inputs.IsTruncated)
    return concat(Text, " The run took more from outside than a file keeps; "
                        "--option max_input=MIB lifts this limit.");
  if (!Again->Divergence.empty())
    return concat(Text, " The saved run ", Again->Divergence, ".");
  if (!Again->ChangedSends.empty())
    return concat(Text, " ", Again->ChangedSends, ".");
  return concat(Text, " Its events were the saved ones, so the failure depends "
                      "on something that is not saved, such as a file that a "
                      "run changes or the timing of another process.");
}

/// Whether the run repeats without the inputs that `IsDropped` names. If not,
/// they are put back.
template <typename Test>
bool repeatsWithout(Executor &Runner, SavedRun &Saved, Test IsDropped) {
  RunInputs &Inputs = Saved.Evidence.Inputs, All = Inputs;
  if (std::erase_if(Inputs.Records, IsDropped) > 0) {
    if (!Inputs.hasCalls())
      Inputs = {Inputs.Records, "", false};
    if (tryOnce(Runner, Saved).empty())
      return true;
  }
  Inputs = std::move(All);
  return false;
}

} // namespace

std::string checkReplay(Executor &Runner, SavedRun &Saved) {
  std::string Difference = tryOnce(Runner, Saved);
  if (interrupted() && !Difference.empty())
    return "The replay was not tried, since the search was interrupted.";
  // Try again without the saved IDs, which name nothing in /proc. If the run
  // used no socket, try without any saved input too: real calls then reach only
  // the run's own processes, which may do again what they did.
  if (Difference.empty() ||
      repeatsWithout(
          Runner, Saved,
          [](const format::Input &Each) { return isId(Each.Kind); }) ||
      (Saved.Evidence.Inputs.hasCalls() &&
       !Saved.Evidence.Inputs.usesSockets() &&
       repeatsWithout(Runner, Saved,
                      [](const format::Input &) { return true; })))
    return "";
  return concat("The replay was tried, and did not repeat the failure. ",
                Difference);
}

} // namespace impact
