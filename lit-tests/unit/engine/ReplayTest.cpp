// The two policies that repeat a run: by a script, and by recorded choices.
#include "RandomRuns.h"

#include <gmock/gmock.h>

namespace impact::rt::test {
namespace {

Program twoSections() {
  return {{lock('a', 1), set('b', 2), unlock('c', 1)},
          {set('x', 2), lock('y', 1), unlock('z', 1)}};
}

TEST(ScriptPolicy, FollowsTheScriptWhateverThePickerWants) {
  for (const char *Order : {"abcxyz", "axbcyz", "abxcyz", "xyzabc", "xabcyz"})
    for (uint64_t Seed = 0; Seed < 5; ++Seed) {
      SimulatedRun Run(twoSections(), PickerKind::Random, Seed);
      Run.follow(Order);
      EXPECT_EQ(Run.run().order(), Order);
      EXPECT_EQ(Run.DivergedStep, 0U);
    }
}

TEST(ScriptPolicy, ASignalWakesTheWaiterThatTheScriptWakesFirst) {
  for (const char *Order : {"satb", "sbta"})
    for (uint64_t Seed = 0; Seed < 10; ++Seed) {
      SimulatedRun Run({{waitOn('a', 1)},
                        {waitOn('b', 1)},
                        {notifyOne('s', 1), notifyOne('t', 1)}},
                       PickerKind::Random, Seed);
      Run.follow(Order);
      EXPECT_EQ(Run.run().order(), Order);
    }
}

TEST(ScriptPolicy, RepeatsAnEarlyTimeout) {
  SimulatedRun Run({{notifyOne('n', 1)}, {waitOn('w', 1, Second)}});
  Run.follow("wn", /*TimedOut=*/"w");
  Run.Given.MaxDelay = UnlimitedTime;
  EXPECT_EQ(Run.run().order(), "wn");
  EXPECT_EQ(Run.first('w').Result, WaitResult::TimedOut);
}

TEST(ScriptPolicy, WaitsForASleeperAsFarAsMaxDelayAllows) {
  for (uint64_t Sleep : {Millisecond, Second}) {
    SimulatedRun Run({{set('a', 1)}, {sleepFor('s', Sleep)}});
    Run.follow("sa");
    EXPECT_EQ(Run.run().order(), Sleep == Second ? "as" : "sa");
    EXPECT_EQ(Run.DivergedStep != 0, Sleep == Second);
  }
}

TEST(ScriptPolicy, ATaskWithNoStepsLeftRunsLastOrWhenItMust) {
  SimulatedRun Last(twoSections());
  Last.follow("xyz");
  EXPECT_EQ(Last.run().order(), "xyzabc");

  // The second task's lock needs the first task's unlock, which is no step.
  SimulatedRun Needed(twoSections());
  Needed.follow("axyz");
  EXPECT_EQ(Needed.run().order(), "axbcyz");
  EXPECT_EQ(Needed.DivergedStep, 0U);
}

TEST(ScriptPolicy, AnImpossibleScriptIsGivenUpAndTheRunGoesOn) {
  SimulatedRun Run(twoSections());
  Run.follow("axyzbc");
  EXPECT_EQ(Run.run().order().size(), 6U);
  EXPECT_EQ(Run.execution().stuck(), Execution::Stuck::No);
  // Steps are numbered task by task, from 1, so this is `y`.
  EXPECT_EQ(Run.DivergedStep, 5U);
}

std::vector<std::tuple<char, uint64_t, WaitResult>>
courseOf(const SimulatedRun &Run) {
  std::vector<std::tuple<char, uint64_t, WaitResult>> Course;
  Course.reserve(Run.Events.size());
  for (const SimulatedRun::Done &Each : Run.Events)
    Course.emplace_back(Each.Letter, Each.Time, Each.Result);
  return Course;
}

// If the engine took any decision without asking, or a policy changed the run
// other than by its answers, the repeat would lack it: it has no holds, no script,
// another picker and another seed.
TEST(RecordedPolicy, TheRecordedChoicesAloneRepeatARun) {
  std::set<ChoiceKind> KindsAnswered;
  std::set<Execution::Stuck> Endings;
  for (uint64_t Seed = 0; Seed < 400; ++Seed) {
    Random Chance(Seed, 0);
    Program Code = randomProgram(Chance);
    // What is possible depends on these, so both runs must have them.
    auto Limit = [&](SimulatedRun &Run) {
      Run.Given.BusySteps = Run.Given.LivelockSteps = 600;
      if (Seed % 2)
        Run.Given.MaxDelay = UnlimitedTime;
    };

    SimulatedRun First(Code, pickerFor(Seed), Seed);
    Limit(First);
    First.Given.SpuriousWakeups = Seed % 2 * 300;
    planAtRandom(First, Code, Chance);
    First.run();

    SimulatedRun Repeat(Code, PickerKind::Random, Seed + 1000);
    Limit(Repeat);
    Repeat.PlannedChoices = First.choices();
    ASSERT_EQ(courseOf(Repeat.run()), courseOf(First)) << "seed " << Seed;
    ASSERT_EQ(Repeat.execution().stuck(), First.execution().stuck())
        << "seed " << Seed;

    Endings.insert(First.execution().stuck());
    for (const format::ChoiceRecord &Each : First.choices())
      if (Each.Answer != AnswerKind::Decline)
        KindsAnswered.insert(Each.Kind);
  }
  // All but GoOnFromStart, since these tasks have no Start event.
  EXPECT_EQ(KindsAnswered.size(), 6U);
  EXPECT_EQ(Endings.size(), 3U);
}

TEST(RecordedPolicy, ThePickerTakesOverFromARecordThatDoesNotFit) {
  SimulatedRun Run(twoSections());
  // The second task, the first, and then the second, which would block.
  for (uint32_t Thread : {2, 1, 2, 2})
    Run.PlannedChoices.push_back(
        {ChoiceKind::NextTask, AnswerKind::Pick, 0, Thread});
  EXPECT_EQ(Run.run().order(), "xabcyz");
}

} // namespace
} // namespace impact::rt::test
