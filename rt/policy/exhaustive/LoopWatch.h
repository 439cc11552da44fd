// Tells, at the header of a loop, what the round that has just ended has done.
// The answer depends only on the task's own steps and on what they read, so it
// is the same in all the schedules of a class.
#ifndef IMPACT_RT_POLICY_EXHAUSTIVE_LOOPWATCH_H
#define IMPACT_RT_POLICY_EXHAUSTIVE_LOOPWATCH_H

#include "policy/Policy.h"

namespace impact::rt {

struct Round {
  enum Kind : uint8_t {
    /// It had no step, or it changed something that another task can see.
    Useful,
    /// It changed only the task's own state, and what it then changed back.
    Counting,
    /// The same, and it read just what the round before it did.
    Repeated,
    /// It changed nothing at all.
    Idle,
  };
  Kind What = Useful;
  /// Names the loop in every run; and its last step.
  uint64_t Loop = 0;
  ContextKey Where = 0;
  uint32_t Steps = 0;
  /// Its steps were all one operation, as in a plain spin, however unrolled.
  bool IsUniform = false;
  /// How long its sleeps and timeouts were.
  uint64_t Slept = 0;
};

/// One for each task.
class LoopWatch {
public:
  void noteStep(const Task &Who, const Operation &Done, uint64_t Timeout);
  void notePlainWrite() { ++Now.PlainWrites; }
  Round noteHeader(const Task &Who, const LoopHeader &Header);

  void reset() {
    Now = {};
    Loops.clear();
  }
  void release() { Loops.release(); }

private:
  /// Totals since the task began. Two differ by what was done in between.
  struct Tally {
    uint32_t Steps, Changes, PlainWrites, Releases;
    /// The changes to atomics and semaphores, and a weighted sum of them. That
    /// stays the same if a round takes back what it has added.
    uint32_t ValueChanges;
    uint64_t Balance;
    /// The steps that differ from the one before, in context or object.
    uint32_t Alternations;
    uint64_t Slept;
    /// A sum of hashes of each step and of what it found.
    uint64_t Signature;
  };
  struct ActiveLoop {
    LoopHeader Header;
    Tally AtHeader;
    uint64_t OwnState, Locks, PreviousSignature;
  };

  Round::Kind judge(const ActiveLoop &Before, const ActiveLoop &After) const;

  Tally Now;
  ContextKey LatestStep;
  uint64_t LatestObject;
  /// Outermost first. Some may have been left already.
  Vector<ActiveLoop> Loops;
};

} // namespace impact::rt

#endif
