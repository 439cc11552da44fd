// The beginning of fibers, and the switches between them. See model/Fiber.h. A
// switch is no event: which fiber runs next is up to the program.
#ifndef IMPACT_RT_ENGINE_FIBERS_H
#define IMPACT_RT_ENGINE_FIBERS_H

#include "model/Fiber.h"

namespace impact::rt {

/// All that the task has done happens before what the fiber will do.
Fiber &createFiber(Task &Self, uintptr_t StackStart = 0,
                   uintptr_t StackEnd = 0);
/// Call it just before the thread changes stacks, or just after.
void switchToFiber(Task &Self, Fiber &Target, bool Orders = true);
/// The task's thread is ending.
void leaveFibers(Task &Self);

// For programs that do not announce their fibers.

void noteNewStack(uintptr_t Start, uintptr_t End);
/// The calling thread is about to go on at this stack pointer, or has just.
void noteStackPointer(uintptr_t Pointer);

} // namespace impact::rt

#endif
