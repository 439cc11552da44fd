// Suspends a flow of control and resumes another, on one kernel thread.
#ifndef IMPACT_RT_PLATFORM_X86_CONTINUATION_H
#define IMPACT_RT_PLATFORM_X86_CONTINUATION_H

#include "platform/Compiler.h"

namespace impact::rt {

/// A flow of control that can be resumed, on any kernel thread. It takes its
/// thread pointer along, so thread-local variables and pthread_self() move with
/// it.
class Continuation {
public:
  /// Whether the processor and the kernel allow such switches.
  static bool isSupported();

  /// Suspends the caller in this object, and resumes `Next`, which the caller
  /// must have claimed. Returns when another switch resumes this one.
  void switchTo(Continuation &Next);
  /// Makes it a call of `Body` on a fresh stack, with the caller's thread
  /// pointer. `Body` must not return. The caller has claimed the result.
  void startAs(void (*Body)(void *), void *Argument, void *StackEnd);

  bool isSuspended() const { return loadAcquire(IsSuspended); }
  /// Returns true if it is suspended, and only the caller may resume it now.
  bool claim() { return isSuspended() && exchange(IsSuspended, false); }
  /// Whether the calling code has its thread pointer.
  bool hasOwnThreadPointer() const;
  /// It will resume with the caller's rounding mode and exception masks.
  void inheritFloatingPointModes();

private:
  // The assembly in Continuation.cpp knows this layout.
  uintptr_t StackPointer = 0, ThreadPointer = 0;
  uint32_t SseControl = 0;
  uint16_t X87Control = 0;
  bool IsSuspended = false;
};

} // namespace impact::rt

#endif
