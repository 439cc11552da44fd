// The limits that ulimit sets. The runtime shares them with the program, so a
// call of the program's may fail only because the runtime is there. That is
// Impact's own trouble, and must not turn into a finding.
#ifndef IMPACT_RT_PLATFORM_LIMITS_H
#define IMPACT_RT_PLATFORM_LIMITS_H

#include "platform/Compiler.h"

namespace impact::rt {

inline constexpr uint64_t Unlimited = UINT64_MAX;

/// The lower of `ulimit -v` and `ulimit -d`, in bytes. Both count memory that
/// is only reserved.
uint64_t addressSpaceLimit();

/// Gives up because the runtime could not map memory, and names the limit.
[[noreturn]] void giveUpForAddressSpace();

/// Gives up if `Size` more bytes do not fit in a limit, but would without the
/// runtime's memory. Call it when the program could not get them. `Overhead` is
/// the part of `Size` that the runtime has added to the program's request.
void giveUpIfRuntimeTookRoom(size_t Size, size_t Overhead = 0);

/// Call it when the program could not start a thread with this much stack, or
/// a process with 0. Returns only if the stack is too large by itself.
void giveUpIfRuntimeTookThread(size_t StackSize);

} // namespace impact::rt

#endif
