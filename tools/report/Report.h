// The result of a verb, as plain data. Every verb fills in what it knows, and
// every writer reads nothing else. Texts may hold any bytes: writers escape.
#ifndef IMPACT_TOOLS_REPORT_REPORT_H
#define IMPACT_TOOLS_REPORT_REPORT_H

#include "impact/format/Evidence.h"
#include "model/Location.h"

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace impact {

/// Where a thread is at one moment. The thread that acts is at its action, and
/// any other stands before its next event.
struct ThreadPosition {
  /// The file name is empty if the thread has not started, or has ended.
  Location At;
  /// In a comparison, the matching place in the old source, if there is one.
  Location Old;
  /// Such as "next: locks queue_lock"; may be empty.
  std::string Doing;
};

/// An event of a run, or something between two events: a plain access, an
/// overlap, what a thread has yet to do, or the failure.
struct Moment {
  /// Index in Timeline::Threads of the one that acts.
  uint32_t Active = 0;
  /// What it does, such as "locks queue_lock".
  std::string Text;
  /// One for each of Timeline::Threads.
  std::vector<ThreadPosition> Positions;
  /// One of the few moments that the finding or behaviour is about.
  bool Key = false;
  /// The event's number in the trace, from 1; or 0 if this is not an event.
  uint64_t Event = 0;
  /// The number of the story's line that tells of it, or 0.
  uint32_t Step = 0;
  /// The run fails here, and Text is the kind of finding.
  bool IsFailure = false;
};

/// The moments that lead up to something: a few hundred at most.
struct Timeline {
  /// Names, such as "T1".
  std::vector<std::string> Threads;
  std::vector<Moment> Moments;
  /// How many events before the last moment were left out.
  uint64_t Skipped = 0;
  /// The length of the trace. Release 0.1.0 numbered no events, and left it 0.
  uint64_t Events = 0;
  /// The run went on after the trace was full.
  bool Truncated = false;
  /// Indices in Threads of those that the result is about, in order of
  /// importance.
  std::vector<uint32_t> Involved = {};
  /// How many of the run's threads are not in Threads.
  uint64_t ThreadsLeftOut = 0;
};

/// A thread that can go no further, in a deadlock or another hang.
struct ReportedWait {
  /// Such as "T1".
  std::string Thread;
  /// Such as "waits for the lock Pool::Queue" or "waits to join T2".
  std::string Text;
  Location At;
  /// The threads that hold the lock, or the one to be joined. Empty if any
  /// thread could end the wait, as with a condition variable.
  std::vector<std::string> WaitsFor;
};

struct ReportedFinding {
  format::FindingKind Kind{};
  /// Executions up to the one that showed it, from 1.
  uint64_t Run = 0;
  /// Path of the saved run; may be empty.
  std::string Replay;
  /// Empty if the saved run was tried, and repeated the finding.
  std::string ReplayProblem;
  /// In a comparison; if false, both sides have it: it was already there.
  bool Introduced = false;
  /// Runs that showed it.
  uint64_t Count = 1;
  /// For each thread involved; the one at fault first.
  std::vector<Location> Locations;
  /// From WARNING to SUMMARY.
  std::string Text;
  /// How it came about, one sentence a line.
  std::vector<std::string> Story;
  std::vector<ReportedWait> Waits;
  /// The edit or the delay that probably brought it about.
  std::string Cause;
  /// In `sensitivity`, the delay in the run that is shown: NoDelay, or words
  /// such as "a delay of 5ms". Otherwise empty.
  std::string Delay;
  /// The strictest memory model under which it was shown.
  format::MemoryModel Memory = format::MemoryModel::Sc;
  /// The stronger memory orders that were seen to remove it; may be empty.
  std::string Repair;
  /// The end of what the program printed in that run.
  std::string Output, ClientOutput;
  Timeline Steps;
  /// The test that it came from, in a suite.
  std::string Test;
  /// For a fragile result, the flag that makes it a finding: one of the two
  /// below.
  std::string Flag;
};

inline constexpr char NoDelay[] = "no delay";
inline constexpr char EarlyTimeoutsFlag[] = "--early-timeouts";
inline constexpr char SpuriousWakeupsFlag[] = "--spurious-wakeups";

/// A predicted race for which no witness was found; or all those that one
/// uninstrumented library may order.
struct UnconfirmedRace {
  std::string Text;
  std::vector<Location> Locations;
  std::string Test = {};
  std::string Library = {};
  /// The library's other races, each as the places of its two accesses.
  std::vector<std::string> Related = {};
};

struct ReportedBehaviour {
  /// Such as "reads-from".
  std::string Kind;
  /// One plain sentence.
  std::string Text;
  /// The edit or the delay that probably brought it about.
  std::string Cause;
  /// As ReportedFinding::Delay.
  std::string Delay;
  std::string Replay;
  /// In the new source; for a lost behaviour, in the old.
  std::vector<Location> Locations;
  /// Sentences for other behaviours with the same cause.
  std::vector<std::string> Related;
  /// For a file of accepted behaviours: a line for this one, then one for each
  /// of Related.
  std::string Acceptance;
  /// For a lost behaviour too, ThreadPosition::At is in the new source.
  Timeline Steps;
  std::string Test;
};

struct CoveragePoint {
  uint64_t Run = 0, Count = 0;
};

/// A count against runs. It needs a point only where the count changes.
struct CoverageCurve {
  /// Such as "behaviours" or "states, old program".
  std::string Name;
  std::vector<CoveragePoint> Points;
};

/// Whether a search had stopped finding new behaviours when it ended.
struct Saturation {
  /// Such as "old program"; empty if there is only one.
  std::string Name;
  uint64_t Runs = 0, Behaviours = 0;
  /// The latest run that showed something new.
  uint64_t LastNewRun = 0;
  bool Saturated = false;
};

/// What a search was set to try. A verb fills in the last two fields, and the
/// command line the others.
struct SearchScope {
  /// "serial" or "native"; empty if the report is not of a search.
  std::string Mode;
  uint64_t MaxDelayNanoseconds = 0;
  format::MemoryModel Memory = format::MemoryModel::Sc;
  bool EarlyTimeouts = false, SpuriousWakeups = false;
  std::vector<std::string> DetectorsOff;
  /// The delays of `sensitivity`, such as "up to 100ms" or "constant/2ms".
  std::string AddedDelays;
  /// Runs that went to looking for fragile results.
  uint64_t FragileRuns = 0;
};

/// The result of an exhaustive search. In a comparison it is of both sides.
struct Proof {
  /// Every class of schedules within the bound has been run.
  bool Complete = false;
  /// How many have been run, and about how many there are.
  uint64_t Classes = 0, OldClasses = 0, Estimate = 0;
  /// --preemptions, if that has left out any class.
  std::optional<uint32_t> Bound = {};
  /// If it is not complete: every class with so many preemptions has been run.
  std::optional<uint32_t> PreemptionsTried = {};
  /// Why no budget would have been enough; or empty.
  std::string Reason;
  /// Those that hold for this program, and not for every one.
  std::vector<std::string> Assumptions;
  /// Shards of one search fit together only if they agree on this.
  std::string Tree;
};

/// The words of --fail-on: results that otherwise leave the exit status alone.
enum class FailOn { Fragile, Unconfirmed, Skipped };

/// Statistics, or any other listing. Columns of numbers are aligned as such.
struct Table {
  std::string Title;
  std::vector<std::string> Columns;
  std::vector<std::vector<std::string>> Rows;
  /// The table is shown only in the JSON and HTML reports.
  bool Detail = false;
};

enum class Outcome { Clean, NewBehaviour, Finding, Error, Skipped };

/// One test of a suite. Its findings and behaviours are the report's, by name.
struct TestResult {
  std::string Name;
  Outcome Result = Outcome::Clean;
  uint64_t Runs = 0;
  double Seconds = 0;
  /// Why it is an error, or was skipped.
  std::string Message;
  /// The time ended before its first run did. Only such a test counts for
  /// --fail-on skipped: more time would not help one that is disabled, say.
  bool Unreached = false;
  /// Its search ended while new behaviours may still have been coming.
  bool CutShort = false;
};

/// The messages of a test that is Unreached, and of one that is CutShort.
inline constexpr char NoTimeLeft[] = "no time was left; give a longer --time";
inline constexpr char MoreToSee[] = "more runs may show more";

/// --shard I/N. A search that is not split is shard 1 of 1.
struct ShardNumber {
  uint32_t Number = 1, Count = 1;
};

struct Report {
  uint64_t Runs = 0;
  std::vector<ReportedFinding> Findings;
  /// Failures that need a stall of over --max-delay, or a spurious wake-up.
  std::vector<ReportedFinding> Fragile;
  std::vector<UnconfirmedRace> UnconfirmedRaces;

  /// True for `diff` and `sensitivity`.
  bool IsComparison = false;
  /// Most important first.
  std::vector<ReportedBehaviour> NewBehaviours, LostBehaviours;

  std::vector<CoverageCurve> Coverage;
  std::vector<Saturation> Saturations;
  SearchScope Scope;
  std::optional<Proof> Exhaustive;
  std::vector<Table> Statistics;
  /// Replaces the usual verdict when nothing was found, as in "Recorded 412
  /// runs in app.baseline".
  std::string Headline;
  /// Text to show as it is, such as a trace.
  std::string Listing;
  std::vector<std::string> Notes;
  /// Why Impact could not finish its job. What is there is still written.
  std::string Error;
  /// Text of source files by Location::File, where the file on disk is not the
  /// one that was built.
  std::map<std::string, std::string> Sources, OldSources;

  // The command line fills in the rest.
  std::string Verb;
  /// What was examined, for titles.
  std::string Subject;
  /// The shell command that repeats this report.
  std::string Command;
  std::optional<uint64_t> Seed;
  ShardNumber Shard;
  /// Where to show a result that has no location of its own: at main, or else
  /// at the program's file. It is set only if there is such a result.
  Location Program;
  /// Set it with applyFailOn.
  std::vector<FailOn> FailsOn;
  double Seconds = 0;
  bool Interrupted = false;
  std::vector<TestResult> Tests;
};

} // namespace impact

#endif
