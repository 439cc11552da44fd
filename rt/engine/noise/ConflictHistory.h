// Learns which contexts conflict across tasks, for noise=auto. Threads update
// it without locks: a lost or torn record only makes a guess worse.
#ifndef IMPACT_RT_ENGINE_NOISE_CONFLICTHISTORY_H
#define IMPACT_RT_ENGINE_NOISE_CONFLICTHISTORY_H

#include "model/Task.h"

namespace impact::rt {

/// What has been seen of the events at one context.
struct ContextHistory {
  /// From the least dangerous to the most.
  enum Kind : uint8_t {
    /// No other task has been seen to compete for what it touches.
    Alone,
    /// It competes for a primitive, or for memory under a common lock.
    Guarded,
    /// It competes for memory with no lock in common.
    Exposed,
  };

  uint32_t Visits;
  uint32_t Holds;
  /// The other side of its most dangerous conflict; the latest, if there are
  /// several.
  ContextIndex OtherSide;
  Kind Conflict;
  bool UnderLock;
};

class ConflictHistory {
public:
  ConflictHistory();

  /// Counts the event, and returns the history of its context.
  ContextHistory &learnFrom(const Task &Self, const Operation &Next);
  /// Whether this side of its conflict is the one to hold, because it runs less
  /// often than the other side, or about as often.
  bool isRarerSide(const ContextHistory &Side) const;

private:
  struct SeenEvent {
    ContextIndex Where;
    ThreadIndex Thread;
    /// A bit for each lock held, by hash.
    uint64_t Locks;
  };
  /// The latest events on an object. Another object with the same hash replaces
  /// it.
  struct ObjectHistory {
    uint64_t Object;
    /// Index 0 is for events under no lock, and 1 for those under a lock, so
    /// that the latter do not evict the former.
    SeenEvent Readers[2], Writers[2];
  };

  void noteConflict(ContextIndex Side, ContextIndex OtherSide,
                    ContextHistory::Kind Conflict);
  void compareEvents(SeenEvent Earlier, SeenEvent Now);

  ObjectHistory *ByObject;
  ContextHistory *ByContext;
};

} // namespace impact::rt

#endif
