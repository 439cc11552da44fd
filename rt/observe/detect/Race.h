// Data races by happens-before. Alone, the runtime reports them at once. Under
// the driver they are predictions, which InFlight must witness.
#ifndef IMPACT_RT_OBSERVE_DETECT_RACE_H
#define IMPACT_RT_OBSERVE_DETECT_RACE_H

#include "observe/shadow/Accesses.h"
#include "platform/TextBuffer.h"

namespace impact::rt {

void noteRace(Thread &Self, const Access &Made, Cell Earlier);
SpinLock &racesLock();
/// A new search predicts them anew.
void forgetRaces();

/// "Write of size 4 by thread T1, holding 'm':" and the stack. A size of 0 is
/// left out; `Locks` is null if they are not known.
void describeAccess(TextBuffer &Out, const char *Prefix, Actor Who, size_t Size,
                    const Vector<HeldLock> *Locks);

} // namespace impact::rt

#endif
