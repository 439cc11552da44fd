// Findings and failures: how they reach the user or the driver. Thread-safe.
#ifndef IMPACT_RT_OBSERVE_REPORT_REPORT_H
#define IMPACT_RT_OBSERVE_REPORT_REPORT_H

#include "model/SyncObjects.h"
#include "observe/report/Describe.h"
#include "platform/TextBuffer.h"

namespace impact::rt {

/// Add the parties, ask isNew(), write the text, then submit().
class Report {
public:
  explicit Report(FindingKind Kind) : Kind(Kind) {}
  ~Report() { Parties.release(); }

  /// The one at fault comes first.
  void addParty(Actor Party) { Parties.push(Party); }
  bool isSuppressed() const;
  /// False for a finding that is suppressed, or whose places were reported
  /// before; it is counted.
  bool isNew();
  /// Under the driver, and under halt_on_error, this does not return.
  void submit();
  /// Prints a suspicion, which changes neither exit status nor count.
  void submitUnconfirmed();

  /// What stands between the WARNING line and the threads' origins.
  TextBuffer Text;
  /// The memory or primitive concerned, or 0.
  uintptr_t Object = 0;
  /// Tells apart findings of one kind at the same places.
  uint64_t Variety = 0;

private:
  bool isAtOwnAccess() const;
  void compose(TextBuffer &Out, const char *Opening) const;
  /// In the evidence, for a driver or a baseline.
  void store(const char *Whole) const;

  FindingKind Kind;
  Vector<Actor> Parties;
};

/// Writes to log_path.
void printLog(const TextBuffer &Text);
SpinLock &reportLock();

/// Impact cannot do its job: says why and exits with status 2.
[[noreturn]] void giveUp(const char *Reason);

/// `Hook` runs once, when the process exits or dies of a finding.
void atRunEnd(void (*Hook)());
/// Runs that hook and prints the count. Returns whether there were findings.
bool endRun();
/// Ends the process after a finding.
[[noreturn]] void dieOfFinding();
void forgetFindings();
uint64_t findingCount();

/// If not null, how to repeat a finding, in place of the seed.
extern const char *RepeatHint;

} // namespace impact::rt

#endif
