// SARIF 2.1.0, for the code-scanning views of code hosts and editors.
#include "report/Fingerprints.h"
#include "report/JsonFields.h"
#include "report/PlainText.h"
#include "report/Writers.h"
#include "support/Status.h"

#include <absl/algorithm/container.h>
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
  SarifWriter(const Report &Result, const std::string &Folder)
      : Result(Result), Root(Folder.ends_with('/') ? Folder : Folder + "/"),
        Prints(Result, Root) {}

  Json write() {
    for (const ReportedFinding &Each : Result.Findings) {
      Json &Added = add(describe(Each.Kind),
                        countsAgainst(Result, Each) ? "error" : "note",
                        title(Each) + "\n" + details(Each), Each);
      if (Result.IsComparison)
        Added["baselineState"] = Each.Introduced ? "new" : "unchanged";
    }
    for (const ReportedBehaviour &Each : Result.NewBehaviours)
      add("new-" + Each.Kind, "warning", Each.Text + "\n" + details(Each),
          Each)["baselineState"] = "new";
    for (const ReportedFinding &Each : Result.Fragile) {
      const char *Level = isNewFragile(Result, Each) ? "warning" : "note";
      Json &Added = add(
          concat("fragile-", describe(Each.Kind)),
          fragileFails(Result, Each) ? "error" : Level,
          concat("Fragile: ", title(Each), "\n", fragileDetails(Result, Each)),
          Each);
      if (Result.IsComparison)
        Added["baselineState"] = Each.Introduced ? "new" : "unchanged";
    }
    for (const UnconfirmedRace &Each : Result.UnconfirmedRaces)
      add("unconfirmed-race",
          failsOn(Result, FailOn::Unconfirmed) ? "error" : "note",
          "Unconfirmed race: " + Each.Text, Each);
    std::vector<std::string> Printed = Prints.all();
    for (size_t Index = 0; Index < Printed.size(); ++Index)
      Results[Index]["partialFingerprints"]["impact/v1"] = Printed[Index];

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
    Json Located;
    Json &Physical = Located["physicalLocation"];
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
    if (!Place.Function.empty())
      Located["logicalLocations"][0] = {{"name", printable(Place.Function)},
                                        {"kind", "function"}};
    return Located;
  }

  Json &add(const std::string &Kind, const char *Level, const std::string &Text,
            const auto &Item) {
    std::string Rule = printable(Kind);
    Rules.insert(Rule);
    Json Added = {
        {"ruleId", Rule}, {"level", Level}, {"message", sarifMessage(Text)}};
    std::vector<Location> Places;
    for (const Location &Place : Item.Locations)
      if (!Place.File.empty() && !absl::c_linear_search(Places, Place))
        Places.push_back(Place);
    // Either access of a race may come first. Its alert must stay in one place.
    if (Rule.ends_with("-race"))
      absl::c_sort(Places);
    Prints.add(Rule, Item.Test, Places, Item.Text);
    // Code hosts reject a whole file if one result has no location. A report
    // of an earlier release names no program, so the root is the last resort.
    if (Places.empty())
      Places.push_back(Result.Program.File.empty() ? Location{".", 0, ""}
                                                   : Result.Program);
    for (const Location &Place : Places)
      Added[Added.contains("locations") ? "relatedLocations" : "locations"]
          .push_back(locate(Place));
    return Results.emplace_back(std::move(Added));
  }

  const Report &Result;
  std::string Root;
  Fingerprints Prints;
  std::set<std::string> Rules;
  Json Results = Json::array();
};

} // namespace

std::string sarifReport(const Report &Result, const std::string &Root) {
  return SarifWriter(Result, Root).write().dump(1) + "\n";
}

} // namespace impact
