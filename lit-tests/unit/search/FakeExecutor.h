// An executor that runs no program.
#ifndef IMPACT_TESTS_SEARCH_FAKEEXECUTOR_H
#define IMPACT_TESTS_SEARCH_FAKEEXECUTOR_H

#include "search/Search.h"

#include <deque>

namespace impact {

/// Two threads that write one variable at contexts 1 and 2.
inline Run twoWriters() {
  Run Done;
  for (uint64_t Key = 0; Key < 4; ++Key)
    Done.Contexts.push_back(
        {Key * 100, 0, 0, 0, 0, format::Action::AtomicStore, 0, 0});
  Done.Threads = {{7, 0, 0, 0, 0, {}}, {9, 0, 0, 0, 0, {}}};
  for (uint32_t Thread : {0, 1})
    Done.Events.push_back({64, 0, 0, 0, Thread + 1, Thread, 4,
                           format::Action::AtomicStore, 0, 0});
  Done.Behaviours = {{1, 2, 0, 0, 0, format::BehaviourKind::Overlap, 0, 0}};
  return Done;
}

class FakeExecutor final : public Executor {
public:
  absl::Status submit(Plan Next) override {
    Queue.push_back(std::move(Next));
    return absl::OkStatus();
  }
  absl::StatusOr<Run> collect() override {
    Plans.push_back(std::move(Queue.front()));
    Queue.pop_front();
    Run Done = twoWriters();
    Alter(Plans.size(), Done);
    return Done;
  }
  void discard() override { Queue.clear(); }
  Program &program() override { return Code; }
  const Target &target() const override { return Subject; }
  void setTimeout(double Seconds) override { Subject.TimeoutSeconds = Seconds; }

  std::vector<uint64_t> seeds() const {
    std::vector<uint64_t> Seeds;
    Seeds.reserve(Plans.size());
    for (const Plan &Each : Plans)
      Seeds.push_back(Each.Options.RandomSeed.value());
    return Seeds;
  }

  std::function<void(size_t Number, Run &)> Alter = [](size_t, Run &) {};
  std::deque<Plan> Queue;
  std::vector<Plan> Plans;
  Program Code;
  Target Subject;
};

inline std::unique_ptr<Search> searchOn(Executor &Runner,
                                        SearchOptions Options = {}) {
  return *Search::create(Runner, std::move(Options));
}

} // namespace impact

#endif
