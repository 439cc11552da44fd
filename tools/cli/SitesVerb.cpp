// impact sites: the sites of a build, or how those of two builds match.
#include "cli/Verb.h"
#include "compare/BaselineFile.h"
#include "compare/Sentences.h"
#include "exec/ProgramFile.h"
#include "match/Edits.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/strings/str_format.h>

namespace impact {
namespace {

class SitesVerb final : public Verb {
public:
  VerbSyntax syntax() override {
    return {
        .Summary = "List a program's sites, or match those of two",
        .Usage = "PROGRAM [NEW_PROGRAM]",
        .Takes = Operands::Files,
        .MostFiles = 2,
        .Flags = {{"--changed", "",
                   "With two programs, leave out the sites that were kept",
                   &OnlyChanged}},
        .Examples = {{"List the sites in your own code", "impact sites ./app"},
                     {"See what was moved, added and removed",
                      "impact sites --changed old/app new/app"}}};
  }

  absl::StatusOr<Report> execute(const Options &Given, Progress &) override {
    IMPACT_ASSIGN_OR_RETURN(Program First, read(Given.Files[0]));
    if (Given.Files.size() == 1)
      return list(First);
    IMPACT_ASSIGN_OR_RETURN(Program Second, read(Given.Files[1]));
    return compare(SiteMatch(First, Second));
  }

private:
  static absl::StatusOr<Program> read(const std::string &Path) {
    if (!isMeantAsBaseline(Path))
      return readProgram(Path);
    IMPACT_ASSIGN_OR_RETURN(LoadedBaseline Stored, readBaseline(Path));
    return std::move(Stored.Code);
  }

  static std::string line(const Site *At) {
    return At ? shortLocation({std::string(At->File), At->Line, ""}) : "-";
  }
  static std::string operation(const Site &At) {
    return describeSite(At).substr(std::strlen("the "));
  }

  static Report list(const Program &Code) {
    Table Sites{"Sites", {"ID", "Line", "Function", "Operation"}, {}};
    Outline Own(Code);
    for (const OutlinedFunction &Body : Own.functions())
      for (const Site *At : Body.Sites)
        Sites.Rows.push_back({absl::StrFormat("@%016x", At->Id), line(At),
                              std::string(At->FunctionName), operation(*At)});
    Report Result;
    Result.Headline =
        concat(counted(Sites.Rows.size(), "site"), " outside system headers");
    Result.Statistics.push_back(std::move(Sites));
    return Result;
  }

  Report compare(const SiteMatch &Match) const {
    constexpr const char *Words[] = {"kept", "moved", "added", "removed"};
    Table Sites{"Sites", {"Change", "Old", "New", "Function", "Operation"}, {}};
    uint64_t Counts[std::size(Words)] = {};
    for (const MatchedSite &Each : Match.sites()) {
      ++Counts[static_cast<int>(Each.Change)];
      if (OnlyChanged && Each.Change == SiteChange::Kept)
        continue;
      const Site &At = *(Each.In[New] ? Each.In[New] : Each.In[Old]);
      Sites.Rows.push_back(
          {Words[static_cast<int>(Each.Change)], line(Each.In[Old]),
           line(Each.In[New]), std::string(At.FunctionName),
           operation(At) +
               (Each.Renamed ? ", was " + operation(*Each.In[Old]) : "")});
    }
    Report Result;
    Result.Headline = concat(Counts[0], " kept, ", Counts[1], " moved, ",
                             Counts[2], " added, ", Counts[3], " removed");
    if (!Sites.Rows.empty())
      Result.Statistics.push_back(std::move(Sites));
    return Result;
  }

  bool OnlyChanged = false;
};

} // namespace

std::unique_ptr<Verb> makeSitesVerb() { return std::make_unique<SitesVerb>(); }

} // namespace impact
