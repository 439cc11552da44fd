// What the runtime needs of glibc's threads beyond the POSIX interface.
#ifndef IMPACT_RT_PLATFORM_GLIBC_THREADS_H
#define IMPACT_RT_PLATFORM_GLIBC_THREADS_H

#include "platform/System.h"
#include "platform/glibc/Interposition.h"

#include <csignal>
#include <dlfcn.h>
#include <pthread.h>

namespace impact::rt {

IMPACT_REAL(int, pthread_create, pthread_t *, const pthread_attr_t *,
            void *(*)(void *), void *);
IMPACT_REAL(int, pthread_detach, pthread_t);
IMPACT_REAL(int, pthread_join, pthread_t, void **);

/// Starts a detached thread for the runtime's own use. It takes none of the
/// program's signals. Returns false if it cannot be started.
bool startRuntimeThread(void *(*Body)(void *), void *Argument = nullptr);

/// Starts a thread that glibc knows nothing of, with all signals blocked. It
/// has no thread-local variables. `SystemId` holds its number until it is gone.
/// Returns that number, or -1.
int startBareThread(int (*Body)(void *), void *Argument, void *StackEnd,
                    int &SystemId);

/// The end of the stack of the calling thread, if pthread_create made it. glibc
/// keeps the thread's descriptor, which takes under a page, above the stack.
inline uintptr_t endOfOwnStack() { return pthread_self(); }

/// A word that the kernel clears, and wakes, once a thread is entirely gone.
struct ExitWord {
  const int *Address;
  int SystemId;

  /// Where the word lies in each thread's descriptor, or -1 if it is not found.
  static ptrdiff_t findOffset() {
    // glibc publishes this for debuggers. To search the descriptor for the
    // thread's number would now and then hit half of a pointer.
    struct Field {
      uint32_t Bits, Count, ByteOffset;
    };
    const auto *Word = static_cast<const Field *>(
        dlsym(RTLD_DEFAULT, "_thread_db_pthread_tid"));
    return Word ? static_cast<ptrdiff_t>(Word->ByteOffset / sizeof(int)) : -1;
  }
  /// That of a thread which has not ended yet.
  static ExitWord of(pthread_t Handle, ptrdiff_t Offset);
  /// Gives up after a second.
  void awaitClearing() const;
};

// Signals. In a set of them, bit N - 1 stands for signal N.

/// sigprocmask. Returns the calling thread's mask as it was.
uint64_t changeSignalMask(int How, uint64_t Bits);
inline uint64_t currentSignalMask() { return changeSignalMask(SIG_BLOCK, 0); }
inline uint64_t bitOfSignal(int Number) { return uint64_t{1} << (Number - 1); }
/// All but the two that glibc keeps for itself.
inline constexpr uint64_t ProgramSignals = ~(uint64_t{3} << (__SIGRTMIN - 1));
/// Sends a signal that a thread could not take to the process again.
void resendToProcess(const siginfo_t &Signal);
void resendToCurrentThread(const siginfo_t &Signal);
inline uint64_t bitsOf(const sigset_t *Set) {
  return *reinterpret_cast<const uint64_t *>(Set);
}
inline sigset_t setOf(uint64_t Bits) { return {{Bits}}; }
/// The kernel's frame has room for only these bits of a sigset_t.
inline void setMaskAfterHandler(ucontext_t &Interrupted, uint64_t Bits) {
  *reinterpret_cast<uint64_t *>(&Interrupted.uc_sigmask) = Bits;
}

/// The kernel's form of `struct sigaction`.
struct KernelAction {
  void (*Handler)(int, siginfo_t *, void *);
  uint64_t Flags;
  void (*Restorer)();
  uint64_t Mask;
};
bool hasDefaultAction(int Number);
/// Installs a handler for the runtime's own use, which runs on the alternate
/// stack with all signals blocked. Null restores the default action.
void setSignalHandler(int Number, void (*Handler)(int, siginfo_t *, void *));

/// Of the signals that the calling thread blocks, those that wait for it.
uint64_t pendingSignals();
/// For SIGEV_THREAD_ID.
inline int threadToNotify(const sigevent &Notice) {
  return Notice._sigev_un._tid;
}
/// Whether the kernel queues the signal once for each time that it is sent.
inline bool isRealTimeSignal(int Number) { return Number >= __SIGRTMIN; }

// Cancellation.

/// glibc's own pthread_testcancel.
void testCancellation();
bool cancellationIsEnabled();

/// Interrupts a thread again and again, with the signal that glibc keeps for
/// cancellation and that a program cannot block, until `IsReady` returns true
/// on that thread. The thread then calls `Act`. glibc must have installed its
/// own handler, as its first pthread_cancel does.
void interruptUntil(int SystemId, bool (*IsReady)(), void (*Act)());

} // namespace impact::rt

#endif
