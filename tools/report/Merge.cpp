#include "report/Merge.h"

#include "report/JsonFields.h"
#include "support/Files.h"
#include "support/Status.h"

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

static int severity(Outcome Result) {
  return Result == Outcome::Skipped ? -1 : exitStatus(Result);
}

static void mergeResults(Report &From, Report &Into) {
  auto KeepFirst = [](auto &, auto &) {};
  mergeByKey(
      From.Findings, Into.Findings,
      [](const ReportedFinding &Each) {
        return std::tuple(Each.Kind, asSet(Each.Locations), Each.Test);
      },
      [](ReportedFinding &Added, ReportedFinding &Kept) {
        Kept.Count += Added.Count;
        // A finding is not new if any one search saw it in the old program.
        Kept.Introduced &= Added.Introduced;
      });
  auto BehaviourKey = [](const ReportedBehaviour &Each) {
    return std::tuple(Each.Kind, Each.Text, Each.Test);
  };
  mergeByKey(From.NewBehaviours, Into.NewBehaviours, BehaviourKey, KeepFirst);
  mergeByKey(From.LostBehaviours, Into.LostBehaviours, BehaviourKey, KeepFirst);
  mergeByKey(
      From.UnconfirmedRaces, Into.UnconfirmedRaces,
      [](const UnconfirmedRace &Each) { return asSet(Each.Locations); },
      KeepFirst);
  mergeByKey(
      From.Notes, Into.Notes, [](const std::string &Each) { return Each; },
      KeepFirst);
  mergeByKey(
      From.Tests, Into.Tests, [](const TestResult &Each) { return Each.Name; },
      [](TestResult &Added, TestResult &Kept) {
        if (severity(Added.Result) > severity(Kept.Result))
          std::swap(Added, Kept);
        Kept.Runs += Added.Runs;
        Kept.Seconds += Added.Seconds;
      });
}

void mergeReport(Report From, Report &Into) {
  // A finding that made its own report fail must make the merged one fail too.
  for (Report *Each : {&From, &Into})
    for (ReportedFinding &Finding : Each->Findings)
      Finding.Introduced = countsAgainst(*Each, Finding);
  mergeResults(From, Into);
  auto Append = [](auto &Added, auto &Kept) {
    std::move(Added.begin(), Added.end(), std::back_inserter(Kept));
  };
  Append(From.Coverage, Into.Coverage);
  Append(From.Saturations, Into.Saturations);
  Append(From.Statistics, Into.Statistics);
  Into.Sources.merge(From.Sources);
  Into.OldSources.merge(From.OldSources);
  Into.Runs += From.Runs;
  Into.Seconds += From.Seconds;
  Into.IsComparison |= From.IsComparison;
  Into.Interrupted |= From.Interrupted;
  if (Into.Error.empty())
    Into.Error = std::move(From.Error);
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
    return Result;
  } catch (const std::exception &Problem) {
    return failure("is not a whole report (", Problem.what(),
                   "); write it again with --json");
  }
}

absl::Status mergeJsonReport(const std::string &Path, SizeLimit Limit,
                             Report &Into) {
  IMPACT_ASSIGN_OR_RETURN(std::string Text, readTextFile(Path, Limit));
  absl::StatusOr<Report> Parsed = parseJsonReport(Text);
  if (!Parsed.ok())
    return failure(Path, " ", Parsed.status().message());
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
