#include "suite/Prerequisites.h"

#include "exec/Capture.h"
#include "exec/Ending.h"
#include "exec/Tool.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/algorithm/container.h>

#include <sys/wait.h>

#include <filesystem>

namespace impact {

absl::Status Prerequisites::list(Lister Given) {
  List = std::move(Given);
  IMPACT_ASSIGN_OR_RETURN(Tests, List());
  return absl::OkStatus();
}

const SuiteTest *Prerequisites::find(const std::string &Name) const {
  auto Found = absl::c_find_if(
      Tests, [&](const SuiteTest &Each) { return Each.Name == Name; });
  return Found == Tests.end() ? nullptr : &*Found;
}

absl::Status Prerequisites::prepare(const SuiteTest &Test) {
  for (const std::string &Name : Test.Dependencies)
    if (const SuiteTest *Earlier = find(Name))
      runOnce(*Earlier);
  if (Test.What.Command.empty() && !Test.Dependencies.empty())
    findNewPrograms();
  return checkRequirements(Test);
}

/// A dependency may have built a test's program, and CTest lists no command
/// until the program exists.
void Prerequisites::findNewPrograms() {
  std::vector<SuiteTest> Again = List().value_or(std::vector<SuiteTest>());
  for (size_t Index = 0; Index < std::min(Tests.size(), Again.size()); ++Index)
    if (Tests[Index].What.Command.empty() &&
        Tests[Index].Name == Again[Index].Name)
      Tests[Index].What.Command = Again[Index].What.Command;
}

absl::Status Prerequisites::checkRequirements(const SuiteTest &Test) const {
  for (const std::string &Fixture : Test.Requires)
    for (auto [Other, Succeeded] : Passed)
      if (!Succeeded && absl::c_linear_search(Other->SetsUp, Fixture))
        return failure("it was not run, since the set-up ", Other->Name,
                       " failed");
  std::error_code Error;
  for (const std::string &File : Test.RequiredFiles)
    if (!std::filesystem::exists(
            std::filesystem::path(Test.What.Directory) / File, Error))
      return failure("it was not run, since its required file ", File,
                     " does not exist");
  if (Test.What.Command.empty())
    return failure("its program does not exist; build it first");
  return Test.Error.empty() ? absl::OkStatus() : failure(Test.Error);
}

/// Judges a run as CTest does. A test that skips itself has not failed.
static absl::Status judgeAsCTest(const SuiteTest &Test, const TestEnding &End) {
  const OutputPatterns &Patterns = Test.What.Patterns;
  bool Exited = WIFEXITED(End.WaitStatus);
  IMPACT_ASSIGN_OR_RETURN(std::string Why, judgeOutput(Patterns, End.Output));
  if (Exited && (Test.SkipStatus == WEXITSTATUS(End.WaitStatus) ||
                 Why.starts_with(SaysSkipped)))
    return absl::OkStatus();
  bool Fails = !Why.empty() || (Patterns.Pass.empty() && End.WaitStatus != 0);
  if (Exited && Fails == Test.WillFail)
    return absl::OkStatus();
  return failure("it ", describeWaitStatus(End.WaitStatus),
                 Exited && Test.WillFail ? ", but is expected to fail" : "",
                 Why.empty() ? "" : ". ", Why,
                 quoteOutput(lastBytes(End.Output, Capture::ReportBytes)));
}

absl::Status Prerequisites::execute(const SuiteTest &Test) {
  IMPACT_ASSIGN_OR_RETURN(TestEnding End, runAsTest(Test.What, "it"));
  if (!Test.SetsUp.empty())
    LeftRunning.push_back(std::move(End.Processes));
  return judgeAsCTest(Test, End);
}

void Prerequisites::record(const SuiteTest &Test, const absl::Status &Result) {
  Passed[&Test] = Result.ok();
  // Only a fixture's failure is an error. Other dependencies are run just for
  // their side effects.
  if (Test.isFixture() && !Result.ok())
    FixtureFailure.Update(
        {Result.code(),
         concat("the fixture ", Test.Name, " failed: ", Result.message())});
}

void Prerequisites::runOnce(const SuiteTest &Test) {
  if (Test.Disabled || Passed.contains(&Test))
    return;
  absl::Status Ready = prepare(Test);
  record(Test, Ready.ok() ? execute(Test) : Ready);
}

absl::Status Prerequisites::finish() {
  auto HasRun = [&](const std::string &Name) {
    return Passed.contains(find(Name));
  };
  // A clean-up depends on the set-ups and the users of its fixtures. If none of
  // those has run, there is nothing to clean up.
  for (const SuiteTest &Test : Tests)
    if (!Test.CleansUp.empty() && !Test.Disabled && !Passed.contains(&Test) &&
        absl::c_any_of(Test.Dependencies, HasRun)) {
      absl::Status Ready = checkRequirements(Test);
      record(Test, Ready.ok() ? execute(Test) : Ready);
    }
  LeftRunning.clear();
  return FixtureFailure;
}

} // namespace impact
