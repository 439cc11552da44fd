// How a finding reaches the user or the driver. Thread-safe.
#ifndef IMPACT_RT_OBSERVE_REPORT_REPORT_H
#define IMPACT_RT_OBSERVE_REPORT_REPORT_H

#include "impact/format/Evidence.h"
#include "model/SyncObjects.h"
#include "observe/report/Describe.h"
#include "platform/Allocated.h"
#include "platform/Fatal.h"
#include "platform/HashMap.h"
#include "platform/SharedArray.h"
#include "platform/TextBuffer.h"

namespace impact::rt {

using format::FindingKind;

/// One finding. Add the parties, which are the events that it is about. Then
/// ask isNew(), write the text, and submit().
class Report : public Allocated {
public:
  explicit Report(FindingKind Kind);
  ~Report() {
    Parties.release();
    Blocked.release();
  }

  /// The one at fault comes first.
  void addParty(EventOrigin Party) { Parties.push(Party); }
  bool isSuppressed() const;
  /// Returns false if the finding is suppressed, or repeats one at the same
  /// source lines. A repeat is counted.
  bool isNew();
  /// Under the driver, and under halt_on_error, this does not return.
  void submit();

  /// The body of the report. The lines around it are added for all kinds alike.
  TextBuffer Text;
  /// For a hang.
  Vector<format::BlockedThread> Blocked{};
  /// The memory or primitive concerned, or 0.
  uintptr_t Object = 0;
  /// For a race, the size of the first party's access.
  size_t AccessSize = 0;
  /// Tells apart findings of one kind at the same places.
  uint64_t Discriminator = 0;
  /// If not null, it is printed as a note with this title. A note affects
  /// neither the exit status nor the count of findings.
  const char *Note = nullptr;

  FindingKind kind() const { return Kind; }
  const Vector<EventOrigin> &parties() const { return Parties; }

private:
  bool isAtOwnAccess() const;
  void compose(TextBuffer &Out) const;
  /// Adds the finding to the evidence, for a driver or a baseline.
  void store(const char *Whole) const;

  FindingKind Kind;
  /// The length of the trace when the finding occurred.
  uint32_t Position;
  Vector<EventOrigin> Parties;
};

/// What the process has reported so far.
struct ReportLog {
  /// For a driver or a baseline.
  SharedArray<format::Finding> Findings;
  SharedArray<format::Party> Parties;
  SharedArray<format::BlockedThread> Blocked;
  /// See format::Channel::Excused.
  uint32_t *Excused = nullptr;
  /// If not null, how to repeat a finding, in place of the advice to reuse the
  /// seed.
  const char *RepeatHint = nullptr;
  /// From the program's __tsan_on_report and __sanitizer_set_death_callback.
  void (*OnReport)(const Report &) = nullptr;
  void (*OnDeath)() = nullptr;

  /// Keeps reports from interleaving, and guards the fields below.
  SpinLock Lock;
  /// A hash of each finding's kind and places.
  HashSet Seen;
  /// The objects that reports have named, with a hash of each one's label.
  struct NamedObject {
    uintptr_t Address;
    uint64_t Label;
  };
  Vector<NamedObject> Named;
  uint64_t Reported = 0, LeftOut = 0;
  bool SawSuppressed = false, RunHasEnded = false;
};

extern ReportLog Reports;

/// Writes to log_path.
void printLog(const TextBuffer &Text);

/// Tells the observers and prints the count, once. Returns whether there were
/// findings.
bool endRun();
/// Ends the process after a finding.
[[noreturn]] void dieOfFinding();
/// Includes the findings that were left out as repeats.
uint64_t findingCount();
void forgetFindings();

} // namespace impact::rt

#endif
