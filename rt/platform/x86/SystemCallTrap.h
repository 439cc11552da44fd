// Linux's "syscall user dispatch", which turns a thread's system calls into
// SIGSYS. The calls that systemCallOnAnyThread() makes are left alone.
#ifndef IMPACT_RT_PLATFORM_X86_SYSTEMCALLTRAP_H
#define IMPACT_RT_PLATFORM_X86_SYSTEMCALLTRAP_H

#include <csignal>

namespace impact::rt {

/// For the rest of the calling thread's life. Returns false if the kernel
/// cannot do it.
bool trapSystemCalls();
bool isTrappedSystemCall(const siginfo_t &Signal);
/// When the handler returns, the trapped call will be made again.
void rewindSystemCall(ucontext_t &Interrupted);
/// Returns from a signal handler, without being trapped.
[[noreturn]] void returnFromHandler(const ucontext_t &Interrupted);

} // namespace impact::rt

#endif
