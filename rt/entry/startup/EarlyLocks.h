// Locks that a library's constructor holds when it starts the first thread, and
// with it the run. A forked run has another thread ID than their recorded
// owner.
#ifndef IMPACT_RT_ENTRY_STARTUP_EARLYLOCKS_H
#define IMPACT_RT_ENTRY_STARTUP_EARLYLOCKS_H

namespace impact::rt {

/// Call after each lock or unlock outside the runtime's view, with glibc's word
/// for the owner. Returns `Result`.
int noteEarlyOwner(int &Owner, int Result);
/// For the child of the fork.
void inheritEarlyLocks();

} // namespace impact::rt

#endif
