#include "report/PlainText.h"

#include "report/FailOn.h"
#include "report/Verdict.h"
#include "support/Files.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_format.h>
#include <absl/strings/str_replace.h>

#include <algorithm>

namespace impact {

static std::string withShortPaths(const std::string &Text) {
  return absl::StrReplaceAll(Text,
                             {{concat(" ", absolutePath("."), "/"), " "}});
}

std::string details(const ReportedFinding &Finding) {
  std::string Text = indented(withShortPaths(Finding.Text), "");
  if (Text.empty())
    for (const Location &Place : Finding.Locations)
      Text += concat("at ", describe(Place), "\n");
  if (!Finding.Story.empty())
    Text += "\nHow it came about:\n";
  for (const std::string &Sentence : Finding.Story)
    Text += indented(Sentence, "  ");
  if (std::string Output = indented(Finding.Output, "  | "); !Output.empty())
    Text += "\nThe program's last output:\n" + Output;
  if (std::string Output = indented(Finding.ClientOutput, "  | ");
      !Output.empty())
    Text += "\nThe client's last output:\n" + Output;
  if (!Finding.Cause.empty() || !Finding.Repair.empty() ||
      !Finding.Replay.empty())
    Text += "\n";
  if (!Finding.Cause.empty())
    Text += concat("Probable cause: ", Finding.Cause, "\n");
  if (!Finding.Repair.empty())
    Text += concat("Repair: ", Finding.Repair, "\n");
  if (!Finding.Replay.empty())
    Text += concat("Replay: ", replayCommand(Finding.Replay), "\n");
  Text += indented(Finding.ReplayProblem, "  ");
  return Text;
}

std::string details(const ReportedBehaviour &Behaviour) {
  constexpr size_t MaxRelated = 3;
  std::string Text;
  if (!Behaviour.Test.empty())
    Text += concat("Test: ", Behaviour.Test, "\n");
  for (const Location &Place : Behaviour.Locations)
    Text += concat("at ", describe(Place), "\n");
  if (!Behaviour.Cause.empty())
    Text += concat("Probable cause: ", Behaviour.Cause, "\n");
  size_t Shown = std::min(Behaviour.Related.size(), MaxRelated);
  for (size_t Index = 0; Index < Shown; ++Index)
    Text += concat("Also: ", Behaviour.Related[Index], "\n");
  if (Shown < Behaviour.Related.size())
    Text += concat("Also: ", Behaviour.Related.size() - Shown,
                   " more with this cause\n");
  if (!Behaviour.Replay.empty())
    Text += concat("Replay: ", replayCommand(Behaviour.Replay), "\n");
  if (std::string Lines = indented(Behaviour.Acceptance, "  "); !Lines.empty())
    Text += "If it is intended, add this to the file for --accepted:\n" + Lines;
  return Text;
}

std::string details(const UnconfirmedRace &Race) {
  std::string Text;
  if (!Race.Test.empty())
    Text += concat("Test: ", Race.Test, "\n");
  for (const Location &Place : Race.Locations)
    Text += concat("at ", describe(Place), "\n");
  return Text;
}

std::string fragileDetails(const Report &Result,
                           const ReportedFinding &Fragile) {
  // Any test with a watchdog fails after a long stall, so unless it decides the
  // exit status, the story is enough. The replay prints the rest.
  ReportedFinding Shown = Fragile;
  if (Fragile.Flag == EarlyTimeoutsFlag && !fragileFails(Result, Fragile) &&
      !Fragile.Story.empty()) {
    Shown.Locations = {};
    Shown.Text = Shown.Output = Shown.ClientOutput = "";
  }
  std::string Text = details(Shown);
  return concat(whyFragile(Result, Fragile), Text.starts_with('\n') ? "" : "\n",
                Text);
}

static size_t characterCount(const std::string &Text) {
  return std::count_if(Text.begin(), Text.end(),
                       [](char Byte) { return (Byte & 0xc0) != 0x80; });
}

std::string layOut(const Table &Cells) {
  std::vector<size_t> Widths;
  std::vector<bool> IsText;
  auto Measure = [&](const std::vector<std::string> &Row, bool IsHeading) {
    Widths.resize(std::max(Widths.size(), Row.size()));
    IsText.resize(Widths.size());
    for (size_t Column = 0; Column < Row.size(); ++Column) {
      const std::string &Cell = Row[Column];
      Widths[Column] = std::max(Widths[Column], characterCount(Cell));
      if (!IsHeading && !Cell.empty() && !absl::ascii_isdigit(Cell[0]))
        IsText[Column] = true;
    }
  };
  std::string Text;
  auto Print = [&](const std::vector<std::string> &Row) {
    for (size_t Column = 0; Column < Row.size(); ++Column) {
      std::string Gap(Widths[Column] - characterCount(Row[Column]), ' ');
      Text += (IsText[Column] ? Row[Column] + Gap : Gap + Row[Column]) + "  ";
    }
    Text.erase(Text.find_last_not_of(' ') + 1);
    Text += Row.empty() ? "" : "\n";
  };
  Measure(Cells.Columns, true);
  for (const auto &Row : Cells.Rows)
    Measure(Row, false);
  Print(Cells.Columns);
  std::for_each(Cells.Rows.begin(), Cells.Rows.end(), Print);
  return Text;
}

Table testTable(const Report &Result) {
  Table Tests{"Tests", {"Test", "Result", "Runs", "Seconds", ""}, {}};
  for (const TestResult &Each : Result.Tests)
    Tests.Rows.push_back({Each.Name, describe(Each.Result),
                          withCommas(Each.Runs),
                          absl::StrFormat("%.1f", Each.Seconds),
                          Each.Message.substr(0, Each.Message.find('\n'))});
  return Tests;
}

} // namespace impact
