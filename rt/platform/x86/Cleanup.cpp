#include "platform/x86/Cleanup.h"

namespace impact::rt {
namespace {

struct PendingCleanup {
  void (*Action)(void *);
  void *Data;
  PendingCleanup *Outer;
};

IMPACT_THREAD_LOCAL PendingCleanup *InnermostCleanup;

} // namespace

/// The personality routine of callWithCleanup's frame; the numbers are those of
/// the Itanium C++ ABI.
extern "C" __attribute__((used)) int impactRunCleanup(int /*Version*/,
                                                      int Actions) {
  constexpr int CleanupPhase = 2, ContinueUnwinding = 8;
  if (Actions & CleanupPhase) {
    PendingCleanup *Due = exchange(InnermostCleanup, InnermostCleanup->Outer);
    Due->Action(Due->Data);
  }
  return ContinueUnwinding;
}

IMPACT_NOINLINE int callWithCleanup(int (*Body)(void *), void *BodyData,
                                    void (*Cleanup)(void *),
                                    void *CleanupData) {
  // 0x1b: a 4-byte offset from here.
  __asm__ volatile(".cfi_personality 0x1b, impactRunCleanup");
  PendingCleanup Pending{Cleanup, CleanupData, InnermostCleanup};
  InnermostCleanup = &Pending;
  int Result = Body(BodyData);
  InnermostCleanup = Pending.Outer;
  return Result;
}

} // namespace impact::rt
