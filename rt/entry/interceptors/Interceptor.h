// What every interceptor needs.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_INTERCEPTOR_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_INTERCEPTOR_H

#include "engine/Events.h"
#include "entry/interceptors/Process.h"
#include "entry/interceptors/SystemCall.h"
#include "platform/glibc/Interposition.h"

#include <cerrno>

// The functions of this table get a wrapper around their interceptors.
#define IMPACT_FUNCTION(Result, Name, Before, After) IMPACT_HAS_WRAPPER(Name)
#include "entry/library/Calls.def"

namespace impact::rt {

/// Returns -1 with errno set.
inline int failWith(int Error) {
  errno = Error;
  return -1;
}

// A result in the kernel's form is a negative error number on failure; in the
// library's form it is -1, with errno set.
inline long asKernelResult(long Result) { return Result < 0 ? -errno : Result; }
inline long asLibraryResult(long Result) {
  constexpr long HighestError = 4095;
  return Result < 0 && Result >= -HighestError
             ? failWith(static_cast<int>(-Result))
             : Result;
}

/// What syscall() would do without Impact.
template <typename... Types> long realSyscall(long Number, Types... Arguments) {
  return asLibraryResult(systemCall(Number, Arguments...));
}

} // namespace impact::rt

#endif
