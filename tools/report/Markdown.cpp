// A summary for a pull request.
#include "report/FailOn.h"
#include "report/PlainText.h"
#include "report/Tried.h"
#include "report/Verdict.h"
#include "report/Writers.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/strings/str_split.h>

namespace impact {

/// Escapes text so that it shows literally, on one line, and so that "@name"
/// notifies nobody.
static std::string escapeMarkdown(const std::string &Bytes) {
  std::string Text;
  for (char Letter : printable(Bytes)) {
    if (Letter == '<' || Letter == '>' || Letter == '&')
      Text += Letter == '<' ? "&lt;" : Letter == '>' ? "&gt;" : "&amp;";
    else if (Letter == '@')
      Text += "@&#8203;";
    else if (std::string_view("\\`*_[]|#~$").find(Letter) != std::string::npos)
      Text += {'\\', Letter};
    else
      Text += Letter == '\n' ? ' ' : Letter;
  }
  return Text;
}

/// Like escapeMarkdown, but text in backquotes stays formatted as code.
static std::string markdownSentence(const std::string &Bytes) {
  std::vector<std::string> Pieces = absl::StrSplit(Bytes, '`');
  std::string Text;
  for (size_t Index = 0; Index < Pieces.size(); ++Index) {
    const std::string &Piece = Pieces[Index];
    if (Pieces.size() % 2 == 0 || Piece.find('\n') != std::string::npos ||
        (Piece.empty() && Index > 0 && Index + 1 < Pieces.size()))
      return escapeMarkdown(Bytes);
    Text +=
        Index % 2 ? concat("`", printable(Piece), "`") : escapeMarkdown(Piece);
  }
  return Text;
}

static std::string codeBlock(const std::string &Bytes) {
  std::string Fence = "```";
  while (Bytes.find(Fence) != std::string::npos)
    Fence += '`';
  return concat(Fence, "text\n", printable(indented(Bytes, "")), Fence, "\n\n");
}

static std::string folded(const std::string &Summary, const std::string &Body) {
  return concat("<details><summary>", Summary, "</summary>\n\n", Body,
                "</details>\n\n");
}

static std::string markdownTable(const Table &Cells) {
  auto Row = [](const std::vector<std::string> &Values) {
    std::string Line = "|";
    for (const std::string &Value : Values)
      Line += concat(" ", escapeMarkdown(Value), " |");
    return Line + "\n";
  };
  std::string Text = Row(Cells.Columns) +
                     Row(std::vector(Cells.Columns.size(), concat("---")));
  for (const auto &Values : Cells.Rows)
    Text += Row(Values);
  return Text + "\n";
}

/// The report's parts, most important first.
static std::vector<std::string> markdownParts(const Report &Result) {
  std::vector<std::string> Parts;
  if (!Result.Error.empty())
    Parts.push_back(codeBlock(Result.Error));
  auto Add = [&](const auto &Item, const std::string &Heading) {
    std::string Cause =
        Item.Cause.empty()
            ? ""
            : concat("Probable cause: ", markdownSentence(Item.Cause), "\n\n");
    Parts.push_back(concat(Heading, "\n\n", Cause,
                           folded("Details", codeBlock(details(Item)))));
  };
  for (const ReportedFinding &Each : Result.Findings)
    Add(Each, concat("**", escapeMarkdown(title(Each)), "** (",
                     escapeMarkdown(circumstances(Result, Each)), ")"));
  for (const ReportedBehaviour &Each : Result.NewBehaviours)
    Add(Each, concat("**New ", escapeMarkdown(Each.Kind), ":** ",
                     markdownSentence(Each.Text)));
  for (const ReportedFinding &Each : Result.Fragile)
    Add(Each, concat("**Fragile:** ", escapeMarkdown(title(Each)), " (",
                     escapeMarkdown(circumstances(Result, Each)), ")\n\n",
                     escapeMarkdown(whyFragile(Result, Each))));
  std::string List;
  for (const std::string &Line : whatWasTried(Result))
    List += concat("- ", escapeMarkdown(Line), "\n");
  for (const std::string &Note : Result.Notes)
    List += concat("- ", escapeMarkdown(Note), "\n");
  if (!List.empty())
    Parts.push_back(List + "\n");
  auto Fold = [&](const std::vector<std::string> &Sentences, const char *Noun) {
    std::string Lines;
    for (const std::string &Each : Sentences)
      Lines += concat("- ", markdownSentence(Each), "\n");
    if (!Sentences.empty())
      Parts.push_back(folded(counted(Sentences.size(), Noun), Lines + "\n"));
  };
  std::vector<std::string> Lost, Races;
  for (const ReportedBehaviour &Each : Result.LostBehaviours) {
    Lost.push_back(Each.Text);
    Lost.insert(Lost.end(), Each.Related.begin(), Each.Related.end());
  }
  for (const UnconfirmedRace &Each : Result.UnconfirmedRaces)
    Races.push_back(Each.Text);
  Fold(Lost, "lost behaviour");
  Fold(Races, "unconfirmed race");
  if (!Result.Tests.empty())
    Parts.push_back(folded(counted(Result.Tests.size(), "test"),
                           markdownTable(testTable(Result))));
  return Parts;
}

std::string markdownReport(const Report &Result) {
  // GitHub refuses a comment of over 65,536 characters.
  constexpr size_t MaxBytes = 60000;
  std::string Text =
      concat("### Impact: ", escapeMarkdown(verdict(Result)), "\n\n");
  if (std::string RunSummary = runSummary(Result); !RunSummary.empty())
    Text += concat(escapeMarkdown(Result.Subject), ": ", RunSummary, ".\n\n");
  size_t LeftOut = 0;
  for (const std::string &Part : markdownParts(Result)) {
    if (Text.size() + Part.size() <= MaxBytes)
      Text += Part;
    else
      ++LeftOut;
  }
  if (LeftOut)
    Text += concat("Too long for a comment, but in `--html` and `--json`: ",
                   counted(LeftOut, "more part"), ".\n\n");
  return concat(Text, "Repeat with:\n\n", codeBlock(Result.Command));
}

} // namespace impact
