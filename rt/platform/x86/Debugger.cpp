#include "platform/x86/Debugger.h"

#include "platform/System.h"
#include "platform/TextBuffer.h"

#include <csignal>
#include <cstring>
#include <dlfcn.h>
#include <sys/prctl.h>
#include <ucontext.h>
#include <unwind.h>

// The runtime is one object, whose code lies between the two labels. Inline
// functions that were not inlined lie elsewhere, so none may be on the call
// path from a hook to a report.
//
// To trap at an access, the hook is made to return to impactDetour instead of
// the program. That saves the registers in the order of gregset_t.
__asm__(R"(
  .pushsection .text
impactCodeStart:
  .subsection 1
impactDetour:
  .irp register, rcx, rax, rdx, rbx, rbp, rsi, rdi, r15, r14, r13, r12, r11, r10, r9, r8
  push %\register
  .endr
  mov %rsp, %rdi
  and $-16, %rsp
  call impactResumeWithTrap
impactCodeEnd:
  .popsection
)");

#pragma GCC visibility push(hidden)
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" const char impactDetour[];
#pragma GCC visibility pop

namespace impact::rt {
namespace {

/// libgcc's functions, which the runtime cannot link against.
constinit struct {
  decltype(_Unwind_Backtrace) *WalkFrames;
  decltype(_Unwind_GetIP) *FrameAddress;
  decltype(_Unwind_GetCFA) *FrameBottom;
} RealUnwinder{};
/// Where the hook would have returned, while the detour is in its place.
IMPACT_THREAD_LOCAL uintptr_t DetouredReturn;

void awaitDebugger() {
  if (debuggerIsAttached())
    return;
  // Yama otherwise lets only an ancestor attach.
  systemCall(SYS_prctl, PR_SET_PTRACER, PR_SET_PTRACER_ANY);
  TextBuffer Hint;
  Hint << "Impact: waiting for a debugger: gdb -p " << systemCall(SYS_getpid)
       << " -ex continue\n";
  writeAll(2, Hint.text(), Hint.size());
  while (!debuggerIsAttached())
    realSleep(50 * Millisecond);
}

_Unwind_Reason_Code detourFirstOuterFrame(_Unwind_Context *Frame,
                                          void *InnerFrames) {
  uintptr_t Address = RealUnwinder.FrameAddress(Frame);
  unsigned &Seen = *static_cast<unsigned *>(InnerFrames);
  if (isRuntimeCode(Address)) {
    ++Seen;
    return _URC_NO_REASON;
  }
  uintptr_t &Return =
      reinterpret_cast<uintptr_t *>(RealUnwinder.FrameBottom(Frame))[-1];
  if (Seen > 0 && Return == Address)
    DetouredReturn = exchange(Return, addressOf(impactDetour));
  return _URC_END_OF_STACK;
}

} // namespace

/// Returning from a signal handler sets the registers and the signal mask at
/// once, so a pending SIGTRAP arrives at the program's own instruction.
extern "C" __attribute__((used, noreturn)) void
impactResumeWithTrap(const greg_t *Saved) {
  alignas(64) _libc_fpstate Floating{};
  __asm__ volatile("fxsave64 %0" : "+m"(Floating));
  ucontext_t Resumed{};
  Resumed.uc_mcontext.fpregs = &Floating;
  greg_t *Registers = Resumed.uc_mcontext.gregs;
  memcpy(Registers, Saved, REG_RSP * sizeof *Saved);
  Registers[REG_RSP] = addressOf(Saved + REG_RSP);
  Registers[REG_RIP] = exchange(DetouredReturn, 0);
  constexpr greg_t UserSegments = 0x002b000000000033;
  Registers[REG_CSGSFS] = UserSegments;
  systemCall(SYS_sigaltstack, nullptr, &Resumed.uc_stack);

  uint64_t Trap = uint64_t{1} << (SIGTRAP - 1), Blocked = 0;
  systemCall(SYS_rt_sigprocmask, SIG_BLOCK, &Trap, &Blocked, sizeof Trap);
  Blocked &= ~Trap;
  memcpy(&Resumed.uc_sigmask, &Blocked, sizeof Blocked);
  systemCall(SYS_tgkill, systemCall(SYS_getpid), systemCall(SYS_gettid),
             SIGTRAP);
  __asm__ volatile("mov %0, %%rsp; syscall"
                   :
                   : "r"(&Resumed), "a"(SYS_rt_sigreturn)
                   : "memory");
  __builtin_unreachable();
}

void startDebugging() {
  void *Unwinder = dlopen("libgcc_s.so.1", RTLD_NOW);
  if (!Unwinder)
    return static_cast<void>(dlerror());
  auto Find = [&]<typename Function>(Function *&Into, const char *Name) {
    Into = reinterpret_cast<Function *>(dlsym(Unwinder, Name));
  };
  Find(RealUnwinder.WalkFrames, "_Unwind_Backtrace");
  Find(RealUnwinder.FrameAddress, "_Unwind_GetIP");
  Find(RealUnwinder.FrameBottom, "_Unwind_GetCFA");
}

void trapHere() {
  awaitDebugger();
  __asm__ volatile("int3");
}

void trapAtAccess() {
  awaitDebugger();
  if (unsigned InnerFrames = 0; RealUnwinder.WalkFrames && !DetouredReturn)
    RealUnwinder.WalkFrames(detourFirstOuterFrame, &InnerFrames);
  if (!DetouredReturn)
    trapHere();
}

} // namespace impact::rt
