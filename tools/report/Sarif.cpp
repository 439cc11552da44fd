// SARIF 2.1.0, for the code-scanning views of code hosts and editors.
#include "impact/format/Hash.h"
#include "report/JsonFields.h"
#include "report/PlainText.h"
#include "report/Writers.h"
#include "support/Status.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_format.h>
#include <absl/strings/str_replace.h>

#include <set>

namespace impact {
namespace {

std::string percentEncode(std::string_view Path) {
  std::string Encoded;
  for (char Letter : Path) {
    if (absl::ascii_isalnum(Letter) ||
        std::string_view("/-._~").find(Letter) != std::string_view::npos)
      Encoded += Letter;
    else
      absl::StrAppendFormat(&Encoded, "%%%02X", static_cast<uint8_t>(Letter));
  }
  return Encoded;
}

/// Brackets would start a link, and braces a placeholder.
Json sarifMessage(const std::string &Text) {
  return {
      {"text", absl::StrReplaceAll(
                   printable(Text),
                   {{"[", "\\["}, {"]", "\\]"}, {"{", "{{"}, {"}", "}}"}})}};
}

class SarifWriter {
public:
  explicit SarifWriter(const std::string &Folder)
      : Root(Folder.ends_with('/') ? Folder : Folder + "/") {}

  Json write(const Report &Result) {
    for (const ReportedFinding &Each : Result.Findings) {
      Json &Added = add(describe(Each.Kind),
                        countsAgainst(Result, Each) ? "error" : "note",
                        title(Each) + "\n" + details(Each), Each.Locations);
      if (Result.IsComparison)
        Added["baselineState"] = Each.Introduced ? "new" : "unchanged";
    }
    for (const ReportedBehaviour &Each : Result.NewBehaviours)
      add("new-" + Each.Kind, "warning", Each.Text + "\n" + details(Each),
          Each.Locations)["baselineState"] = "new";
    for (const ReportedFinding &Each : Result.Fragile) {
      const char *Level = isNewFragile(Result, Each) ? "warning" : "note";
      Json &Added = add(
          concat("fragile-", describe(Each.Kind)),
          fragileFails(Result, Each) ? "error" : Level,
          concat("Fragile: ", title(Each), "\n", fragileDetails(Result, Each)),
          Each.Locations);
      if (Result.IsComparison)
        Added["baselineState"] = Each.Introduced ? "new" : "unchanged";
    }
    for (const UnconfirmedRace &Each : Result.UnconfirmedRaces)
      add("unconfirmed-race",
          failsOn(Result, FailOn::Unconfirmed) ? "error" : "note",
          "Unconfirmed race: " + Each.Text, Each.Locations);

    Json Run;
    Json &Driver = Run["tool"]["driver"];
    Driver = {{"name", "Impact"},
              {"version", IMPACT_VERSION},
              {"rules", Json::array()}};
    for (const std::string &Rule : Rules)
      Driver["rules"].push_back({{"id", Rule}});
    Run["originalUriBaseIds"]["SRCROOT"]["uri"] =
        "file://" + percentEncode(Root);
    Run["results"] = std::move(Results);
    Json &Invocation = Run["invocations"][0];
    Invocation["commandLine"] = printable(Result.Command);
    Invocation["exitCode"] = exitStatus(outcomeOf(Result));
    Invocation["executionSuccessful"] =
        Result.Error.empty() && !Result.Interrupted;
    if (!Result.Error.empty())
      Invocation["toolExecutionNotifications"][0] = {
          {"level", "error"}, {"message", sarifMessage(Result.Error)}};
    return {{"$schema", "https://json.schemastore.org/sarif-2.1.0.json"},
            {"version", "2.1.0"},
            {"runs", Json::array({Run})}};
  }

private:
  Json locate(const Location &Place) const {
    Json Result;
    Json &Physical = Result["physicalLocation"];
    if (Place.File.starts_with('/') && !Place.File.starts_with(Root))
      Physical["artifactLocation"]["uri"] =
          "file://" + percentEncode(Place.File);
    else
      Physical["artifactLocation"] = {
          {"uri", percentEncode(Place.File.substr(
                      Place.File.starts_with('/') ? Root.size() : 0))},
          {"uriBaseId", "SRCROOT"}};
    if (Place.Line)
      Physical["region"]["startLine"] = Place.Line;
    Result["logicalLocations"][0] = {{"name", printable(Place.Function)},
                                     {"kind", "function"}};
    return Result;
  }

  Json &add(const std::string &Kind, const char *Level, const std::string &Text,
            const std::vector<Location> &Places) {
    std::string Rule = printable(Kind);
    Rules.insert(Rule);
    Json Added = {
        {"ruleId", Rule}, {"level", Level}, {"message", sarifMessage(Text)}};
    // The fingerprint uses functions and not lines, so that an alert survives
    // an edit above it.
    std::string Identity = Rule;
    std::set<Location> Seen;
    for (const Location &Place : Places) {
      if (Place.File.empty() || !Seen.insert(Place).second)
        continue;
      Added[Seen.size() == 1 ? "locations" : "relatedLocations"].push_back(
          locate(Place));
      Identity += " " + Place.Function;
    }
    Added["partialFingerprints"]["impact/v1"] = absl::StrFormat(
        "%016x", format::hashBytes(Identity.data(), Identity.size()));
    return Results.emplace_back(std::move(Added));
  }

  std::string Root;
  std::set<std::string> Rules;
  Json Results = Json::array();
};

} // namespace

std::string sarifReport(const Report &Result, const std::string &Root) {
  return SarifWriter(Root).write(Result).dump(1) + "\n";
}

} // namespace impact
