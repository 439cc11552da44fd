// The two engines, and the choice between them.
#ifndef IMPACT_RT_ENGINE_MODES_H
#define IMPACT_RT_ENGINE_MODES_H

#include "engine/native/NativeEngine.h"
#include "engine/serial/SerialEngine.h"

namespace impact::rt {

struct EnginePair {
  NativeEngine Native;
  SerialEngine Serial;
};
extern EnginePair Engines;

/// Call while there is one thread, and then start the engine.
void selectEngine(RunMode Mode);

/// Only the serial engine pins, but the pinning outlasts a change of mode.
inline Pinning &processorPinning() { return Engines.Serial.pinning(); }

/// Only with Settings.ModelsMemory.
inline WeakMemory &weakMemory() { return Engines.Serial.Memory; }
/// See WeakMemory::passUnseenCode. The task must be inside the runtime.
inline void noteUnseenCode(Task &Self) {
  if (Settings.ModelsMemory)
    weakMemory().passUnseenCode(Self);
}

/// The calling thread, which has the turn, has made every other one fence.
inline void noteBarrierOnAllThreads() {
  if (Settings.ModelsMemory)
    weakMemory().arriveAll();
}

/// This is the test of the mode. Prefer a function of Engine. It is for the
/// hooks of plain accesses, which cannot afford a virtual call, and for calls
/// such as timers, of which only one mode has a model at all.
IMPACT_INLINE bool isSerial() { return ActiveEngine == &Engines.Serial; }

} // namespace impact::rt

#endif
