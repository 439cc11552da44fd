// What the user asked for, in the terms that all verbs share.
#ifndef IMPACT_TOOLS_CLI_OPTIONS_H
#define IMPACT_TOOLS_CLI_OPTIONS_H

#include "exec/Target.h"
#include "model/RuntimeOptions.h"
#include "report/Report.h"
#include "support/Files.h"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace impact {

/// Checked and complete by the time a verb sees them.
struct Options {
  /// The budget. With neither, a verb stops by itself.
  std::optional<uint64_t> Runs;
  std::optional<double> Seconds;
  /// The budget is a share of a suite's: stop early if there is no more to see.
  bool StopWhenSaturated = false;
  /// In a suite: the time for all tests, and the secondsNow() when it is up.
  std::optional<double> SuiteSeconds, SuiteEnd;
  /// This is a test's first run, and its full search comes later. Do not shrink
  /// a failure yet: that would take the time of the other tests' first runs.
  bool IsFirstRound = false;
  /// Drawn at random if none was given.
  uint64_t Seed = 0;
  unsigned Jobs = 1;
  /// Empty for the default.
  std::string Strategy;
  /// --shard I/N, with the index from 0.
  unsigned ShardIndex = 0, ShardCount = 1;
  /// --preemptions N sets both of these, and --exhaustive only the first.
  bool Exhaustive = false;
  std::optional<uint32_t> Preemptions;
  bool EarlyTimeouts = false, SpuriousWakeups = false;
  std::vector<FailOn> FailsOn;
  /// Where saved runs go. It may not exist yet.
  std::string OutDirectory = "impact-out";
  SizeLimit FileLimit;
  bool Quiet = false;
  /// An HTML report was asked for, so timelines are worth their cost.
  bool WantsTimelines = false;

  /// What Plan::Options starts from: IMPACT_OPTIONS, then --option, --detect,
  /// --mode, --memory and --max-delay. For a verb that searches, `mode` is
  /// always set. `seed` is never set: its value goes to Seed.
  RuntimeOptions Runtime;

  /// For Operands::Program, the one. For Operands::TwoPrograms, the old and the
  /// new, where the old one's Command[0] may name a baseline. Ready to start.
  std::vector<Target> Programs;
  /// For Operands::Files.
  std::vector<std::string> Files;
  /// For Operands::Files, what follows `--`; may be empty.
  std::vector<std::string> Command;
  /// --timeout, if given; Programs have it already.
  std::optional<double> TimeoutSeconds;

  bool failsOn(FailOn Kind) const {
    return std::find(FailsOn.begin(), FailsOn.end(), Kind) != FailsOn.end();
  }
};

} // namespace impact

#endif
