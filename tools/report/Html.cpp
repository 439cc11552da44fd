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
      for (const TimelineStep &Step : Item.Steps.Steps)
        for (const ThreadPosition &Each : Step.Positions)
          if (Each.Old.File == Each.At.File && Each.Old.Line != Each.At.Line)
            Files.insert(Each.Old.File);
  };
  Check(Result.Findings);
  Check(Result.Fragile);
  Check(Result.NewBehaviours);
  Check(Result.LostBehaviours);
  return Files;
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
  auto Entitle = [&](Json &Entry, const ReportedFinding &Finding) {
    Entry["title"] = printable(title(Finding));
    Entry["circumstances"] = printable(circumstances(Result, Finding));
  };
  for (size_t Index = 0; Index < Result.Findings.size(); ++Index) {
    Json &Entry = Data["findings"][Index];
    Entitle(Entry, Result.Findings[Index]);
    Entry["counts"] = countsAgainst(Result, Result.Findings[Index]);
  }
  for (size_t Index = 0; Index < Result.Fragile.size(); ++Index) {
    Json &Entry = Data["fragile"][Index];
    Entitle(Entry, Result.Fragile[Index]);
    Entry["why"] = printable(whyFragile(Result, Result.Fragile[Index]));
  }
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
