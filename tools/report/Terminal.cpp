#include "report/FailOn.h"
#include "report/PlainText.h"
#include "report/Tried.h"
#include "report/Verdict.h"
#include "report/Writers.h"
#include "support/Status.h"
#include "support/Text.h"

namespace impact {
namespace {

class TerminalWriter {
public:
  TerminalWriter(const Report &Result, bool Colour)
      : Result(Result), Colour(Colour) {}

  /// The verdict comes last, so that it is on screen when the command ends.
  std::string write() {
    section("", Plain, Result.Listing);
    if (!Result.Tests.empty())
      section("", Plain, layOut(testTable(Result)));
    for (const Table &Each : Result.Statistics)
      if (!Each.Detail)
        section(Each.Title, Bold, layOut(Each));
    writeFindings();
    writeBehaviours();
    writeFragile();
    writeRaces();
    for (const std::string &Words : whatWasTried(Result))
      line(Words, Plain);
    for (const std::string &Note : Result.Notes)
      line("Note: " + Note, Plain);
    constexpr const char *Styles[] = {Green, Yellow, Red, Yellow, Plain};
    std::string RunSummary = runSummary(Result);
    line(verdict(Result) + (RunSummary.empty() ? "" : " (" + RunSummary + ")"),
         Styles[static_cast<int>(outcomeOf(Result))]);
    if (!Result.Command.empty())
      line("Repeat with: " + Result.Command, Plain);
    return std::move(Text);
  }

private:
  static constexpr const char *Plain = "", *Bold = "1", *Red = "1;31",
                              *Green = "1;32", *Yellow = "1;33";
  static constexpr size_t MaxListed = 10;

  void line(const std::string &Words, const char *Style) {
    Text += Colour && *Style
                ? concat("\033[", Style, "m", printable(Words), "\033[0m\n")
                : printable(Words) + "\n";
  }

  void section(const std::string &Heading, const char *Style,
               const std::string &Body) {
    if (!Heading.empty())
      line(Heading, Style);
    std::string Lines = indented(Body, Heading.empty() ? "" : "  ");
    if (!Heading.empty() || !Lines.empty())
      Text += printable(Lines) + "\n";
  }

  static std::string leftOut(size_t Count) {
    return Count ? concat(Count, " more ", Count == 1 ? "is" : "are",
                          " in --json and --html.\n")
                 : "";
  }

  std::string heading(const char *Label, const ReportedFinding &Finding) const {
    std::string When = circumstances(Result, Finding);
    return concat(Label, ": ", title(Finding),
                  When.empty() ? "" : " (" + When + ")");
  }

  void writeFindings() {
    for (const ReportedFinding &Each : Result.Findings)
      section(heading("Finding", Each),
              countsAgainst(Result, Each) ? Red : Bold, details(Each));
  }

  void writeFragile() {
    for (const ReportedFinding &Each : Result.Fragile)
      section(heading("Fragile", Each),
              fragileFails(Result, Each) ? Red : Yellow,
              fragileDetails(Result, Each));
  }

  void writeBehaviours() {
    const auto &New = Result.NewBehaviours;
    // An entry of a new behaviour also tells of those related to it.
    size_t Unlisted = countBehaviours(New);
    for (size_t Index = 0; Index < std::min(New.size(), MaxListed); ++Index) {
      section(
          concat("New behaviour (", New[Index].Kind, "): ", New[Index].Text),
          Yellow, details(New[Index]));
      Unlisted -= 1 + New[Index].Related.size();
    }
    section("", Plain, leftOut(Unlisted));

    const auto &Lost = Result.LostBehaviours;
    size_t Listed = std::min(Lost.size(), MaxListed);
    std::string List;
    for (size_t Index = 0; Index < Listed; ++Index)
      List += concat(Lost[Index].Kind, ": ", Lost[Index].Text, "\n");
    if (size_t Count = countBehaviours(Lost))
      section(counted(Count, "lost behaviour"), Bold,
              List + leftOut(Count - Listed));
  }

  void writeRaces() {
    const auto &Races = Result.UnconfirmedRaces;
    size_t Listed = std::min(Races.size(), MaxListed);
    std::string List;
    for (size_t Index = 0; Index < Listed; ++Index)
      List += indented(Races[Index].Text, "") +
              indented(details(Races[Index]), "  ");
    if (!Races.empty())
      section(counted(Races.size(), "unconfirmed race") +
                  " (predicted, but no run could bring it about)",
              Bold, List + leftOut(Races.size() - Listed));
  }

  const Report &Result;
  bool Colour;
  std::string Text;
};

} // namespace

std::string terminalReport(const Report &Result, bool Colour) {
  return TerminalWriter(Result, Colour).write();
}

} // namespace impact
