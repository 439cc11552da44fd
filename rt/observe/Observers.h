// Every observer of the runtime.
#ifndef IMPACT_RT_OBSERVE_OBSERVERS_H
#define IMPACT_RT_OBSERVE_OBSERVERS_H

#include "observe/ObserverList.h"
#include "observe/analysers/Analysers.h"
#include "observe/baseline/Checker.h"
#include "observe/baseline/Recorder.h"
#include "observe/behaviours/Behaviours.h"
#include "observe/detect/AccessLog.h"
#include "observe/detect/HandlerRaces.h"
#include "observe/detect/Heap.h"
#include "observe/detect/LockOrder.h"
#include "observe/detect/Misuse.h"
#include "observe/detect/Race.h"
#include "observe/detect/RaceWitness.h"
#include "observe/detect/ThreadLeaks.h"
#include "observe/detect/UnsafeHandlers.h"
#include "observe/patterns/Patterns.h"
#include "observe/states/GlobalStates.h"

namespace impact::rt {

/// They start and are called in this order, so one that switches another on
/// comes before it.
// clang-format off
using AllObservers = ObserverList<
    BaselineChecker,
    BaselineRecorder,
    StateTracker,
    BehaviourRecorder,
    HandlerRaces,
    RaceDetector,
    UnsafeHandlerDetector,
    HeapDetector,
    AccessLogger,
    RaceWitness,
    PatternDetector,
    AnalyserHost,
    MisuseDetector,
    LockOrderDetector,
    ThreadLeakDetector>;
// clang-format on

extern AllObservers Observers;

template <typename Kind> IMPACT_INLINE Kind &observer() {
  return Observers.get<Kind>();
}

} // namespace impact::rt

#endif
