// The beginning and end of threads, and of the process.
#ifndef IMPACT_RT_ENGINE_LIFECYCLE_H
#define IMPACT_RT_ENGINE_LIFECYCLE_H

#include "model/Thread.h"

namespace impact::rt {

/// Set once the options are known and the main thread has its record.
extern bool RunHasStarted;

void startMainThread();

/// The creator's part: the Create event and the new thread's record.
Thread &prepareThread(Thread &Parent);
/// The real creation has failed.
void abandonThread(Thread &Unborn);
/// The new thread's part. Its Finish follows after all its destructors.
void beginThread(Thread &Self, size_t StackSize);

/// The calling thread belongs to the runtime, or has ended.
void disownCurrentThread();

/// Finds threads by pthread_t. All three need threadsLock().
void nameThread(Thread &Who, uintptr_t Handle);
/// Null if unknown. For a thread that was joined, `JoinedBy` says where.
Thread *findThread(uintptr_t Handle, Actor *JoinedBy = nullptr);
/// Nobody will join the thread (again): its record goes when it has ended.
void letThreadGo(Thread &Who, Actor JoinedBy = {});

/// The Exit event.
void announceExit();

/// Handlers for pthread_atfork.
void prepareFork();
void resumeParent();
void resumeChild();

} // namespace impact::rt

#endif
