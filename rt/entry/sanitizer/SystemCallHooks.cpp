// sanitizer/linux_syscall_hooks.h: a program that makes a system call by itself
// announces it before and after. The call's row of library/Calls.def says what
// is checked.
#include "entry/interceptors/Interceptor.h"
#include "entry/library/Rows.h"
#include "entry/startup/Fork.h"

namespace impact::rt {
namespace {

/// `Result` is null before the call.
IMPACT_NOINLINE void checkAnnouncedCall(Row Described, const long *Arguments,
                                        const long *Result, uintptr_t Caller) {
  if (!checksCallsFrom(Caller) || (Result && *Result < 0))
    return;
  int Error = errno;
  DescribedCall Call(Arguments, Caller);
  Call.IsUnseen = true;
  Call.Result = {Result ? *Result : 0};
  (Call.*(Result ? Described.After : Described.Before))();
  errno = Error;
}

} // namespace
} // namespace impact::rt

using namespace impact::rt;

#define IMPACT_HOOKS(Name, Like)                                               \
  IMPACT_REPLACEMENT(void, __sanitizer_syscall_pre_impl_##Name, long A,        \
                     long B, long C, long D, long E, long F) {                 \
    const long Arguments[LibraryCall::MostArguments] = {A, B, C, D, E, F};     \
    checkAnnouncedCall(IMPACT_ROW(Like), Arguments, nullptr, IMPACT_CALLER);   \
  }                                                                            \
  IMPACT_REPLACEMENT(void, __sanitizer_syscall_post_impl_##Name, long Result,  \
                     long A, long B, long C, long D, long E, long F) {         \
    const long Arguments[LibraryCall::MostArguments] = {A, B, C, D, E, F};     \
    checkAnnouncedCall(IMPACT_ROW(Like), Arguments, &Result, IMPACT_CALLER);   \
  }
#define IMPACT_FUNCTION(Result, Name, Before, After)
#define IMPACT_KERNEL(Result, Name, Before, After) IMPACT_HOOKS(Name, Name)
#include "entry/library/Calls.def"

IMPACT_REPLACEMENT(void, __sanitizer_syscall_pre_impl_fork, void) {
  prepareFork();
}

IMPACT_REPLACEMENT(void, __sanitizer_syscall_post_impl_fork, long Child) {
  Child == 0 ? resumeChild() : resumeParent();
}

#define IMPACT_NO_ROW(Name)                                                    \
  IMPACT_REPLACEMENT(void, __sanitizer_syscall_pre_impl_##Name, void) {}       \
  IMPACT_REPLACEMENT(void, __sanitizer_syscall_post_impl_##Name, void) {}
#include "entry/sanitizer/SystemCallHooks.def"
