// The general path for plain accesses when more than the race detector needs to
// see them: the engine, the behaviours or another observer. See
// Settings.WatchesEveryAccess.
#ifndef IMPACT_RT_ENTRY_HOOKS_WATCH_H
#define IMPACT_RT_ENTRY_HOOKS_WATCH_H

#include "engine/Events.h"

namespace impact::rt {

/// Handles any access. Returns its context if a repeat of it, on memory with
/// the same writers, will only need to update the shadow memory. Otherwise
/// returns 0.
ContextIndex watchAccess(Task &Self, Action What, uintptr_t Address,
                         size_t Size, const format::Placement *Place);

/// The same, unless the option `skim` skips the access.
void watchUnlessSkimmed(Task &Self, Action What, uintptr_t Address, size_t Size,
                        const format::Placement *Place);

/// A library access: one that uninstrumented code makes for the program. Its
/// context lies beneath the innermost instrumented call. `Caller` is where the
/// intercepted function returns to. Returns the context, or 0 if the access
/// does not count.
ContextIndex checkLibraryAccess(Action What, uintptr_t Address, size_t Size,
                                uintptr_t Caller);

/// Whether each access of a loop at this site must be an event.
bool watchesEachAccess(Task &Self, Action What, uintptr_t Address,
                       const format::Placement *Place);

} // namespace impact::rt

#endif
