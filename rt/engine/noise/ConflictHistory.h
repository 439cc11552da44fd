// Learns which contexts conflict across threads, for noise=auto. Threads update
// it without locks: a lost or torn record only makes a guess worse.
#ifndef IMPACT_RT_ENGINE_NOISE_CONFLICTHISTORY_H
#define IMPACT_RT_ENGINE_NOISE_CONFLICTHISTORY_H

#include "model/Task.h"

namespace impact::rt {

/// What has been seen of the events at one context.
struct ContextHistory {
  /// From the least dangerous to the most.
  enum Kind : uint8_t {
    /// No other thread has been seen to compete for what it touches.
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
  /// Whether this side of its conflict is the one to hold.
  bool isRarerSide(const ContextHistory &Side) const;

private:
  struct Sighting {
    ContextIndex Where;
    ThreadIndex Thread;
    /// A bit for each lock held, by hash.
    uint64_t Locks;
  };
  /// The latest events on an object. Another object may take its place.
  struct ObjectHistory {
    uint64_t Object;
    /// Those under a lock come second, so that they do not hide the others.
    Sighting Readers[2], Writers[2];
  };

  void noteConflict(ContextIndex Side, ContextIndex OtherSide,
                    ContextHistory::Kind Conflict);
  void compareSightings(Sighting Earlier, Sighting Now);

  ObjectHistory *ByObject;
  ContextHistory *ByContext;
};

} // namespace impact::rt

#endif
