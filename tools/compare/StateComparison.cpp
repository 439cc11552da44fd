#include "compare/StateComparison.h"

#include "compare/Forcing.h"
#include "compare/Sentences.h"
#include "compare/StateTable.h"
#include "compare/Timelines.h"
#include "constraints/Wording.h"
#include "replay/ReplayFile.h"
#include "support/Interrupt.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/strings/str_format.h>

namespace impact {
namespace {

struct NewState {
  GlobalState State;
  /// Its index in the sequence of the run's states.
  size_t Index;
};

class StateComparer {
public:
  StateComparer(Comparison &Compared, const ComparisonReportOptions &Options,
                size_t Suffix, Report &Into)
      : Compared(Compared), Options(Options), Suffix(Suffix), Into(Into) {}

  absl::Status checkOneRun() {
    ComparedProgram &Changed = Compared.side(New);
    Plan Cause = Changed.search().basePlan();
    IMPACT_ASSIGN_OR_RETURN(Run Seen, Changed.repeat(Cause));
    ++Into.Runs;
    std::optional<NewState> Found = firstNewState(Seen);
    if (Found && Compared.side(Old).canRun()) {
      // The state is new only if the old build reaches it neither with the same
      // plan nor by following the same trace.
      Plan Same = translatePlan(Compared.places(), New, Cause), Scripted = Same;
      Scripted.Follow = translateTrace(Compared.places(), New, Seen);
      IMPACT_RETURN_IF_ERROR(Compared.side(Old)
                                 .run({Same, Scripted}, HUGE_VAL,
                                      ComparedProgram::AtCutoff::Finish)
                                 .status());
      Into.Runs += 2;
      Found = firstNewState(Seen);
    }
    if (!Found)
      return absl::OkStatus();
    ++RunsWithNew;
    return report(*Found, std::move(Cause), std::move(Seen));
  }

  uint64_t RunsWithNew = 0;

private:
  std::optional<NewState> firstNewState(const Run &Seen) const {
    std::vector<format::ContextKey> Keys = ownKeys(Seen);
    for (size_t Index = 1; Index < Keys.size(); ++Index)
      if (Seen.Contexts[Index].What != format::Action::Call)
        Keys[Index] = Compared.places().translate(New, Keys[Index]);
    std::optional<NewState> Found;
    size_t Index = 0;
    forEachState(Seen, Keys, [&](const GlobalState &State) {
      if (!Found && !Compared.side(Old).states().bloom().contains(State.Hash))
        Found = {State, Index};
      ++Index;
    });
    return Found;
  }

  absl::Status report(const NewState &Found, Plan Cause, Run Seen) {
    constexpr size_t MostReported = 5;
    const GlobalState &State = Found.State;
    format::ContextKey Key = Seen.key(State.Where);
    if (Reported.size() == MostReported || !Reported.insert(Key).second)
      return absl::OkStatus();
    const Program &Code = Compared.side(New).program();
    ReportedBehaviour &Entry = Into.NewBehaviours.emplace_back();
    Entry.Kind = "state";
    Entry.Locations = {Code.locate(Key)};
    Entry.Text = concat("The threads reach a new global state when ",
                        Wording::thread(State.Active),
                        State.After ? " has done its " : " comes to its ",
                        describe(Seen.Contexts[State.Where].What), " at ",
                        shortLocation(Entry.Locations[0]), ".");
    Candidate Near{New, {}, 0, {.Second = Key}};
    Entry.Cause = Options.ExplainBehaviour(Near).Text;
    Into.Statistics.push_back(stateTable(
        Code, Seen, concat("States that lead to new state ", Reported.size()),
        Suffix + 1, Found.Index));
    if (Options.Reporting.WantsTimeline) {
      Entry.Steps = timelineOf(
          Code, Seen, {0, State.Where, 0, 0, State.Position, {}, 0, 0});
      placeInBothSources(Compared.places().match(), New, Entry.Steps);
    }
    IMPACT_ASSIGN_OR_RETURN(
        Entry.Replay,
        saveReplay(Options.Reporting.OutDirectory, "new-state",
                   captureRun(Compared.side(New).runner(), std::move(Cause),
                              std::move(Seen))));
    return absl::OkStatus();
  }

  Comparison &Compared;
  const ComparisonReportOptions &Options;
  size_t Suffix;
  Report &Into;
  std::set<format::ContextKey> Reported;
};

} // namespace

absl::Status compareStates(Comparison &Compared,
                           const ComparisonReportOptions &Options,
                           uint64_t Runs, double Seconds, size_t Suffix,
                           Report &Into) {
  const StateSet &Known = Compared.side(Old).states();
  if (Known.recipe() != Compared.side(New).states().recipe())
    return failure("the baseline was recorded with other state_parts or "
                   "state_globals options; give the same ones with --option");
  StateComparer Comparer(Compared, Options, Suffix, Into);
  double Deadline = secondsNow() + Seconds;
  uint64_t Checked = 0;
  for (; Checked < Runs && (Checked == 0 || secondsNow() < Deadline); ++Checked)
    if (absl::Status Ran = Comparer.checkOneRun(); !Ran.ok())
      return absl::IsCancelled(Ran) ? absl::OkStatus() : Ran;
  Into.Notes.push_back(
      concat(withCommas(Comparer.RunsWithNew), " of ", counted(Checked, "run"),
             " reached a state that the ", Options.Names[Old], " had not."));
  if (Known.bloom().tooFull())
    Into.Notes.push_back(absl::StrFormat(
        "The set of old states is too full to trust: it takes %.0f%% of new "
        "states for known ones. Raise the option state_capacity.",
        100 * Known.bloom().falsePositiveRate()));
  return absl::OkStatus();
}

} // namespace impact
