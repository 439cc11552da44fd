// A fault in the program's atomic operation, between the two hooks.
#ifndef IMPACT_RT_ENTRY_HOOKS_ATOMICS_H
#define IMPACT_RT_ENTRY_HOOKS_ATOMICS_H

#include "model/TaskTable.h"

namespace impact::rt {

bool isInAtomicAt(const Task &Self, uintptr_t Address);

/// Calls `Handler` as if the operation had not begun, so that it may jump away.
/// If it returns, the operation goes on.
void callOutsideAtomic(Task &Self, void (*Handler)(void *), void *Data);

} // namespace impact::rt

#endif
