// Builds the HTML report: the template, style and script in page/, with the
// report's JSON and source files embedded. The script draws the page.
#include "report/JsonFields.h"
#include "report/Markup.h"
#include "report/Writers.h"
#include "support/Files.h"
#include "support/Status.h"

#include "PageFiles.inc"

#include <set>

namespace impact {

static Json embedSources(const std::set<std::string> &Files,
                         const std::map<std::string, std::string> &Given,
                         const std::set<std::string> &StaleOnDisk) {
  Json Sources = Json::object();
  for (const std::string &File : Files)
    if (Given.contains(File) || !StaleOnDisk.contains(File))
      if (std::optional<std::string> Text = sourceText(File, Given))
        Sources[printable(File)] = printable(*Text);
  return Sources;
}

/// The files that both builds name, but with different lines: they were edited
/// in place, and the old text is gone.
static std::set<std::string> editedInPlace(const Report &Result) {
  std::set<std::string> Files;
  auto Check = [&](const auto &Items) {
    for (const auto &Item : Items)
      for (const Moment &Now : Item.Steps.Moments)
        for (const ThreadPosition &Each : Now.Positions)
          if (Each.Old.File == Each.At.File && Each.Old.Line != Each.At.Line)
            Files.insert(Each.Old.File);
  };
  Check(Result.Findings);
  Check(Result.Fragile);
  Check(Result.NewBehaviours);
  Check(Result.LostBehaviours);
  return Files;
}

/// Few threads move from one moment to the next, so a position that is as it
/// was becomes null. That makes a page with 100 threads ten times smaller.
static void dropRepeatedPositions(Json &Moments) {
  for (size_t Index = Moments.size(); Index-- > 1;) {
    Json &Now = Moments[Index]["positions"];
    const Json &Before = Moments[Index - 1]["positions"];
    for (size_t Lane = 0; Lane < std::min(Now.size(), Before.size()); ++Lane)
      if (Now[Lane] == Before[Lane])
        Now[Lane] = nullptr;
  }
}

/// Adds to the JSON of each result what the script would otherwise have to work
/// out, and then might say differently from the other reports.
static void prepareResults(const Report &Result, Json &Data) {
  auto Prepare = [&](const char *Key, const auto &Items, auto AddMore) {
    for (size_t Index = 0; Index < Items.size(); ++Index) {
      Json &Entry = Data[Key][Index];
      if (!Items[Index].Replay.empty())
        Entry["replay_command"] = replayCommand(Items[Index].Replay);
      dropRepeatedPositions(Entry["timeline"]["steps"]);
      AddMore(Entry, Items[Index]);
    }
  };
  auto Entitle = [&](Json &Entry, const ReportedFinding &Finding) {
    Entry["title"] = printable(title(Finding));
    Entry["circumstances"] = printable(circumstances(Result, Finding));
  };
  Prepare("findings", Result.Findings, [&](Json &Entry, const auto &Finding) {
    Entitle(Entry, Finding);
    Entry["counts"] = countsAgainst(Result, Finding);
  });
  Prepare("fragile", Result.Fragile, [&](Json &Entry, const auto &Fragile) {
    Entitle(Entry, Fragile);
    Entry["why"] = printable(whyFragile(Result, Fragile));
  });
  if (!Result.IsComparison)
    return;
  auto NothingMore = [](Json &, const ReportedBehaviour &) {};
  Prepare("new_behaviours", Result.NewBehaviours, NothingMore);
  Prepare("lost_behaviours", Result.LostBehaviours, NothingMore);
}

std::string htmlReport(const Report &Result) {
  std::set<std::string> NewFiles, OldFiles;
  forEachLocation(const_cast<Report &>(Result),
                  [&](const Location &Place, bool IsOld) {
                    (IsOld ? OldFiles : NewFiles).insert(Place.File);
                  });
  Json Data = reportToJson(Result);
  Data["sources"] = embedSources(NewFiles, Result.Sources, {});
  Data["old_sources"] =
      embedSources(OldFiles, Result.OldSources, editedInPlace(Result));
  Data["folder"] = printable(absolutePath("."));
  prepareResults(Result, Data);
  // All placeholders are replaced in one pass, so that inserted text is never
  // taken for a placeholder.
  return absl::StrReplaceAll(
      toAbsl(PageHtml),
      {{"{{outcome}}", describe(outcomeOf(Result))},
       {"{{verb}}", escapeMarkup(Result.Verb)},
       {"{{subject}}", escapeMarkup(Result.Subject)},
       {"{{verdict}}", escapeMarkup(verdict(Result))},
       {"{{effort}}", escapeMarkup(runSummary(Result))},
       {"{{command}}", escapeMarkup(Result.Command)},
       {"{{style}}", toAbsl(PageCss)},
       {"{{script}}", toAbsl(PageJs)},
       {"{{data}}", absl::StrReplaceAll(Data.dump(), {{"<", "\\u003c"}})}});
}

} // namespace impact
