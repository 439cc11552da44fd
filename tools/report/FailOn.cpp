#include "report/FailOn.h"

#include "report/Verdict.h"
#include "support/Status.h"

#include <absl/algorithm/container.h>

#include <set>

namespace impact {

const char *describe(FailOn Kind) {
  return FailOnWords[static_cast<size_t>(Kind)];
}

static bool wasAsked(const Report &Result, FailOn Kind) {
  return absl::c_linear_search(Result.FailsOn, Kind);
}

bool failsOn(const Report &Result, FailOn Kind) {
  if (!wasAsked(Result, Kind))
    return false;
  if (Kind == FailOn::Fragile)
    return absl::c_any_of(Result.Fragile, [&](const ReportedFinding &Each) {
      return isNewFragile(Result, Each);
    });
  if (Kind == FailOn::Unconfirmed)
    return !Result.UnconfirmedRaces.empty();
  return absl::c_any_of(Result.Tests,
                        [](const TestResult &Each) { return Each.Unreached; });
}

bool isNewFragile(const Report &Result, const ReportedFinding &Fragile) {
  return !Result.IsComparison || Fragile.Introduced;
}

bool fragileFails(const Report &Result, const ReportedFinding &Fragile) {
  return wasAsked(Result, FailOn::Fragile) && isNewFragile(Result, Fragile);
}

std::string whyFragile(const Report &Result, const ReportedFinding &Fragile) {
  const char *Need =
      Fragile.Flag == SpuriousWakeupsFlag
          ? "It needs a spurious wake-up: a condition wait that ends with no "
            "signal.\n"
          : "It needs a thread to stall for longer than --max-delay.\n";
  if (!isNewFragile(Result, Fragile))
    return concat(Need, "It was already there, so it does not change the exit "
                        "status.\n");
  if (fragileFails(Result, Fragile))
    return concat(Need,
                  "It changes the exit status only because of --fail-on "
                  "fragile; ",
                  Fragile.Flag, " makes it a finding.\n");
  return concat(Need, "It does not change the exit status; with ", Fragile.Flag,
                " or --fail-on fragile it does.\n");
}

static std::set<std::string> failingTests(const Report &Result) {
  std::set<std::string> Names;
  for (const ReportedFinding &Each : Result.Findings)
    if (countsAgainst(Result, Each))
      Names.insert(Each.Test);
  for (const ReportedFinding &Each : Result.Fragile)
    if (fragileFails(Result, Each))
      Names.insert(Each.Test);
  if (wasAsked(Result, FailOn::Unconfirmed))
    for (const UnconfirmedRace &Each : Result.UnconfirmedRaces)
      Names.insert(Each.Test);
  return Names;
}

void applyFailOn(const std::vector<FailOn> &Kinds, Report &Result) {
  for (FailOn Kind : Kinds)
    if (!wasAsked(Result, Kind))
      Result.FailsOn.push_back(Kind);
  if (Result.Tests.empty())
    return;
  std::set<std::string> Failing = failingTests(Result), Changed;
  for (const ReportedBehaviour &Each : Result.NewBehaviours)
    Changed.insert(Each.Test);
  for (TestResult &Test : Result.Tests) {
    if (Failing.contains(Test.Name))
      Test.Result = Outcome::Finding;
    else if (Test.Unreached && wasAsked(Result, FailOn::Skipped))
      Test.Result = Outcome::Error;
    // Another shard has since shown that the old side fails in the same way.
    else if (Test.Result == Outcome::Finding)
      Test.Result =
          Changed.contains(Test.Name) ? Outcome::NewBehaviour : Outcome::Clean;
  }
}

} // namespace impact
