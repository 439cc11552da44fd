// Learns which contexts conflict across threads. Threads update it without
// locks: a lost or torn record only makes a guess worse.
#ifndef IMPACT_RT_ENGINE_NOISE_RIVALS_H
#define IMPACT_RT_ENGINE_NOISE_RIVALS_H

#include "model/Thread.h"

namespace impact::rt {

struct ContextStanding {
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
  /// The latest of its most dangerous rivals.
  ContextIndex Rival;
  Kind Conflict;
  bool UnderLock;
};

void startRivals();
/// Counts the event, and returns the standing of its context.
ContextStanding &learnFrom(const Thread &Self, const Operation &Next);
/// Whether this side of its conflict is the one to hold.
bool isRarerSide(const ContextStanding &Side);

} // namespace impact::rt

#endif
