// A picker is the innermost policy: it makes the choices that no other has
// made.
#ifndef IMPACT_RT_POLICY_PICKER_H
#define IMPACT_RT_POLICY_PICKER_H

#include "model/options/Options.h"
#include "policy/Policy.h"

namespace impact::rt {

/// A picker need only say which task runs next. This class gives the ordinary
/// answer to every other choice.
class Picker : public Policy {
public:
  explicit Picker(const OptionSet &Given);

  Answer choose(const Choice &Open) final;

protected:
  /// Called once at each scheduling point. Returns true to let `Current` go on
  /// if it can, whichever other tasks could run.
  virtual bool keepsRunning(const RunState &, Task & /*Current*/) {
    return false;
  }
  /// `Enabled` is not empty, and has the oldest task first.
  virtual Task &pickAmong(Span<Task *const> Enabled) = 0;

  /// Seeded by the run's seed.
  Random Chance;

private:
  Task *pickNextTask(const Choice &Open);

  uint64_t EarlyTimeouts, SpuriousWakeups, WeakReads;
  Random WeakChance;
  OwnedVector<Task *> Candidates;
};

} // namespace impact::rt

#endif
