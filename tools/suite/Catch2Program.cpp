#include "suite/Catch2Program.h"

#include "exec/Capture.h"
#include "exec/Ending.h"
#include "exec/Tool.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>

#include <sys/wait.h>

namespace impact {

static std::string quoteEnd(std::string_view Output) {
  return quoteOutput(readableOutput(lastBytes(Output, Capture::ReportBytes)));
}

Target Catch2Program::commandWith(const Words &Arguments) const {
  Target Result = Program;
  Result.Command.insert(Result.Command.end(), Arguments.begin(),
                        Arguments.end());
  return Result;
}

// The exit status is left to the caller, since that of version 2 is the number
// of things that it has listed.
absl::StatusOr<Catch2Program::Answer>
Catch2Program::ask(const Words &Arguments) const {
  IMPACT_ASSIGN_OR_RETURN(
      TestEnding End,
      runAsTest(listingCommand(Program, Arguments),
                Program.Command[0] + ", asked for its Catch2 tests,"));
  return Answer{End.WaitStatus, std::move(End.Output)};
}

absl::StatusOr<Catch2Program> Catch2Program::identify(const Target &Suite) {
  Catch2Program Result;
  Result.Program = Suite;
  Result.Program.Command.resize(1);
  Words Arguments(Suite.Command.begin() + 1, Suite.Command.end());
  Arguments.emplace_back("--libidentify");
  IMPACT_ASSIGN_OR_RETURN(Answer Given, Result.ask(Arguments));
  size_t Framework = Given.Output.find("\nframework:      Catch");
  if (Framework == std::string::npos)
    return failure(Suite.Command[0],
                   " is no Catch2 program, or does not take these arguments: "
                   "with --libidentify it ",
                   describeWaitStatus(Given.WaitStatus),
                   " and did not name Catch2", quoteEnd(Given.Output));
  Result.IsVersion2 =
      absl::StrContains(Given.Output.substr(Framework), "\nversion:        2.");
  return Result;
}

absl::StatusOr<bool>
Catch2Program::takesValue(const std::string &Option) const {
  IMPACT_ASSIGN_OR_RETURN(Answer Given, ask({"--libidentify", Option}));
  return absl::StrContains(Given.Output, "Expected argument following");
}

absl::Status Catch2Program::noListIn(const Answer &Given) const {
  return failure(Program.Command[0],
                 ", asked for its Catch2 tests, listed none and ",
                 describeWaitStatus(Given.WaitStatus), quoteEnd(Given.Output));
}

std::vector<Catch2Test> parseCatch2Version2Tests(std::string_view Listing,
                                                 std::string_view Chatter) {
  std::vector<Catch2Test> Tests;
  std::string_view After;
  for (absl::string_view Line : absl::StrSplit(toAbsl(Listing), '\n')) {
    // A test's line is "NAME\t@FILE:LINE".
    size_t Place = Line.rfind("\t@");
    if (unsigned Number = 0;
        Place == Line.npos ||
        !absl::SimpleAtoi(Line.substr(Line.rfind(':') + 1), &Number))
      continue;
    Tests.push_back({std::string(Line.substr(0, Place))});
    After = Listing.substr(Line.data() + Line.size() - Listing.data());
  }
  // If main() printed half a line before the list, the first name continues it.
  After.remove_prefix(After.starts_with('\n'));
  if (!Tests.empty() && Chatter.ends_with(After)) {
    Chatter.remove_suffix(After.size());
    Chatter.remove_prefix(Chatter.rfind('\n') + 1);
    if (Tests[0].Name.starts_with(Chatter))
      Tests[0].Name.erase(0, Chatter.size());
  }
  // A name that starts with '#' is listed in quotes.
  for (Catch2Test &Each : Tests)
    if (Each.Name.starts_with("\"#") && Each.Name.ends_with('"'))
      Each.Name = Each.Name.substr(1, Each.Name.size() - 2);
  return Tests;
}

absl::StatusOr<std::vector<Catch2Test>>
Catch2Program::tests(Words Arguments) const {
  if (!IsVersion2) {
    Arguments.insert(Arguments.end(), {"--list-tests", "--reporter=xml"});
    IMPACT_ASSIGN_OR_RETURN(Answer Given, ask(Arguments));
    if (auto Tests = parseCatch2Version3Tests(Given.Output))
      return *std::move(Tests);
    return noListIn(Given);
  }
  // Unlike --list-tests, this does not wrap long names.
  Arguments.insert(Arguments.end(),
                   {"--list-test-names-only", "--verbosity=high"});
  IMPACT_ASSIGN_OR_RETURN(Answer Given, ask(Arguments));
  IMPACT_ASSIGN_OR_RETURN(Answer Chatter,
                          ask({"--list-test-names-only", "~*"}));
  auto Tests = parseCatch2Version2Tests(Given.Output, Chatter.Output);
  if (WIFSIGNALED(Given.WaitStatus) || (Tests.empty() && Given.WaitStatus != 0))
    return noListIn(Given);
  return Tests;
}

absl::StatusOr<Catch2Program::Words>
Catch2Program::tags(Words Arguments) const {
  Arguments.emplace_back("--list-tags");
  IMPACT_ASSIGN_OR_RETURN(Answer Given, ask(Arguments));
  Words Tags;
  // A tag's line is "   COUNT  [TAG]", and a long one goes on in the next.
  std::vector<absl::string_view> Pieces = absl::StrSplit(Given.Output, '[');
  for (size_t Index = 1; Index < Pieces.size(); ++Index) {
    std::string Tag = "[";
    for (absl::string_view Part :
         absl::StrSplit(Pieces[Index].substr(0, Pieces[Index].find(']')), '\n'))
      Tag += concat(absl::StripAsciiWhitespace(Part));
    Tags.push_back(Tag + "]");
  }
  return Tags;
}

} // namespace impact
