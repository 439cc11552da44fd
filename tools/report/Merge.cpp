#include "report/Merge.h"

#include "model/Setting.h"
#include "report/JsonFields.h"
#include "report/ProofText.h"
#include "support/Files.h"
#include "support/Status.h"

#include <absl/algorithm/container.h>

#include <algorithm>
#include <set>

namespace impact {

/// Moves each item whose key is new from `From` to `Into`. Any other item is
/// passed to `Join`, with the item in `Into` that has its key.
template <typename Item, typename KeyFunction, typename JoinFunction>
static void mergeByKey(std::vector<Item> &From, std::vector<Item> &Into,
                       KeyFunction KeyOf, JoinFunction Join) {
  std::map<decltype(KeyOf(Into[0])), size_t> Known;
  for (size_t Index = 0; Index < Into.size(); ++Index)
    Known.emplace(KeyOf(Into[Index]), Index);
  for (Item &Each : From) {
    if (auto Existing = Known.find(KeyOf(Each)); Existing != Known.end())
      Join(Each, Into[Existing->second]);
    else
      Into.push_back(std::move(Each));
  }
}

static std::set<Location> asSet(const std::vector<Location> &Places) {
  return {Places.begin(), Places.end()};
}

/// Of two results for one test, the higher is kept. A test that one shard did
/// not reach is no loss if another did.
static int severity(const TestResult &Test) {
  if (Test.Unreached)
    return -2;
  return Test.Result == Outcome::Skipped ? -1 : exitStatus(Test.Result);
}

static auto findingKey(const ReportedFinding &Each) {
  return std::tuple(Each.Kind, asSet(Each.Locations), Each.Test);
}

static void joinFindings(ReportedFinding &Added, ReportedFinding &Kept) {
  // A run that needs no delay is the better witness.
  if (Added.Delay == NoDelay && Kept.Delay != NoDelay)
    std::swap(Added, Kept);
  Kept.Count += Added.Count;
  // A finding is not new if any one search saw it in the old program.
  Kept.Introduced &= Added.Introduced;
}

/// One search may have made a finding of what another could only call fragile
/// or unconfirmed.
static void dropWhatIsAFinding(Report &Result) {
  if (Result.Fragile.empty() && Result.UnconfirmedRaces.empty())
    return;
  std::set<decltype(findingKey({}))> Found;
  for (const ReportedFinding &Each : Result.Findings)
    Found.insert(findingKey(Each));
  std::erase_if(Result.Fragile, [&](const ReportedFinding &Each) {
    return Found.contains(findingKey(Each));
  });
  std::erase_if(Result.UnconfirmedRaces, [&](const UnconfirmedRace &Each) {
    return Each.Related.empty() &&
           Found.contains({format::FindingKind::DataRace, asSet(Each.Locations),
                           Each.Test});
  });
}

/// Whatever one of the searches tried counts as tried.
static void mergeScope(const SearchScope &From, SearchScope &Into) {
  if (Into.Mode.empty()) {
    Into = From;
    return;
  }
  if (From.Mode.empty())
    return;
  if (From.Mode != Into.Mode)
    Into.Mode = spellOption(RunMode::Serial);
  Into.MaxDelayNanoseconds =
      std::max(Into.MaxDelayNanoseconds, From.MaxDelayNanoseconds);
  Into.Memory = std::max(Into.Memory, From.Memory);
  Into.EarlyTimeouts |= From.EarlyTimeouts;
  Into.SpuriousWakeups |= From.SpuriousWakeups;
  std::erase_if(Into.DetectorsOff, [&](const std::string &Name) {
    return !absl::c_linear_search(From.DetectorsOff, Name);
  });
  if (Into.AddedDelays.empty())
    Into.AddedDelays = From.AddedDelays;
  Into.FragileRuns += From.FragileRuns;
}

/// A proof holds only for what all of the searches have covered.
static void narrowScope(const SearchScope &From, SearchScope &Into) {
  Into.Memory = std::min(Into.Memory, From.Memory);
  Into.MaxDelayNanoseconds =
      Into.EarlyTimeouts ? From.MaxDelayNanoseconds
      : From.EarlyTimeouts
          ? Into.MaxDelayNanoseconds
          : std::min(Into.MaxDelayNanoseconds, From.MaxDelayNanoseconds);
  Into.EarlyTimeouts &= From.EarlyTimeouts;
  Into.SpuriousWakeups &= From.SpuriousWakeups;
  for (const std::string &Name : From.DetectorsOff)
    if (!absl::c_linear_search(Into.DetectorsOff, Name))
      Into.DetectorsOff.push_back(Name);
}

static void mergeResults(Report &From, Report &Into) {
  auto KeepFirst = [](auto &, auto &) {};
  mergeByKey(From.Findings, Into.Findings, findingKey, joinFindings);
  mergeByKey(From.Fragile, Into.Fragile, findingKey, joinFindings);
  auto BehaviourKey = [](const ReportedBehaviour &Each) {
    return std::tuple(Each.Kind, Each.Text, Each.Test);
  };
  mergeByKey(From.NewBehaviours, Into.NewBehaviours, BehaviourKey, KeepFirst);
  mergeByKey(From.LostBehaviours, Into.LostBehaviours, BehaviourKey, KeepFirst);
  mergeByKey(
      From.UnconfirmedRaces, Into.UnconfirmedRaces,
      [](const UnconfirmedRace &Each) {
        return std::tuple(Each.Library,
                          asSet(Each.Library.empty() ? Each.Locations
                                                     : std::vector<Location>()),
                          Each.Test);
      },
      [](UnconfirmedRace &Added, UnconfirmedRace &Kept) {
        if (Added.Related.size() > Kept.Related.size())
          Kept = Added;
      });
  mergeByKey(
      From.Notes, Into.Notes, [](const std::string &Each) { return Each; },
      KeepFirst);
  mergeByKey(
      From.Tests, Into.Tests, [](const TestResult &Each) { return Each.Name; },
      [](TestResult &Added, TestResult &Kept) {
        if (severity(Added) > severity(Kept))
          std::swap(Added, Kept);
        Kept.Runs += Added.Runs;
        Kept.Seconds += Added.Seconds;
      });
}

void mergeReport(Report From, Report &Into) {
  // A finding that made its own report fail must make the merged one fail too.
  for (Report *Each : {&From, &Into}) {
    for (ReportedFinding &Finding : Each->Findings)
      Finding.Introduced = countsAgainst(*Each, Finding);
    for (ReportedFinding &Fragile : Each->Fragile)
      Fragile.Introduced = isNewFragile(*Each, Fragile);
  }
  mergeResults(From, Into);
  dropWhatIsAFinding(Into);
  if (From.Exhaustive && Into.Exhaustive)
    narrowScope(From.Scope, Into.Scope);
  else
    mergeScope(From.Scope, Into.Scope);
  mergeProof(From.Exhaustive, Into.Exhaustive);
  auto Append = [](auto &Added, auto &Kept) {
    std::move(Added.begin(), Added.end(), std::back_inserter(Kept));
  };
  Append(From.Coverage, Into.Coverage);
  Append(From.Saturations, Into.Saturations);
  Append(From.Statistics, Into.Statistics);
  Into.Sources.merge(From.Sources);
  Into.OldSources.merge(From.OldSources);
  if (Into.Program.File.empty())
    Into.Program = From.Program;
  Into.Runs += From.Runs;
  Into.Seconds += From.Seconds;
  Into.IsComparison |= From.IsComparison;
  Into.Interrupted |= From.Interrupted;
  if (Into.Error.empty())
    Into.Error = std::move(From.Error);
  applyFailOn(From.FailsOn, Into);
}

void keepMissingFindings(const Report &Earlier, Report &Repeated) {
  auto Keep = [](const auto &From, std::vector<ReportedFinding> &Into) {
    for (const ReportedFinding &Old : From)
      // Shrinking may have changed the locations, but not the run's number.
      if (absl::c_none_of(Into, [&](const ReportedFinding &Each) {
            return findingKey(Each) == findingKey(Old) ||
                   (Each.Kind == Old.Kind && Each.Run == Old.Run);
          }))
        Into.push_back(Old);
  };
  Keep(Earlier.Findings, Repeated.Findings);
  Keep(Earlier.Fragile, Repeated.Fragile);
  dropWhatIsAFinding(Repeated);
}

bool looksLikeJsonReport(std::string_view Bytes) {
  // Skip white space, byte-order marks and the zero bytes of UTF-16.
  using namespace std::string_view_literals;
  size_t First = Bytes.find_first_not_of(" \t\r\n\0\xef\xbb\xbf\xfe\xff"sv);
  return First != std::string_view::npos && Bytes[First] == '{';
}

absl::StatusOr<Report> parseJsonReport(std::string_view Text) {
  // The JSON library copies values recursively, so deep nesting would overflow
  // the stack.
  constexpr int MaxDepth = 32;
  auto LimitDepth = [](int Depth, Json::parse_event_t, Json &) {
    if (Depth > MaxDepth)
      throw std::invalid_argument("it is nested too deeply");
    return true;
  };
  try {
    Json Document = Json::parse(Text, LimitDepth);
    for (const char *Key : {"format", "runs", "findings"})
      if (!Document.contains(Key))
        throw std::invalid_argument(concat("it has no \"", Key, "\""));
    if (Document["format"].get<double>() > JsonFormat)
      return failure("is from a newer version of Impact; merge with that one");
    Report Result;
    fromJson(Document, Result);
    Result.IsComparison = Document.contains("new_behaviours");
    if (Document.contains("seed"))
      fromJson(Document["seed"], Result.Seed.emplace());
    if (Result.Shard.Number == 0 || Result.Shard.Number > Result.Shard.Count)
      throw std::invalid_argument("its shard's number is out of range");
    // Release 0.1.0 said these only in the message.
    for (TestResult &Test : Result.Tests) {
      Test.Unreached |= Test.Message == NoTimeLeft;
      if (Test.Message == "not saturated") {
        Test.CutShort = true;
        Test.Message = MoreToSee;
      }
    }
    return Result;
  } catch (const std::exception &Problem) {
    return failure("is not a whole report (", Problem.what(),
                   "); write it again with --json");
  }
}

absl::Status mergeJsonReport(const std::string &Path, SizeLimit Limit,
                             Report &Into, ShardTally &Shards) {
  IMPACT_ASSIGN_OR_RETURN(std::string Text, readTextFile(Path, Limit));
  absl::StatusOr<Report> Parsed = parseJsonReport(Text);
  if (!Parsed.ok())
    return failure(Path, " ", Parsed.status().message());
  Shards.add(Path, *Parsed);
  auto Label = [&](std::string &Name) {
    Name = Name.empty() ? Path : concat(Name, ", ", Path);
  };
  for (CoverageCurve &Curve : Parsed->Coverage)
    Label(Curve.Name);
  for (Saturation &Search : Parsed->Saturations)
    Label(Search.Name);
  for (Table &Cells : Parsed->Statistics)
    Label(Cells.Title);
  if (!Parsed->Error.empty())
    Parsed->Error =
        concat(Path, " is of a search that failed: ", Parsed->Error);
  mergeReport(*std::move(Parsed), Into);
  return absl::OkStatus();
}

} // namespace impact
