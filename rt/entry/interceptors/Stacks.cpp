#include "entry/interceptors/Stacks.h"

#include "engine/Fibers.h"
#include "entry/interceptors/Interceptor.h"
#include "impact/format/Hooks.h"
#include "platform/Fatal.h"
#include "platform/elf/Bindings.h"
#include "platform/glibc/Contexts.h"

#include <cstdarg>
#include <dlfcn.h>

namespace impact::rt {
namespace {

/// Boost's transfer_t.
struct Transfer {
  void *Context, *Data;
};

// The runtime does not define these names, since the linker would then leave
// Boost's own out. A context of Boost's is the fiber's stack pointer.
constinit struct {
  void *(*Make)(void *End, size_t Size, void *Entry);
  Transfer (*Jump)(void *Context, void *Data);
  Transfer (*JumpAndCall)(void *Context, void *Data, void *Function);
} RealBoost{};

void *makeBoostContext(void *End, size_t Size, void *Entry) {
  __impact_new_stack(End, Size);
  return RealBoost.Make(End, Size, Entry);
}

Transfer jumpToBoostContext(void *Context, void *Data) {
  __impact_switch_stack(Context);
  return RealBoost.Jump(Context, Data);
}

Transfer callOnBoostContext(void *Context, void *Data, void *Function) {
  __impact_switch_stack(Context);
  return RealBoost.JumpAndCall(Context, Data, Function);
}

template <typename Function>
void divert(const char *Name, Function *&Real, Function *Replacement) {
  void *Found = dlsym(RTLD_DEFAULT, Name);
  Real = reinterpret_cast<Function *>(Found);
  rebind(Found, Name, reinterpret_cast<void *>(Replacement));
}

} // namespace

void watchBoostContext() {
  // Older versions of Boost lack this function, and their others differ.
  if (!isExported("ontop_fcontext"))
    return;
  divert("make_fcontext", RealBoost.Make, makeBoostContext);
  divert("jump_fcontext", RealBoost.Jump, jumpToBoostContext);
  divert("ontop_fcontext", RealBoost.JumpAndCall, callOnBoostContext);
}

} // namespace impact::rt

using namespace impact::rt;

void __impact_new_stack(const void *End, size_t Size) {
  noteNewStack(addressOf(End) - Size, addressOf(End));
}

void __impact_switch_stack(const void *StackPointer) {
  noteStackPointer(addressOf(StackPointer));
}

void __impact_resume_stack() {
  noteStackPointer(addressOf(__builtin_frame_address(0)));
}

IMPACT_INTERCEPTOR(void, makecontext, ucontext_t *Context, void (*Entry)(),
                   int Count, ...) {
  constexpr int MostArguments = 32;
  if (Count > MostArguments)
    giveUp(
        "makecontext was given more than 32 arguments; pass them in a struct");
  long Arguments[MostArguments] = {};
  va_list Values;
  va_start(Values, Count);
  for (int Index = 0; Index < Count; ++Index)
    Arguments[Index] = va_arg(Values, long);
  va_end(Values);
  uintptr_t Start = addressOf(Context->uc_stack.ss_sp);
  noteNewStack(Start, Start + Context->uc_stack.ss_size);
  [&]<size_t... Index>(std::index_sequence<Index...>) {
    REAL(makecontext)(Context, Entry, Count, Arguments[Index]...);
  }
  (std::make_index_sequence<MostArguments>());
}

// This ends in a tail call, so the saved context is the caller's, and can be
// resumed more than once.
IMPACT_INTERCEPTOR(int, swapcontext, ucontext_t *Saved,
                   const ucontext_t *Target) {
  noteStackPointer(glibc::stackPointerOf(*Target));
  return REAL(swapcontext)(Saved, Target);
}

IMPACT_INTERCEPTOR(int, setcontext, const ucontext_t *Target) {
  noteStackPointer(glibc::stackPointerOf(*Target));
  return REAL(setcontext)(Target);
}
