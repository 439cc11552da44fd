#include "cli/Outputs.h"

#include "report/Verdict.h"
#include "report/Writers.h"
#include "suite/WorkTree.h"
#include "support/Files.h"
#include "support/Status.h"
#include "support/Text.h"

#include <unistd.h>

namespace impact {

static std::string sarifForRepository(const Report &Result) {
  return sarifReport(Result, repositoryRoot().value_or(absolutePath(".")));
}

using ReportWriter = std::string (*)(const Report &);

static std::vector<std::pair<std::string, ReportWriter>>
wantedForms(const ReportFiles &Files) {
  std::vector<std::pair<std::string, ReportWriter>> Forms = {
      {Files.Json, jsonReport},
      {Files.Html, htmlReport},
      {Files.Junit, junitReport},
      {Files.Sarif, sarifForRepository},
      {Files.Markdown, markdownReport}};
  std::erase_if(Forms, [](const auto &Form) { return Form.first.empty(); });
  return Forms;
}

static bool wantsColour(int File) {
  const char *Off = getenv("NO_COLOR"), *Terminal = getenv("TERM");
  return isatty(File) && !(Off && *Off) &&
         !(Terminal && std::string_view(Terminal) == "dumb");
}

void printMessage(const char *Level, const std::string &Message) {
  bool Colour = wantsColour(STDERR_FILENO);
  writeAll(STDERR_FILENO,
           concat("impact: ", Colour ? "\033[1;31m" : "", Level, ":",
                  Colour ? "\033[0m " : " ", printable(indented(Message, ""))));
}

absl::Status checkOutputs(Request &Asked) {
  for (const auto &[Path, Writer] : wantedForms(Asked.Files))
    if (Path != "-")
      IMPACT_RETURN_IF_ERROR(checkWritable(Path));
  if (Asked.Takes == Operands::Files)
    return absl::OkStatus();
  absl::Status Usable = checkWritableFolder(Asked.Given.OutDirectory);
  if (!Usable.ok())
    Usable =
        failure(Usable.message(), "; name another for replay files with --out");
  if (Usable.ok() || Asked.Given.OutDirectory != Options().OutDirectory)
    return Usable;
  // The user did not ask for this folder, and a clean search never needs it.
  Asked.Warnings.emplace_back(Usable.message());
  return absl::OkStatus();
}

/// A closed pipe is no error: a reader such as `head` may stop early.
static bool writeStream(int File, const std::string &Text) {
  if (writeAll(File, Text) || errno == EPIPE)
    return true;
  printMessage("error",
               concat("cannot print the report: ", std::strerror(errno)));
  return false;
}

bool writeReportFiles(const Report &Result, const ReportFiles &Files) {
  bool AllWritten = true;
  for (const auto &[Path, Writer] : wantedForms(Files)) {
    if (Path == "-") {
      AllWritten &= writeStream(STDOUT_FILENO, Writer(Result));
    } else if (absl::Status Written = writeFileAtomically(Path, Writer(Result));
               !Written.ok()) {
      printMessage("error", concat(Written.message(),
                                   "; make room, or name another file"));
      AllWritten = false;
    }
  }
  return AllWritten;
}

bool printReport(const Report &Result, const Request &Asked) {
  int File = STDOUT_FILENO;
  for (const auto &[Path, Writer] : wantedForms(Asked.Files))
    if (Path == "-" || Path == "/dev/stdout")
      File = STDERR_FILENO;
  if (Asked.Given.Quiet)
    return writeStream(File, printable(verdict(Result)) + "\n");
  return writeStream(File, terminalReport(Result, wantsColour(File)));
}

} // namespace impact
