#include "report/Verdict.h"

#include "report/FailOn.h"
#include "report/ProofText.h"
#include "support/Files.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/strings/str_format.h>
#include <absl/strings/str_join.h>

#include <algorithm>
#include <filesystem>

namespace impact {

bool countsAgainst(const Report &Result, const ReportedFinding &Finding) {
  return !Result.IsComparison || Finding.Introduced ||
         Result.Verb == "sensitivity";
}

static bool hasCountingFinding(const Report &Result) {
  return std::any_of(
      Result.Findings.begin(), Result.Findings.end(),
      [&](const auto &Each) { return countsAgainst(Result, Each); });
}

Outcome outcomeOf(const Report &Result) {
  if (hasCountingFinding(Result) || failsOn(Result, FailOn::Fragile) ||
      failsOn(Result, FailOn::Unconfirmed))
    return Outcome::Finding;
  // A search that was cut short must not pass for a clean one.
  if (!Result.Error.empty() || Result.Interrupted ||
      failsOn(Result, FailOn::Skipped) ||
      (Result.Exhaustive && !Result.Exhaustive->Complete))
    return Outcome::Error;
  return Result.NewBehaviours.empty() ? Outcome::Clean : Outcome::NewBehaviour;
}

int exitStatus(Outcome Result) {
  switch (Result) {
  case Outcome::NewBehaviour:
    return 1;
  case Outcome::Error:
    return 2;
  case Outcome::Finding:
    return 66;
  default:
    return 0;
  }
}

const char *describe(Outcome Result) {
  constexpr const char *Names[] = {"clean", "new-behaviour", "finding", "error",
                                   "skipped"};
  return Names[static_cast<int>(Result)];
}

size_t countBehaviours(const std::vector<ReportedBehaviour> &Entries) {
  size_t Count = 0;
  for (const ReportedBehaviour &Each : Entries)
    Count += 1 + Each.Related.size();
  return Count;
}

namespace {

struct FindingTally {
  size_t Count = 0;
  /// Such as "deadlock, crash".
  std::string Kinds;
};

} // namespace

/// Of the findings that count: those that came with no delay in `sensitivity`,
/// or all the others.
static FindingTally tallyFindings(const Report &Result, bool WithNoDelay) {
  std::vector<std::string> Kinds;
  size_t Count = 0;
  for (const ReportedFinding &Each : Result.Findings) {
    if (!countsAgainst(Result, Each) || (Each.Delay == NoDelay) != WithNoDelay)
      continue;
    ++Count;
    if (std::count(Kinds.begin(), Kinds.end(), describe(Each.Kind)) == 0)
      Kinds.emplace_back(describe(Each.Kind));
  }
  return {Count, absl::StrJoin(Kinds, ", ")};
}

/// Such as "2 findings: deadlock, crash".
static std::string verdictOnFindings(const Report &Result, bool IsChange) {
  FindingTally Undelayed = tallyFindings(Result, true);
  FindingTally Others = tallyFindings(Result, false);
  if (Undelayed.Count == 0)
    return concat(IsChange ? "The change introduced " : "",
                  counted(Others.Count, "finding"), ": ", Others.Kinds);
  return concat("The program fails with no delay: ", Undelayed.Kinds,
                Others.Count == 0
                    ? ""
                    : concat("; ", counted(Others.Count, "more finding"), ": ",
                             Others.Kinds));
}

static std::string failedByRequest(const Report &Result) {
  std::vector<std::string> Words;
  for (FailOn Kind : Result.FailsOn)
    if (failsOn(Result, Kind))
      Words.emplace_back(describe(Kind));
  return "Failed because of --fail-on " + absl::StrJoin(Words, ",");
}

/// The part of the verdict that gives the reason for the exit status.
static std::string mainVerdict(const Report &Result) {
  // A merged report has lost its verb, but not its scope.
  bool IsChange = Result.IsComparison && Result.Verb != "sensitivity" &&
                  Result.Scope.AddedDelays.empty();
  switch (outcomeOf(Result)) {
  case Outcome::Finding:
    if (!hasCountingFinding(Result))
      return failedByRequest(Result);
    return verdictOnFindings(Result, IsChange);
  case Outcome::NewBehaviour:
    return concat(
        IsChange ? "The change allows " : "Delays bring out ",
        counted(countBehaviours(Result.NewBehaviours), "new behaviour"));
  case Outcome::Error:
    if (Result.Interrupted)
      return "Interrupted before the end";
    if (!Result.Error.empty())
      return "Impact could not finish its job";
    return failsOn(Result, FailOn::Skipped) ? failedByRequest(Result)
                                            : verdictOnProof(Result);
  default:
    break;
  }
  if (!Result.Headline.empty())
    return Result.Headline;
  if (Result.Exhaustive)
    return concat(verdictOnProof(Result),
                  Result.Findings.empty()
                      ? ""
                      : concat("; ", counted(Result.Findings.size(), "finding"),
                               " already there"));
  if (!Result.IsComparison)
    return "Nothing found";
  if (Result.Findings.empty())
    return "No new behaviour and no finding";
  return concat("Nothing new; ", counted(Result.Findings.size(), "finding"),
                " already there");
}

/// Counts the results that are not findings, such as "1 fragile result".
static std::vector<std::string> countLesserResults(const Report &Result) {
  size_t NewFragile = 0, Unreached = 0, Unsearchable = 0;
  for (const ReportedFinding &Each : Result.Fragile)
    NewFragile += isNewFragile(Result, Each);
  for (const TestResult &Each : Result.Tests) {
    Unreached += Each.Unreached;
    Unsearchable += !Each.Unreached && Each.Result == Outcome::Skipped;
  }
  std::vector<std::string> Counts;
  auto Add = [&](size_t Count, const char *Noun, const char *Rest) {
    if (Count > 0)
      Counts.push_back(counted(Count, Noun) + Rest);
  };
  Add(NewFragile, "fragile result", "");
  Add(Result.Fragile.size() - NewFragile, "fragile result", " already there");
  Add(Result.UnconfirmedRaces.size(), "unconfirmed race", "");
  Add(Unreached, "test", " skipped for lack of time");
  Add(Unsearchable, "test", " skipped as not searchable");
  return Counts;
}

std::string verdict(const Report &Result) {
  std::vector<std::string> Counts = countLesserResults(Result);
  return concat(mainVerdict(Result), Counts.empty() ? "" : "; ",
                absl::StrJoin(Counts, ", "));
}

std::string runSummary(const Report &Result) {
  if (Result.Runs == 0)
    return "";
  std::string Words = counted(Result.Runs, "run");
  if (!Result.Tests.empty())
    Words += " of " + counted(Result.Tests.size(), "test");
  absl::StrAppendFormat(&Words, " in %.*f s", Result.Seconds < 1 ? 2 : 1,
                        Result.Seconds);
  return Result.Seed ? concat(Words, ", seed ", *Result.Seed) : Words;
}

std::string title(const ReportedFinding &Finding) {
  for (const Location &Place : Finding.Locations)
    if (!Place.File.empty())
      return concat(describe(Finding.Kind), " at ", describe(Place));
  return describe(Finding.Kind);
}

std::string circumstances(const Report &Result,
                          const ReportedFinding &Finding) {
  std::vector<std::string> Parts;
  if (!Finding.Test.empty())
    Parts.push_back("test " + Finding.Test);
  if (Finding.Run)
    Parts.push_back("run " + withCommas(Finding.Run));
  if (Finding.Delay == NoDelay)
    Parts.emplace_back("already there with no delay");
  else if (Result.IsComparison)
    Parts.emplace_back(Finding.Introduced ? "introduced" : "already there");
  if (Finding.Count > 1)
    Parts.push_back("seen " + counted(Finding.Count, "time"));
  return absl::StrJoin(Parts, ", ");
}

std::string replayCommand(const std::string &File) {
  return "impact replay " +
         shellQuote(File.starts_with('-') ? "./" + File : File);
}

std::string shortPath(const std::string &Path) {
  std::string Here = absolutePath(".") + "/";
  return Path.starts_with(Here) ? Path.substr(Here.size()) : Path;
}

std::string describe(const Location &Place) {
  if (Place.File.empty())
    return Place.Function.empty() ? "an unknown place" : Place.Function;
  return concat(shortPath(Place.File),
                Place.Line ? concat(":", Place.Line) : "",
                Place.Function.empty() ? "" : " in ", Place.Function);
}

std::optional<std::string>
sourceText(const std::string &File,
           const std::map<std::string, std::string> &Given) {
  // Room for an amalgamation such as SQLite's.
  constexpr uintmax_t MaxBytes = 16 << 20;
  if (auto Known = Given.find(File); Known != Given.end())
    return Known->second;
  std::error_code Error;
  if (std::filesystem::file_size(File, Error) <= MaxBytes)
    if (absl::StatusOr<std::string> Text = readTextFile(File); Text.ok())
      return *std::move(Text);
  return std::nullopt;
}

bool hasResultWithoutLocation(const Report &Result) {
  auto AnyLacksOne = [](const auto &Items) {
    return std::any_of(Items.begin(), Items.end(), [](const auto &Item) {
      return std::all_of(
          Item.Locations.begin(), Item.Locations.end(),
          [](const Location &Place) { return Place.File.empty(); });
    });
  };
  return AnyLacksOne(Result.Findings) || AnyLacksOne(Result.Fragile) ||
         AnyLacksOne(Result.UnconfirmedRaces) ||
         AnyLacksOne(Result.NewBehaviours);
}

void forEachLocation(Report &Result,
                     const std::function<void(Location &, bool)> &Visit) {
  auto VisitAll = [&](auto &Items, bool IsOld) {
    for (auto &Item : Items) {
      for (Location &Place : Item.Locations)
        Visit(Place, IsOld);
      if constexpr (requires { Item.Waits; })
        for (ReportedWait &Wait : Item.Waits)
          Visit(Wait.At, false);
      if constexpr (requires { Item.Steps; })
        for (Moment &Each : Item.Steps.Moments)
          for (ThreadPosition &Position : Each.Positions) {
            Visit(Position.At, false);
            Visit(Position.Old, true);
          }
    }
  };
  VisitAll(Result.Findings, false);
  VisitAll(Result.Fragile, false);
  VisitAll(Result.UnconfirmedRaces, false);
  VisitAll(Result.NewBehaviours, false);
  VisitAll(Result.LostBehaviours, true);
}

} // namespace impact
