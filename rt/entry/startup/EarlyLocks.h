// Repairs locks that are held when the fork server forks. That happens if a
// library's constructor holds a lock while it starts the first thread, which
// starts the run. glibc has recorded the server's thread ID as the owner, and
// the forked run has another.
#ifndef IMPACT_RT_ENTRY_STARTUP_EARLYLOCKS_H
#define IMPACT_RT_ENTRY_STARTUP_EARLYLOCKS_H

namespace impact::rt {

/// Call after each lock or unlock outside the runtime's view, with glibc's word
/// for the owner. Returns `Result`.
int noteEarlyOwner(int &Owner, int Result);
/// Makes the calling thread the owner of those locks. Call it in the forked
/// run.
void inheritEarlyLocks();

} // namespace impact::rt

#endif
