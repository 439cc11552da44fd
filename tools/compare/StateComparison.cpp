#include "compare/StateComparison.h"

#include "compare/Forcing.h"
#include "compare/Sentences.h"
#include "compare/Timelines.h"
#include "constraints/Wording.h"
#include "replay/ReplayFile.h"
#include "support/Interrupt.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/strings/str_format.h>
#include <absl/strings/str_join.h>

namespace impact {
namespace {

/// Tracks where each thread is and which locks and semaphores it holds, state
/// by state, and formats that as rows.
class StateBoard {
public:
  StateBoard(const Program &Code, const Run &Done)
      : Done(Done), Words(Code, Done),
        Where(std::min(Done.Threads.size(), MostColumns), "-"),
        Held(Done.Threads.size()) {
    for (const format::Event &Step : Done.Events)
      if (takes(Step.What) || gives(Step.What))
        if (auto [Entry, IsNew] = Resources.try_emplace(Step.Object); IsNew)
          Entry->second = objectOf(Code, Done.key(Step.Where));
    Resources = numberNamesakes(std::move(Resources));
  }

  void apply(const GlobalState &State) {
    const format::Event &Step = Done.Events[State.Position - 1];
    const Location &At = Words.location(State.Where);
    if (State.Active < Where.size())
      Where[State.Active] = Step.What == format::Action::Finish ? "ended"
                            : At.File.empty()                   ? "-"
                                              : shortLocation(At);
    if (!State.After || (Step.Flags & format::Event::Failed) ||
        !(takes(Step.What) || gives(Step.What)))
      return;
    const std::string &Name = Resources[Step.Object];
    bool IsSemaphore =
        Step.What == format::Action::Take || Step.What == format::Action::Post;
    Values[Name] = IsSemaphore ? Step.Argument : gives(Step.What);
    if (takes(Step.What))
      Held[Step.Thread].insert(Name);
    else
      Held[Step.Thread].erase(Name);
  }

  std::vector<std::string> columns() const {
    std::vector<std::string> Names{"State", "Active"};
    for (size_t Thread = 0; Thread < Where.size(); ++Thread)
      Names.push_back(Wording::thread(Thread));
    Names.insert(Names.end(), {"Resource values", "Held", "Step"});
    return Names;
  }

  std::vector<std::string> row(size_t Number, const GlobalState &State) const {
    std::vector<std::string> Cells{concat(Number),
                                   Wording::thread(State.Active)};
    Cells.insert(Cells.end(), Where.begin(), Where.end());
    Cells.push_back(absl::StrJoin(Values, " ", absl::PairFormatter("=")));
    Cells.push_back(absl::StrJoin(Held[State.Active], " "));
    Cells.push_back(concat(State.After ? "after " : "before ",
                           describe(Done.Contexts[State.Where].What)));
    return Cells;
  }

private:
  static bool takes(format::Action What) {
    return format::isLockAcquisition(What) || What == format::Action::Take;
  }
  static bool gives(format::Action What) {
    return What == format::Action::Unlock ||
           What == format::Action::UnlockShared || What == format::Action::Post;
  }

  static constexpr size_t MostColumns = 12;
  const Run &Done;
  Wording Words;
  std::vector<std::string> Where;
  std::vector<std::set<std::string>> Held;
  std::map<uint64_t, std::string> Resources;
  std::map<std::string, uint32_t> Values;
};

struct NewState {
  GlobalState State;
  /// Its index in the sequence of the run's states.
  size_t Index;
};

class StateComparer {
public:
  StateComparer(Comparison &Done, const VerdictOptions &Options, size_t Suffix,
                Report &Into)
      : Done(Done), Options(Options), Suffix(Suffix), Into(Into) {}

  absl::Status checkOneRun() {
    Subject &Changed = Done.side(New);
    Plan Cause = Changed.search().basePlan();
    IMPACT_ASSIGN_OR_RETURN(Run Seen, Changed.repeat(Cause));
    ++Into.Runs;
    std::optional<NewState> Found = firstNewState(Seen);
    if (Found && Done.side(Old).canRun()) {
      // The state is new only if the old build reaches it neither with the same
      // plan nor by following the same trace.
      Plan Same = translatePlan(Done.places(), New, Cause), Scripted = Same;
      Scripted.Follow = translateTrace(Done.places(), New, Seen);
      IMPACT_RETURN_IF_ERROR(
          Done.side(Old)
              .run({Same, Scripted}, HUGE_VAL, Subject::AtCutoff::Finish)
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
        Keys[Index] = Done.places().translate(New, Keys[Index]);
    std::optional<NewState> Found;
    size_t Index = 0;
    forEachState(Seen, Keys, [&](const GlobalState &State) {
      if (!Found && !Done.side(Old).states().bloom().contains(State.Hash))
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
    const Program &Code = Done.side(New).program();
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
      placeInBothSources(Done.places().match(), New, Entry.Steps);
    }
    IMPACT_ASSIGN_OR_RETURN(
        Entry.Replay,
        saveReplay(Options.Reporting.OutDirectory, "new-state",
                   captureRun(Done.side(New).runner(), std::move(Cause),
                              std::move(Seen))));
    return absl::OkStatus();
  }

  Comparison &Done;
  const VerdictOptions &Options;
  size_t Suffix;
  Report &Into;
  std::set<format::ContextKey> Reported;
};

} // namespace

Table stateTable(const Program &Code, const Run &Done, std::string Title,
                 size_t Count, size_t Last) {
  std::vector<GlobalState> States;
  forEachState(Done, ownKeys(Done), [&](const GlobalState &State) {
    if (States.size() <= Last)
      States.push_back(State);
  });
  StateBoard Board(Code, Done);
  Table Result{std::move(Title), Board.columns(), {}};
  for (size_t Index = 0; Index < States.size(); ++Index) {
    Board.apply(States[Index]);
    if (States.size() - Index <= Count)
      Result.Rows.push_back(Board.row(Index + 1, States[Index]));
  }
  return Result;
}

absl::Status compareStates(Comparison &Done, const VerdictOptions &Options,
                           uint64_t Runs, double Seconds, size_t Suffix,
                           Report &Into) {
  const StateSet &Known = Done.side(Old).states();
  if (Known.recipe() != Done.side(New).states().recipe())
    return failure("the baseline was recorded with other state_parts or "
                   "state_globals options; give the same ones with --option");
  StateComparer Comparer(Done, Options, Suffix, Into);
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
