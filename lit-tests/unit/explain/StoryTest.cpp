#include "explain/Story.h"

#include <gmock/gmock.h>

namespace impact {
namespace {

using format::Action;
using testing::Contains;
using testing::StartsWith;

/// The story of a deadlock in which thread 1 waits, and thread 0 signals.
std::vector<std::string> storyOf(std::initializer_list<Action> Actions) {
  constexpr uint64_t Condition = 64, Mutex = 128;
  Run Failed;
  Failed.Contexts.resize(1);
  Failed.Threads.resize(2);
  for (Action What : Actions) {
    format::Event &Next = Failed.Events.emplace_back();
    Next.What = What;
    Next.Object = What == Action::Unlock ? Mutex : Condition;
    Next.Thread = What == Action::Signal ? 0 : 1;
  }
  Failed.Findings.push_back({format::FindingKind::Deadlock, {{1, 0}}, ""});
  return tellStory(Program(), Failed, {}).Lines;
}

TEST(Story, SaysWhyASignalAfterTheStartOfAWaitDidNotEndIt) {
  EXPECT_THAT(storyOf({Action::Wait, Action::Signal, Action::Unlock}),
              Contains(StartsWith("Missed: step 2 comes before the wait of "
                                  "step 1 has released its mutex")));
  for (const auto &Story :
       {storyOf({Action::Signal, Action::Wait, Action::Unlock}),
        storyOf({Action::Wait, Action::Unlock, Action::Signal})}) {
    EXPECT_THAT(Story, Contains(StartsWith("3. The run ends in deadlock")));
    EXPECT_THAT(Story, Not(Contains(StartsWith("Missed"))));
  }
}

} // namespace
} // namespace impact
