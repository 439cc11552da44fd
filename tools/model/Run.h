// One run as the driver sees it: the plan that it sends, and the result.
#ifndef IMPACT_TOOLS_MODEL_RUN_H
#define IMPACT_TOOLS_MODEL_RUN_H

#include "impact/format/Channel.h"
#include "model/RunInputs.h"
#include "model/RuntimeOptions.h"
#include "rt/policy/search/Purpose.h"

#include <sys/wait.h>

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace impact {

/// An order of events for the runtime to enforce; see format::ScriptStep.
struct Script {
  std::vector<format::ScriptThread> Threads;
  std::vector<format::ScriptStep> Steps;
  std::vector<uint32_t> Prerequisites;
};

/// What an exhaustive search asks of a run; see format/Enumeration.h.
struct Enumeration {
  format::EnumerationSetup Setup;
  std::vector<format::PlannedStep> Steps;
  std::vector<format::LoopVerdict> Loops;
  std::vector<format::StepName> Postponed;
};

struct Run;

/// In serial mode, one plan on one program always gives the same run, unless
/// something outside has a say in it.
struct Plan {
  /// The seed and the mode are among these.
  RuntimeOptions Options;
  /// Sorted. Plain accesses are scheduling points only at these sites.
  std::vector<uint64_t> RacySites;
  std::vector<format::Hold> Holds;
  Script Follow;
  std::vector<format::WeakRead> WeakReads = {};
  /// The Run::Choices of an earlier run of the same build, to make again.
  std::vector<format::ChoiceRecord> Choices = {};
  /// It fits only the build that it was made for, and overrules the rest.
  std::optional<Enumeration> Enumerated = {};
  /// What the run may claim. A replay file does not keep this.
  search::Purpose Aim = search::Purpose::Search;
  /// If not null, the program gets this run's inputs in place of the real ones.
  /// It must last as long as the plan is in use.
  const Run *Replayed = nullptr;
  /// A debugger is to stop where the searched process ends.
  bool StopsAtEnd = false;
  /// It is to stop at this event first, unless its Where is 0.
  format::EventMatch StopAt = {};
  /// If set, a run that has passed gets its events and choices only if this
  /// says so. It is shown the run's summary, contexts, threads and races.
  std::function<bool(const Run &)> NeedsTrace = {};
};

/// Who has made a finding. Files store these: append, never renumber.
enum class FindingSource : uint8_t {
  /// The runtime, in the searched process or in another.
  Runtime,
  OtherProcess,
  /// The driver, from how the program has ended, or how its client has.
  Ending,
  Client,
};

struct RunFinding {
  format::FindingKind Kind;
  std::vector<format::Party> Parties;
  /// The report, from its WARNING line to its SUMMARY line.
  std::string Text;
  /// The length of the trace when the finding occurred.
  uint32_t Position = 0;
  FindingSource Source = FindingSource::Runtime;
};

/// The result of one run. Its context indices refer to `Contexts`, and key()
/// turns one into a key that is the same in every run.
struct Run {
  format::RunSummary Summary{};
  format::SharedSummary Shared{};
  /// The client's, if the run has one.
  int WaitStatus = 0;
  std::vector<format::Context> Contexts;
  std::vector<format::Event> Events;
  /// How many events were not read, because of Plan::NeedsTrace.
  size_t UnreadEvents = 0;
  /// In serial mode, the answer to each open decision.
  std::vector<format::ChoiceRecord> Choices;
  /// Only for a plan of an exhaustive search.
  std::vector<format::StepRecord> Steps;
  std::vector<uint32_t> StepClocks;
  std::vector<format::ThreadRecord> Threads;
  std::vector<format::Behaviour> Behaviours;
  std::vector<format::Race> Races;
  std::vector<format::HoldOutcome> HoldOutcomes;
  /// The runtime's findings, then those that only the driver can see: a fatal
  /// signal that the runtime missed, the exit status, a timeout.
  std::vector<RunFinding> Findings;
  /// The blocked threads, if the first finding is a hang of this process.
  std::vector<format::BlockedThread> Blocked;
  /// The strings that Context::ObjectName refers to.
  std::string Text;
  /// The last part of standard output and of standard error, for reports.
  std::string OutputTail;
  std::string ErrorTail;
  /// The same for both streams of the client.
  std::string ClientTail;
  /// Under a client, the value of RunVariable; otherwise 0.
  uint64_t Number = 0;
  RunInputs Inputs;
  /// The environment variables that this or an earlier run has asked for.
  std::vector<std::string> Variables;
  /// A hash of all standard output and of the target's OutputFiles. Under a
  /// client, its output takes the place of the program's.
  uint64_t OutputHash = 0;
  double Seconds = 0;
  /// The run was allowed more than the search is, to seek a witness or a
  /// fragile failure. Only its findings count, and not what else it did.
  bool WasBeyondLimits = false;

  format::ContextKey key(format::ContextIndex Index) const {
    return Contexts[Index].Key;
  }
  /// Whether the trace has only the start of the run.
  bool isTruncated() const {
    return (Summary.Flags & format::RunSummary::TraceTruncated) != 0;
  }
  bool wasKilledByAlarm() const {
    return WIFSIGNALED(WaitStatus) && WTERMSIG(WaitStatus) == SIGALRM;
  }
  /// The driver has ended it at --timeout, so it may only have been slow. A
  /// timeout that the program's own alarm has ended is not in doubt.
  bool wasCutOff() const {
    return !Findings.empty() &&
           Findings[0].Kind == format::FindingKind::Timeout &&
           Findings[0].Source >= FindingSource::Ending && !wasKilledByAlarm();
  }
  bool hasWeakReads() const {
    return std::any_of(Events.begin(), Events.end(), format::isWeakRead);
  }
  /// A program with one thread has only one schedule, unless a signal can come
  /// at different moments, or a compare-exchange may fail.
  bool hasOtherSchedules() const {
    auto HasOffers = [](const format::Event &Each) { return Each.Offers != 0; };
    return Threads.size() > 1 ||
           std::any_of(Events.begin(), Events.end(), HasOffers) ||
           (Shared.Flags & format::SharedSummary::OtherHasThreads) != 0 ||
           (Summary.Flags & (format::RunSummary::HadOutsideSignal |
                             format::RunSummary::HadTimerSignal)) != 0;
  }
};

/// The run's steps, as the option fair_steps counts them.
inline uint64_t lengthOf(const Run &Done) {
  return Done.Summary.Steps + Done.Summary.Accesses / format::AccessesPerStep;
}

} // namespace impact

#endif
