// Handles a fault in the program's atomic operation, which happens between the
// two hooks while the object's guard is held.
#ifndef IMPACT_RT_ENTRY_HOOKS_ATOMICS_H
#define IMPACT_RT_ENTRY_HOOKS_ATOMICS_H

#include "model/TaskTable.h"

namespace impact::rt {

/// Whether the task is between the hooks of an atomic that covers the address.
bool isInAtomicAt(const Task &Self, uintptr_t Address);

/// Calls `Handler` as if the operation had not begun, so that it may jump away.
/// If it returns, the operation goes on.
void callOutsideAtomic(Task &Self, void (*Handler)(void *), void *Data);

} // namespace impact::rt

#endif
