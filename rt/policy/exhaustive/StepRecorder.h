// Writes down the steps of a run for an exhaustive search. A step gets its
// record when its task arrives there, so that a run which ends at any moment
// also tells what each task was about to do.
#ifndef IMPACT_RT_POLICY_EXHAUSTIVE_STEPRECORDER_H
#define IMPACT_RT_POLICY_EXHAUSTIVE_STEPRECORDER_H

#include "model/Plan.h"
#include "model/Task.h"

namespace impact::rt {

using format::StepRecord;

class StepRecorder {
public:
  StepRecorder(const EnumerationView &Plan, bool KeepsClocks)
      : Records(Plan.Records), Clocks(Plan.Clocks), KeepsClocks(KeepsClocks) {}

  /// A blank record for the task's next step. Null if there is no room.
  StepRecord *add(const Task &Who, uint32_t Lane);
  /// Fills in what is known before the step in the task's `Next`. Returns false
  /// if there is no room.
  bool describe(StepRecord &Step, const Task &Who);
  /// Fills in the rest.
  static void complete(StepRecord &Step, const Task &Who,
                       const Operation &Done);

  /// Whether the task's latest `Count` steps would find the same again: none
  /// was a weak read, and no other task has since changed what they touched.
  bool isUpToDate(const Task &Who, uint32_t Count) const;

private:
  SharedArray<StepRecord> Records;
  SharedArray<uint32_t> Clocks;
  bool KeepsClocks;
};

/// Whether the event is the wait for one of the program's own locks. The Lock
/// event follows at once, and the two are one step.
inline bool announcesLock(const Operation &Each) {
  return Each.What == Action::Observe &&
         format::isLockAcquisition(context(Each.Where).What);
}

/// The hashes of two values of up to a word differ by as much as the values do.
inline uint64_t hashOfValue(AtomicValue Value) {
  return Value.Low + format::scramble(Value.High);
}

/// What the step has found in its object, as StepRecord::Value gives it.
uint64_t valueFound(const Task &Who, const Operation &Done);

} // namespace impact::rt

#endif
