// Gives the answers that an earlier run recorded, and so repeats that run
// exactly. Unlike a script, such a record fits only the build that made it.
#ifndef IMPACT_RT_POLICY_RECORDEDPOLICY_H
#define IMPACT_RT_POLICY_RECORDEDPOLICY_H

#include "policy/Policy.h"

namespace impact::rt {

/// The inner policy takes over when the record ends, or no longer fits the run.
class RecordedPolicy final : public PolicyWrapper {
public:
  RecordedPolicy(Policy *Inner, Span<const format::ChoiceRecord> Record)
      : PolicyWrapper(Inner), Record(Record) {}

  Answer choose(const Choice &Open) override;
  void leavePlan() override;

private:
  Span<const format::ChoiceRecord> Record;
  uint32_t Next = 0;
};

} // namespace impact::rt

#endif
