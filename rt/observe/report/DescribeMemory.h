// Formats an access, and the memory that it touched, for reports.
#ifndef IMPACT_RT_OBSERVE_REPORT_DESCRIBEMEMORY_H
#define IMPACT_RT_OBSERVE_REPORT_DESCRIBEMEMORY_H

#include "observe/report/Describe.h"
#include "observe/shadow/Accesses.h"

namespace impact::rt {

/// For a lock or another primitive, which the event at `Where` has used. A
/// global streams as its name, with the field if the source names that. Any
/// other streams as what the source calls it there and where it lies:
/// "'Pool::Lock' (allocated at pool.c:9 in create)".
struct ObjectLabel {
  uintptr_t Address;
  ContextIndex Where;
};
TextBuffer &operator<<(TextBuffer &Out, ObjectLabel Label);

/// "Write of size 4 by thread T1, holding 'm':" and the stack. A size of 0 is
/// left out. `Locks` is null if they are not known.
void describeAccess(TextBuffer &Out, const char *Prefix, ThreadLabel Who,
                    const Access &Made, const Vector<HeldLock> *Locks);
/// The same for the access or marker in a cell, after "Previous".
void describeEarlier(TextBuffer &Out, Cell Earlier, uintptr_t Address,
                     const Vector<HeldLock> *Locks);

/// A paragraph that names the variable, heap block, stack or descriptor.
void describeMemory(TextBuffer &Out, uintptr_t Address);

} // namespace impact::rt

#endif
