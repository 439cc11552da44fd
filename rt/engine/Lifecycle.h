// The beginning and end of threads, and of the process.
#ifndef IMPACT_RT_ENGINE_LIFECYCLE_H
#define IMPACT_RT_ENGINE_LIFECYCLE_H

#include "model/TaskTable.h"
#include "platform/FunctionRef.h"
#include "platform/glibc/ThreadLocals.h"

#include <csignal>

namespace impact::rt {

/// Whether the options are known and the main thread has its task.
bool runHasStarted();

void startMainThread();

/// The creator's part of pthread_create: the Create event, and the new task.
Task &prepareThread(Task &Parent);
/// The real creation has failed.
void abandonThread(Task &Unborn);
/// The new thread's part. Its Finish event follows after all its destructors.
void beginThread(Task &Self, size_t StackSize);
/// The same for a thread of the ThreadPool, which has the turn already.
void beginPooledThread(Task &Self, size_t StackSize);
/// Calls the routine that the thread was created for, and returns its result.
void *callRoutine(Task &Self);
/// The Finish event, after which the task is gone.
void endThread(Task &Self);
/// Runs the destructors and ends the task, but not its thread, which keeps the
/// turn. Returns whether the task held a lock.
bool endTaskEarly(Task &Self, const ThreadLocals &Locals);
/// The calling thread has no task from now on: it is the runtime's, or has
/// ended.
void disownCurrentThread();
/// For a signal that has reached a thread without a task. If the thread is just
/// starting or has ended, this blocks the signal and sends it again, for a task
/// to handle. It then returns true, and the caller must leave the signal
/// blocked.
bool turnsSignalAway(const siginfo_t &Signal);

/// `Clone` starts a process that uses this thread's thread-local variables, and
/// waits until it has done so. That process has no task.
void lendThreadToChild(FunctionRef<void()> Clone);
/// Whether the caller is such a process.
bool isOnBorrowedThread();

/// The live task of the thread with this kernel's number, or null.
Task *findTaskOfThread(int SystemId);

// These three find tasks by pthread_t. Hold the task table's lock.

void setHandle(Task &Who, uintptr_t Handle);
/// Null if it is unknown. For a thread that was joined, `JoinedBy` says where.
Task *findTask(uintptr_t Handle, EventOrigin *JoinedBy = nullptr);
/// Nobody will join the task, or join it again. Its row is reused once it has
/// ended.
void detachTask(Task &Who, EventOrigin JoinedBy = {});

/// The Exit event.
void announceExit();
/// The Terminate event, if there are other threads that could run before it.
void announceTermination();

} // namespace impact::rt

#endif
