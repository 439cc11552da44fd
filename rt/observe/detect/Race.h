// Finds data races by happens-before. When the program runs by itself they are
// reported at once. In a search they are predictions, which RaceWitness must
// confirm.
#ifndef IMPACT_RT_OBSERVE_DETECT_RACE_H
#define IMPACT_RT_OBSERVE_DETECT_RACE_H

#include "model/order/HappensBefore.h"
#include "observe/Observer.h"
#include "platform/HashMap.h"

namespace impact::rt {

/// The hooks of plain accesses have the common case of accessed() inlined: see
/// shadow/CheckGranule.h. The shadow memory calls noteRace() for what it finds.
class RaceDetector : public Observer {
public:
  Interest start();
  IMPACT_INLINE void accessed(Task &Self, const Access &Made, bool /*Reads*/) {
    checkAccess(Self, Made);
  }
  IMPACT_INLINE void resumed(Task &Self, const Operation &Next) {
    if (Next.TouchesObject &&
        (format::isLockAcquisition(Next.What) || Next.What == Action::Take))
      checkInitialised(Self, Next);
  }
  void forEachLock(void (*Visit)(SpinLock &)) { Visit(Lock); }

  /// For an event with Operation::TouchesObject. Call it after what the event
  /// acquires, and before what it releases.
  static void recordUse(Task &Self, const Operation &Done);

  /// Nothing orders `Earlier` before the access.
  void noteRace(Task &Self, const Access &Made, Cell Earlier);
  /// A signal handler has interrupted the runtime, so it makes no events and
  /// acquires nothing. The clock of `Senders` covers what tasks did before they
  /// sent signals, and races with that are not reported. It may be null.
  void noteUnseenHandler(SyncObject *Senders) {
    storeRelease(UnseenSenders, Senders);
  }
  /// Forgets the races found so far, so that another search in this process
  /// predicts them again.
  void forgetRaces();

  /// One for each pair of contexts.
  SharedArray<format::Race> Predictions;

private:
  /// What is known of a race, beyond its two accesses.
  struct Circumstances {
    /// The relaxed atomics that order it, or null.
    const RelaxedLink *Link;
    /// The opaque library that may order it, or null.
    const char *Library;
    bool IsBenign;
    /// Its accesses were made by two fibers of one thread.
    bool IsOnOneThread;
  };

  void checkInitialised(Task &Self, const Operation &Next);
  bool isNewPair(ContextIndex Earlier, const Access &Later,
                 const Circumstances &Known);
  bool mayBeOrderedUnseen(Cell Earlier, ContextIndex Later) const;
  void predict(const Task &Self, const Access &Made, Cell Earlier,
               const char *Library) const;
  void report(Task &Self, const Access &Made, Cell Earlier,
              const Circumstances &Known);

  SpinLock Lock;
  HashSet KnownPairs;
  SyncObject *UnseenSenders = nullptr;
  unsigned Unconfirmed = 0;
};

} // namespace impact::rt

#endif
