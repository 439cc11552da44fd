// Confirms a race that only a rare schedule predicts. The strategy `leads`
// holds threads in a fresh schedule, which may never reach the two accesses.
// This one follows the run that made the prediction, but keeps the earlier
// access waiting for the later one.
#include "constraints/Script.h"
#include "policy/search/Strategy.h"
#include "policy/search/StudyBudget.h"
#include "search/Translation.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <deque>

namespace impact::search {
namespace {

/// Two accesses in a trace that may be the ones that race.
struct Suspects {
  uint32_t Earlier, Later;
  /// The steps of the earlier one's thread in between. Each of them could have
  /// ordered the two.
  uint32_t StepsBetween;
};

/// The likeliest first.
std::vector<Suspects> findSuspects(const RunView &Done,
                                   const format::Race &Predicted) {
  struct Visit {
    uint32_t Position, OwnSteps;
  };
  absl::flat_hash_map<uint64_t, Visit> LatestAtObject;
  std::vector<uint32_t> Steps(countThreads(Done.Events));
  std::vector<Suspects> Found;
  for (uint32_t Position = 0; Position < Done.Events.size(); ++Position) {
    const format::Event &Each = Done.Events[Position];
    ++Steps[Each.Thread];
    if (auto Entry = LatestAtObject.find(Each.Object);
        Each.Where == Predicted.Later && Entry != LatestAtObject.end()) {
      auto [Earlier, OwnSteps] = Entry->second;
      if (format::ThreadIndex Other = Done.Events[Earlier].Thread;
          Other != Each.Thread)
        Found.push_back({Earlier, Position, Steps[Other] - OwnSteps});
    }
    if (Each.Where == Predicted.Earlier)
      LatestAtObject[Each.Object] = {Position, Steps[Each.Thread]};
  }
  std::stable_sort(Found.begin(), Found.end(),
                   [](Suspects One, Suspects Other) {
                     return One.StepsBetween < Other.StepsBetween;
                   });
  return Found;
}

/// The run up to the later access, with the earlier one's thread stopped before
/// that access until then.
Script scriptOfMeeting(const RunView &Done, Suspects Pair) {
  Run Changed = copyTrace(Done, Pair.Earlier);
  const format::Event &Delayed = Done.Events[Pair.Earlier];
  for (uint32_t Position = Pair.Earlier; Position <= Pair.Later; ++Position)
    if (Done.Events[Position].Thread != Delayed.Thread)
      Changed.Events.push_back(Done.Events[Position]);
  Changed.Events.push_back(Delayed);
  return totalOrderScript(Changed);
}

class MeetStrategy final : public Strategy {
  enum class Stage : uint8_t { New, Repeated, Planned };
  static constexpr size_t MostAttempts = 3, LongestQueue = 32;

  void study(const RunView &Done, const Plan *) override {
    if (!Done.IsComplete || isLong(Done))
      return;
    bool NeedsRepeat = false;
    for (const format::Race &Predicted : Done.Races) {
      Stage &Reached = Stages[unorderedPairKey(Done.site(Predicted.Earlier),
                                               Done.site(Predicted.Later))];
      if (Predicted.Suppressed || Done.isWithHandler(Predicted) ||
          Reached == Stage::Planned || Queue.size() >= LongestQueue)
        continue;
      std::vector<Suspects> Found = findSuspects(Done, Predicted);
      Found.resize(std::min(Found.size(), MostAttempts));
      for (Suspects Pair : Found)
        Queue.push_back(scriptOfMeeting(Done, Pair));
      // Plain accesses are in the traces only after their race is known.
      NeedsRepeat |= Found.empty() && Reached == Stage::New;
      Reached = Found.empty() ? Stage::Repeated : Stage::Planned;
    }
    if (NeedsRepeat)
      Queue.push_back(totalOrderScript(copyTrace(Done)));
  }

  bool propose(const Knowledge &, RandomSource &, Plan &Next) override {
    if (Queue.empty() || Next.Aim != Purpose::Search)
      return false;
    Proposed = std::move(Queue.front());
    Queue.pop_front();
    Next.Script = {Proposed.Threads, Proposed.Steps, Proposed.Prerequisites};
    Next.usePicker(PickerKind::Random);
    return true;
  }

  bool hasUntriedPlans(const Knowledge &) const override {
    return !Queue.empty();
  }

  /// By the pair of sites.
  absl::flat_hash_map<uint64_t, Stage> Stages;
  std::deque<Script> Queue;
  /// The latest plan refers to this.
  Script Proposed;
};

} // namespace

Strategy *makeMeetStrategy() { return new MeetStrategy; }

} // namespace impact::search
