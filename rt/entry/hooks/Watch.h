// Plain accesses when they matter to more than the race detector: to the
// scheduler, to the behaviours or to an observer.
#ifndef IMPACT_RT_ENTRY_HOOKS_WATCH_H
#define IMPACT_RT_ENTRY_HOOKS_WATCH_H

#include "engine/Events.h"

namespace impact::rt {

/// Any access. Returns its context if the next one like it, on memory with the
/// same writers, will need no more than the shadow memory; else 0.
ContextIndex watchAccess(Task &Self, Action What, uintptr_t Address,
                         size_t Size, const format::Placement *Place);

/// The same, unless the option `skim` lets it go unexamined.
void watchUnlessSkimmed(Task &Self, Action What, uintptr_t Address, size_t Size,
                        const format::Placement *Place);

/// Whether each access of a loop at this site must be an event.
bool watchesEachAccess(Task &Self, Action What, uintptr_t Address,
                       const format::Placement *Place);

} // namespace impact::rt

#endif
