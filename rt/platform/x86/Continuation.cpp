#include "platform/x86/Continuation.h"

#include <asm/hwcap2.h>
#include <sys/auxv.h>

// The registers that a function must keep go on the old stack. The flag is set
// last, since another thread may resume the continuation at once.
__asm__(R"(
  .pushsection .text
impactSwitch:
  .irp register, rbp, rbx, r12, r13, r14, r15
  push %\register
  .endr
  mov %rsp, (%rdi)
  rdfsbase %rax
  mov %rax, 8(%rdi)
  stmxcsr 16(%rdi)
  fnstcw 20(%rdi)
  mov (%rsi), %rsp
  mov 8(%rsi), %rax
  wrfsbase %rax
  ldmxcsr 16(%rsi)
  fldcw 20(%rsi)
  movb $1, 22(%rdi)
  .irp register, r15, r14, r13, r12, rbx, rbp
  pop %\register
  .endr
  ret

impactStartContinuation:
  .cfi_startproc
  .cfi_undefined rip
  mov %r14, %rdi
  call *%r15
  .cfi_endproc
  .popsection
)");

#pragma GCC visibility push(hidden)
extern "C" void impactSwitch(void *From, void *To);
extern "C" void impactStartContinuation();
#pragma GCC visibility pop

namespace impact::rt {

static uintptr_t currentThreadPointer() {
  uintptr_t Pointer = 0;
  __asm__ volatile("rdfsbase %0" : "=r"(Pointer));
  return Pointer;
}

bool Continuation::isSupported() {
  // A shadow stack would take the switch for an attack. Without one, this
  // instruction (rdsspq) does nothing.
  uintptr_t ShadowStack = 0;
  __asm__ volatile(".byte 0xf3, 0x48, 0x0f, 0x1e, 0xc8" : "+a"(ShadowStack));
  return getauxval(AT_HWCAP2) & HWCAP2_FSGSBASE && ShadowStack == 0;
}

void Continuation::switchTo(Continuation &Next) { impactSwitch(this, &Next); }

void Continuation::startAs(void (*Body)(void *), void *Argument,
                           void *StackEnd) {
  // What impactSwitch pops: r15, r14, four more registers, and where to return.
  constexpr size_t Words = 7;
  uintptr_t *Frame = static_cast<uintptr_t *>(StackEnd) - Words;
  Frame[0] = addressOf(Body);
  Frame[1] = addressOf(Argument);
  Frame[Words - 1] = addressOf(impactStartContinuation);
  StackPointer = addressOf(Frame);
  ThreadPointer = currentThreadPointer();
  inheritFloatingPointModes();
}

bool Continuation::hasOwnThreadPointer() const {
  return ThreadPointer == currentThreadPointer();
}

void Continuation::inheritFloatingPointModes() {
  __asm__ volatile("stmxcsr %0; fnstcw %1"
                   : "=m"(SseControl), "=m"(X87Control));
}

} // namespace impact::rt
