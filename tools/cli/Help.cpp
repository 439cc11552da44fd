#include "cli/Help.h"

#include "cli/CommandLine.h"
#include "cli/Request.h"
#include "model/OptionSyntax.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/strings/match.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>

namespace impact {

std::string spelling(const Flag &One) {
  return concat(absl::StrJoin(namesOf(One), ", "),
                One.ValueName.empty() ? "" : " ", One.ValueName);
}

std::string explanation(const Flag &One) {
  for (const std::string &Choice : One.Choices)
    if (!absl::StrContains(One.Help, Choice))
      return concat(One.Help, ". One of: ", absl::StrJoin(One.Choices, ", "));
  return One.Help;
}

/// `Term`, and `Text` wrapped in a column that starts at `Indent`.
static std::string helpEntry(const std::string &Term, const std::string &Text,
                             size_t Indent) {
  constexpr size_t Width = 80;
  std::string Result, Line = Term.empty() ? "" : "  " + Term + " ";
  bool Fresh = Line.size() < Indent || Line.empty();
  for (absl::string_view Word : absl::StrSplit(Text, ' ')) {
    if (Fresh) {
      Line.resize(Indent, ' ');
    } else if (Result.empty() && Line.ends_with(' ')) {
      // The term reaches into the text's column, so it gets a line to itself.
      Result += Line.substr(0, Line.size() - 1) + "\n";
      Line.assign(Indent, ' ');
    } else if (Line.size() + 1 + Word.size() > Width) {
      Result += Line + "\n";
      Line.assign(Indent, ' ');
    } else {
      Line += ' ';
    }
    Line += fromAbsl(Word);
    Fresh = false;
  }
  return Result + Line + "\n";
}

static std::string overview() {
  std::string Text = concat("Usage: impact VERB [OPTIONS] ...\n\n",
                            helpEntry("", ProductSummary, 0), "\nVerbs:\n");
  for (const std::string &Name : verbNames())
    Text += helpEntry(Name, makeVerb(Name)->syntax().Summary, 16);
  Text += "\nExamples:\n"
          "  impact-cc -g -O2 app.c -o app && impact run -- ./app\n"
          "  impact diff --git main --build make -- ./app\n"
          "\nExit status:\n";
  for (auto [Status, Meaning] : ExitStatuses)
    Text += helpEntry(Status, Meaning, 6);
  return Text + "\nMore: impact VERB --help, impact help options, "
                "impact --version, man impact\n";
}

static std::string verbHelp(const std::string &Name, Verb &Action) {
  VerbSyntax Syntax = Action.syntax();
  std::string Text = concat("Usage: impact ", Name, " [OPTIONS] ", Syntax.Usage,
                            "\n\n", helpEntry("", Syntax.Summary, 0));
  Request Unused;
  for (const FlagGroup &Group : flagGroups(Syntax, Unused)) {
    Text += concat("\n", Group.Title, ":\n");
    for (const Flag &Each : Group.Flags)
      Text += helpEntry(spelling(Each), explanation(Each), 24);
  }
  Text += "\nExamples:\n";
  for (const Example &Each : Syntax.Examples)
    Text += concat("  # ", Each.Purpose, "\n  ", Each.Command, "\n");
  return Text;
}

static std::string runtimeOptionsHelp() {
  std::string Text = "Options of the runtime, for IMPACT_OPTIONS and --option, "
                     "with their defaults:\n";
  for (const OptionDescription &Each : publicRuntimeOptions())
    Text += helpEntry(concat(Each.Name, "=", Each.Default),
                      std::string(Each.Help), 28);
  return Text;
}

absl::Status unknownVerb(const std::string &Name) {
  std::string Hint = suggestName(Name, verbNames());
  if (Hint.empty())
    Hint = absl::StrContains(Name, '/')
               ? "; to search a program: impact run -- " + shellQuote(Name)
               : "; see impact --help";
  return failure("unknown verb '", Name, "'", Hint);
}

absl::StatusOr<std::string> helpOn(const std::string &Topic) {
  if (Topic.empty())
    return overview();
  if (Topic == "options")
    return runtimeOptionsHelp();
  if (Topic == "man")
    return manualPage();
  if (Topic == "completion")
    return bashCompletion();
  if (std::unique_ptr<Verb> Action = makeVerb(Topic))
    return verbHelp(Topic, *Action);
  return unknownVerb(Topic);
}

} // namespace impact
