// syscall(), by which libraries reach what glibc has no function for.
#include "engine/Modes.h"
#include "entry/interceptors/Clocks.h"
#include "entry/interceptors/Futex.h"
#include "entry/interceptors/Interceptor.h"
#include "entry/interceptors/Sleep.h"
#include "model/Modules.h"

#include <csignal>
#include <linux/membarrier.h>

// These are called by their own names, since the program may define read and
// write in terms of syscall().
extern "C" ssize_t impact_read(int, void *, size_t);
extern "C" ssize_t impact_write(int, void *, size_t);

using namespace impact::rt;

namespace {

template <typename T> T *asPointer(long Argument) {
  return reinterpret_cast<T *>(Argument);
}

long modelSystemCall(Task &Self, long Number, long A, long B, long C, long D,
                     long E, long F) {
  if (engine().refusesSystemCall(Number))
    return -ENOSYS;
  switch (Number) {
  case SYS_futex:
    return callFutex(Self, {asPointer<uint32_t>(A), int(B), uint32_t(C),
                            asPointer<timespec>(D), asPointer<uint32_t>(E),
                            uint32_t(F)});
  case SYS_read:
  case SYS_write: {
    long Size = (Number == SYS_read ? impact_read : impact_write)(
        int(A), asPointer<void>(B), C);
    return Size < 0 ? -errno : Size;
  }
  case SYS_sched_yield:
    return yieldProcessor(), 0;
  case SYS_clock_gettime:
    return readClock(clockid_t(A), asPointer<timespec>(B)) == 0 ? 0 : -errno;
  case SYS_nanosleep:
    return -sleepOnClock(CLOCK_MONOTONIC, 0, asPointer<timespec>(A),
                         asPointer<timespec>(B));
  case SYS_clock_nanosleep:
    return -sleepOnClock(clockid_t(A), int(B), asPointer<timespec>(C),
                         asPointer<timespec>(D));
  case SYS_tgkill:
    return tgkill(pid_t(A), pid_t(B), int(C)) == 0 ? 0 : -errno;
  case SYS_getrandom:
    if (engine().fillRandom(asPointer<void>(A), B))
      return B;
    break;
  case SYS_sched_getaffinity: {
    long Size = rawSystemCall(Number, A, B, C);
    processorPinning().hide(Size > 0 ? asPointer<void>(C) : nullptr, Size);
    return Size;
  }
  case SYS_membarrier:
    // membarrier turns the other threads' compiler barriers into fences, which
    // the vector clocks do not model.
    if (A & (MEMBARRIER_CMD_GLOBAL | MEMBARRIER_CMD_GLOBAL_EXPEDITED |
             MEMBARRIER_CMD_PRIVATE_EXPEDITED |
             MEMBARRIER_CMD_PRIVATE_EXPEDITED_SYNC_CORE))
      noteOpaqueSynchronisation("membarrier(2)");
    break;

  default:
    break;
  }
  return rawSystemCall(Number, A, B, C, D, E, F);
}

} // namespace

IMPACT_INTERCEPTOR(long, syscall, long Number, long A, long B, long C, long D,
                   long E, long F) {
  Task *Self = enterRuntime();
  if (!Self)
    return REAL(syscall)(Number, A, B, C, D, E, F);
  long Result = modelSystemCall(*Self, Number, A, B, C, D, E, F);
  constexpr long HighestError = 4095;
  return Result < 0 && Result >= -HighestError ? failWith(int(-Result))
                                               : Result;
}
