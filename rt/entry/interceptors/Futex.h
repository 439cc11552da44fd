// Futexes, which C++ futures, latches and atomic waits reach through syscall().
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_FUTEX_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_FUTEX_H

#include "model/TaskTable.h"

#include <ctime>

namespace impact::rt {

struct FutexCall {
  uint32_t *Word;
  int Command;
  uint32_t Value;
  /// A count, for the commands that have no timeout.
  const timespec *Time;
  uint32_t *OtherWord;
  uint32_t Bits;
};

/// Returns what the kernel would: an error is a negative number.
long callFutex(Task &Self, const FutexCall &Call);

} // namespace impact::rt

#endif
