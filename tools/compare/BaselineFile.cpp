#include "compare/BaselineFile.h"

#include "impact/baseline/Store.h"
#include "support/Files.h"
#include "support/Status.h"

#include <filesystem>
#include <fstream>

namespace impact {

static absl::Status statusOf(baseline::Problem What, const std::string &Path) {
  if (What == baseline::Problem::None)
    return absl::OkStatus();
  return baseline::setsErrno(What)
             ? systemFailure("the baseline ", Path, " ", describe(What))
             : failure("the baseline ", Path, " ", describe(What));
}

bool isMeantAsBaseline(const std::string &Path) {
  std::error_code Ignored;
  if (!std::filesystem::is_regular_file(Path, Ignored))
    return false;
  std::string Start(sizeof baseline::Magic, '\0');
  std::ifstream(Path).read(Start.data(), std::ssize(Start));
  if (std::memcmp(Start.data(), &baseline::Magic, Start.size()) == 0)
    return true;
  return !Start.starts_with("\177ELF") && !Start.starts_with("#!");
}

absl::StatusOr<LoadedBaseline>
decodeBaseline(const baseline::Contents &Stored) {
  LoadedBaseline Read{{}, {}, {Stored.States, Stored.Counts.StateRecipe}};
  IMPACT_RETURN_IF_ERROR(
      Read.Code.addSiteTables({Stored.Tables.Data, Stored.Tables.Count}));
  for (const baseline::StoredContext &Each : Stored.Contexts)
    Read.Code.addContext({Each.Key, Each.Parent, Each.Site, Each.What,
                          std::vector(Each.Anchor != 0, Each.Anchor), ""});
  Observations &Seen = Read.Seen;
  Seen.Runs = Stored.Counts.Runs;
  Seen.LastNewRun = Seen.Runs - std::min(Seen.Runs, Stored.Counts.QuietRuns);
  for (const baseline::StoredBehaviour &Each : Stored.Behaviours)
    Seen.Behaviours[{Each.First, Each.Second, Each.FirstRole, Each.SecondRole,
                     Each.Kind,
                     (Each.Flags & format::Behaviour::SameThread) != 0}]
        .Runs += Each.Runs;
  for (const baseline::StoredFinding &Each : Stored.Findings) {
    RawFailure Raw{Each.Kind,
                   {std::begin(Each.Parties), std::end(Each.Parties)}};
    std::erase(Raw.Parties, 0);
    Seen.Failures[Raw].Runs += Each.Runs;
  }
  return Read;
}

absl::StatusOr<LoadedBaseline> readBaseline(const std::string &Path) {
  baseline::File Stored;
  IMPACT_RETURN_IF_ERROR(statusOf(Stored.load(Path.c_str()), Path));
  absl::StatusOr<LoadedBaseline> Read = decodeBaseline(Stored.contents());
  if (!Read.ok())
    return statusOf(baseline::Problem::Corrupt, Path);
  return Read;
}

namespace {

/// Owns the memory behind a baseline::Contents.
class EncodedBaseline {
public:
  EncodedBaseline(const Program &Code, const Observations &Seen,
                  const StateSet &States) {
    for (const std::string &Table : Code.siteTables())
      Tables += Table;
    for (const auto &[Key, Each] : Code.contexts()) {
      if (Each.Anchors.empty())
        Contexts.push_back({Key, 0, Each.Parent, Each.Site, Each.What});
      for (format::ContextKey Anchor : Each.Anchors)
        Contexts.push_back({Key, Anchor, Each.Parent, Each.Site, Each.What});
    }
    for (const auto &[Raw, How] : Seen.Behaviours)
      Behaviours.push_back({Raw.First,
                            Raw.Second,
                            Raw.FirstRole,
                            Raw.SecondRole,
                            Raw.Kind,
                            Raw.SameThread,
                            {},
                            How.Runs});
    for (const auto &[Raw, How] : Seen.Failures) {
      Findings.push_back({{}, Raw.Kind, {}, How.Runs});
      std::copy(Raw.Parties.begin(), Raw.Parties.end(),
                Findings.back().Parties);
    }
    View = {{Seen.Runs, Seen.Runs - Seen.LastNewRun, States.recipe()},
            {Tables.data(), Tables.size()},
            sorted(Contexts),
            sorted(Behaviours),
            sorted(Findings),
            States.bloom()};
  }

  baseline::Contents View;

private:
  template <typename Record>
  static baseline::Records<Record> sorted(std::vector<Record> &All) {
    return {All.data(), baseline::sortRecords(All.data(), All.size())};
  }

  std::string Tables;
  std::vector<baseline::StoredContext> Contexts;
  std::vector<baseline::StoredBehaviour> Behaviours;
  std::vector<baseline::StoredFinding> Findings;
};

} // namespace

absl::Status extendBaseline(const std::string &Path, const Program &Code,
                            const Observations &Seen, const StateSet &States) {
  IMPACT_RETURN_IF_ERROR(
      makeDirectories(std::filesystem::path(absolutePath(Path)).parent_path()));
  EncodedBaseline Added(Code, Seen, States);
  return statusOf(baseline::addTo(Path.c_str(), Added.View), Path);
}

absl::Status checkBaselineOutput(const std::string &Path) {
  // Refuse to overwrite a file that is not a baseline: the name is probably a
  // mistake.
  if (baseline::File Existing;
      Existing.load(Path.c_str()) == baseline::Problem::NotBaseline)
    return statusOf(baseline::Problem::NotBaseline, Path);
  return checkWritable(Path);
}

absl::Status checkExtensible(const std::string &Path, const Program &Code,
                             const StateSet &States) {
  EncodedBaseline Added(Code, {}, States);
  Added.View.Counts.Runs = 1;
  baseline::File Stored;
  return statusOf(Stored.loadToExtend(Path.c_str(), Added.View), Path);
}

absl::Status mergeBaselines(const std::vector<std::string> &Inputs,
                            const std::string &Output) {
  IMPACT_RETURN_IF_ERROR(checkBaselineOutput(Output));
  std::vector<uint64_t> Words;
  baseline::Contents Union;
  size_t Size = 0;
  for (const std::string &Path : Inputs) {
    baseline::File Next;
    IMPACT_RETURN_IF_ERROR(statusOf(Next.load(Path.c_str()), Path));
    IMPACT_RETURN_IF_ERROR(
        statusOf(checkJoinable(Union, Next.contents()), Path));
    std::vector<uint64_t> Joined((sizeOf(Union) + sizeOf(Next.contents())) / 8);
    auto *Bytes = reinterpret_cast<char *>(Joined.data());
    Size = merge(Union, Next.contents(), Bytes);
    IMPACT_RETURN_IF_ERROR(statusOf(parse(Bytes, Size, Union), Path));
    Words = std::move(Joined);
  }
  return writeFileAtomically(
      Output, {reinterpret_cast<const char *>(Words.data()), Size});
}

} // namespace impact
