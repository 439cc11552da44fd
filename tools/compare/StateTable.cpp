#include "compare/StateTable.h"

#include "compare/Sentences.h"
#include "compare/States.h"
#include "constraints/Wording.h"
#include "support/Status.h"

#include <absl/strings/str_join.h>

namespace impact {

namespace {

/// Tracks where each thread is and which locks and semaphores it holds, state
/// by state, and formats that as rows.
class StateTracker {
public:
  StateTracker(const Program &Code, const Run &Done)
      : Done(Done), Words(Code, Done),
        Where(std::min(Done.Threads.size(), MostColumns), "-"),
        Held(Done.Threads.size()) {
    for (const format::Event &Step : Done.Events)
      if (takes(Step.What) || gives(Step.What))
        if (std::string &Name = Resources[Step.Object]; Name.empty())
          Name = objectOf(Code, Done.key(Step.Where));
    Resources = numberDuplicateNames(std::move(Resources));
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

} // namespace

Table stateTable(const Program &Code, const Run &Done, std::string Title,
                 size_t Count, size_t Last) {
  std::vector<GlobalState> States;
  forEachState(Done, ownKeys(Done), [&](const GlobalState &State) {
    if (States.size() <= Last)
      States.push_back(State);
  });
  StateTracker Tracker(Code, Done);
  Table Result{std::move(Title), Tracker.columns(), {}};
  for (size_t Index = 0; Index < States.size(); ++Index) {
    Tracker.apply(States[Index]);
    if (States.size() - Index <= Count)
      Result.Rows.push_back(Tracker.row(Index + 1, States[Index]));
  }
  return Result;
}

} // namespace impact
