// A parsed command line.
#ifndef IMPACT_TOOLS_CLI_REQUEST_H
#define IMPACT_TOOLS_CLI_REQUEST_H

#include "cli/Verb.h"
#include "suite/SuiteKind.h"

namespace impact {

/// Where to write each form of the report: a path, "-", or empty for nowhere.
struct ReportFiles {
  std::string Json, Html, Junit, Sarif, Markdown;
};

struct Request {
  std::string VerbName;
  Operands Takes = Operands::Files;
  Options Given;
  ReportFiles Files;
  /// If not null, each program stands for a suite of tests of this kind.
  const SuiteKind *Suite = nullptr;
  /// With a revision, the two programs are the same, and are not built yet.
  std::string GitRevision, BuildCommand;

  /// The common options as typed.
  struct {
    std::string Runs, Time, Preemptions, Seed, Jobs, Mode, Memory, Detect,
        Shard, Timeout, Input;
    std::string MaxDelay, Client;
    std::vector<std::string> Options, FailOn, OkStatuses;
    std::string InheritedOptions;
    /// Whether the flag of each of SuiteKinds was given.
    bool Suites[std::size(SuiteKinds)] = {};
  } Typed;

  std::vector<std::string> Warnings;
};

struct FlagGroup {
  std::string Title;
  std::vector<Flag> Flags;
};

/// All flags of a verb: its own, then the common ones, which set `Into`.
std::vector<FlagGroup> flagGroups(const VerbSyntax &Syntax, Request &Into);

/// --fail-on, which `merge` has too.
Flag failOnFlag(std::vector<std::string> &Words);
/// `Words` are those that the flag has set.
std::vector<FailOn> failOnKinds(const std::vector<std::string> &Words);

/// `Words` follow the verb. After an error, `Into` has what was understood.
absl::Status parseRequest(const VerbSyntax &Syntax,
                          std::vector<std::string> Words, Request &Into);

/// The runtime's options, without those that only the driver sets.
std::vector<OptionDescription> publicRuntimeOptions();

/// Fills in Options::Runtime, and the seed if that gives it.
absl::Status resolveRuntimeOptions(Request &Into);

} // namespace impact

#endif
