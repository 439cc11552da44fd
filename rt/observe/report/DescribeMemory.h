// Formats an access, and the memory that it touched, for reports.
#ifndef IMPACT_RT_OBSERVE_REPORT_DESCRIBEMEMORY_H
#define IMPACT_RT_OBSERVE_REPORT_DESCRIBEMEMORY_H

#include "model/Task.h"
#include "platform/TextBuffer.h"

namespace impact::rt {

/// "Write of size 4 by thread T1, holding 'm':" and the stack. A size of 0 is
/// left out. `Locks` is null if they are not known.
void describeAccess(TextBuffer &Out, const char *Prefix, EventOrigin Who,
                    size_t Size, const Vector<HeldLock> *Locks);

/// A paragraph that names the variable, heap block or stack.
void describeMemory(TextBuffer &Out, uintptr_t Address);

} // namespace impact::rt

#endif
