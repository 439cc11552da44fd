// --help, the manual page and bash completion, all from the verbs' own syntax.
#ifndef IMPACT_TOOLS_CLI_HELP_H
#define IMPACT_TOOLS_CLI_HELP_H

#include <absl/status/statusor.h>

#include <string>

namespace impact {

/// What `impact help TOPIC` prints. A topic is a verb, "options", "man",
/// "completion", or empty for the overview.
absl::StatusOr<std::string> helpOn(const std::string &Topic);

absl::Status unknownVerb(const std::string &Name);

std::string manualPage();
std::string bashCompletion();

inline constexpr char ProductSummary[] =
    "Searches the schedules of a multi-threaded C or C++ program for failures, "
    "repeats them, and shows what a change did to the ways in which its "
    "threads can meet. Build the program with impact-cc or impact-c++ first.";

inline constexpr std::pair<const char *, const char *> ExitStatuses[] = {
    {"0", "Nothing found"},
    {"1", "New behaviour, but no finding (diff, sensitivity)"},
    {"2", "Impact could not do its job; the message names the cause. Also "
          "--fail-on skipped"},
    {"66", "A finding (diff: one that the change introduced). Also --fail-on "
           "fragile or unconfirmed"}};

struct Flag;
/// Such as "-j, --jobs N".
std::string spelling(const Flag &One);
/// The flag's help, followed by its choices unless the help names them all.
std::string explanation(const Flag &One);

} // namespace impact

#endif
