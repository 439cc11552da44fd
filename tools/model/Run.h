// One execution as the driver sees it: what was asked, and what came back.
#ifndef IMPACT_TOOLS_MODEL_RUN_H
#define IMPACT_TOOLS_MODEL_RUN_H

#include "impact/format/Channel.h"
#include "model/RuntimeOptions.h"

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace impact {

struct Script {
  std::vector<format::ScriptThread> Threads;
  std::vector<format::ScriptStep> Steps;
  std::vector<uint32_t> Prerequisites;
};

/// In serial mode, one plan on one program always gives the same run.
struct Plan {
  /// The seed and the mode are among these.
  RuntimeOptions Options;
  /// Sorted. Plain accesses are scheduling points only at these sites.
  std::vector<uint64_t> RacySites;
  std::vector<format::Hold> Holds;
  Script Follow;
};

struct RunFinding {
  format::FindingKind Kind;
  std::vector<format::Party> Parties;
  /// From WARNING to SUMMARY.
  std::string Text;
  /// Length of the trace at the time.
  uint32_t Position = 0;
};

/// Context indices refer to `Contexts`; `key` gives their lasting names.
struct Run {
  format::RunSummary Summary{};
  int WaitStatus = 0;
  std::vector<format::Context> Contexts;
  std::vector<format::Event> Events;
  std::vector<format::ThreadRecord> Threads;
  std::vector<format::Behaviour> Behaviours;
  std::vector<format::Race> Races;
  std::vector<format::HoldOutcome> HoldOutcomes;
  /// The runtime's, then those that only the driver can see: a fatal signal
  /// that the runtime missed, the exit status, a timeout.
  std::vector<RunFinding> Findings;
  /// The strings that Context::ObjectName refers to.
  std::string Text;
  /// The ends of the program's output, for reports.
  std::string OutputTail;
  std::string ErrorTail;
  /// Of all standard output and the target's OutputFiles.
  uint64_t OutputHash = 0;
  double Seconds = 0;

  format::ContextKey key(format::ContextIndex Index) const {
    return Contexts[Index].Key;
  }
};

} // namespace impact

#endif
