#include "platform/x86/SystemCallTrap.h"

#include "platform/System.h"

#include <sys/prctl.h>
#include <sys/ucontext.h>

// The kernel traps no call between the first label and the last.
__asm__(R"(
  .pushsection .text
impactUntrappedStart:
impactReturnFromHandler:
  mov %rdi, %rsp
  mov $15, %eax  # rt_sigreturn
  syscall
impactUntrappedCall:
  .cfi_startproc
  mov %rdi, %rax
  mov %rsi, %rdi
  mov %rdx, %rsi
  mov %rcx, %rdx
  mov %r8, %r10
  mov %r9, %r8
  mov 8(%rsp), %r9
  syscall
  ret
  .cfi_endproc
impactUntrappedEnd:
  .popsection
)");

#pragma GCC visibility push(hidden)
extern "C" {
// NOLINTNEXTLINE(readability-identifier-naming)
extern const char impactUntrappedStart[], impactUntrappedEnd[];
[[noreturn]] void impactReturnFromHandler(const ucontext_t *);
long impactUntrappedCall(long Number, long, long, long, long, long, long);
}
#pragma GCC visibility pop

namespace impact::rt {

long untrappedSystemCall(long Number, long A, long B, long C, long D, long E,
                         long F) {
  return impactUntrappedCall(Number, A, B, C, D, E, F);
}

bool trapSystemCalls() {
  return systemCall(SYS_prctl, PR_SET_SYSCALL_USER_DISPATCH, PR_SYS_DISPATCH_ON,
                    impactUntrappedStart,
                    impactUntrappedEnd - impactUntrappedStart, nullptr) == 0;
}

bool isTrappedSystemCall(const siginfo_t &Signal) {
  constexpr int UserDispatch = 2;
  return Signal.si_signo == SIGSYS && Signal.si_code == UserDispatch;
}

void rewindSystemCall(ucontext_t &Interrupted) {
  constexpr greg_t InstructionSize = 2;
  Interrupted.uc_mcontext.gregs[REG_RIP] -= InstructionSize;
}

void returnFromHandler(const ucontext_t &Interrupted) {
  impactReturnFromHandler(&Interrupted);
}

} // namespace impact::rt
