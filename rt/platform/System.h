// The kernel, reached directly: these calls pass no interceptor, leave errno
// alone and are no cancellation points. Errors are negative errno values.
#ifndef IMPACT_RT_PLATFORM_SYSTEM_H
#define IMPACT_RT_PLATFORM_SYSTEM_H

#include "platform/Compiler.h"

#include <ctime>
#include <sys/syscall.h>

namespace impact::rt {

inline constexpr uint64_t Microsecond = 1000;
inline constexpr uint64_t Millisecond = 1000 * Microsecond;
inline constexpr uint64_t Second = 1000 * Millisecond;
inline constexpr uint64_t Never = UINT64_MAX;

long rawSystemCall(long Number, long A = 0, long B = 0, long C = 0, long D = 0,
                   long E = 0, long F = 0);

template <typename... Types> long systemCall(long Number, Types... Arguments) {
  return rawSystemCall(Number, (long)Arguments...);
}

long untrappedSystemCall(long Number, long A = 0, long B = 0, long C = 0,
                         long D = 0, long E = 0, long F = 0);

/// The same, for a call that does not depend on which kernel thread makes it.
/// See x86/SystemCallTrap.h.
template <typename... Types>
long systemCallOnAnyThread(long Number, Types... Arguments) {
  return untrappedSystemCall(Number, (long)Arguments...);
}

timespec asTimespec(uint64_t Nanoseconds);

/// glibc's clock_gettime, once it is known: it needs no system call.
extern int (*RealClock)(clockid_t, timespec *);
/// Nanoseconds of the real monotonic clock.
uint64_t realNow();
void realSleep(uint64_t Nanoseconds);
/// Returns false if the time ran out.
bool futexWait(const uint32_t &Word, uint32_t Expected,
               uint64_t Nanoseconds = Never);
void futexWake(const uint32_t &Word, int Count = INT32_MAX);

bool writeAll(int Descriptor, const char *Data, size_t Size);
/// Reads the start of a small file and ends it with NUL.
long readSmallFile(const char *Path, char *Buffer, size_t Capacity);
/// The kernel's number for the calling thread.
inline int currentSystemId() {
  return static_cast<int>(systemCall(SYS_gettid));
}
bool hasChildProcesses();
bool debuggerIsAttached();

[[noreturn]] void exitProcess(int Status);

} // namespace impact::rt

#endif
