// Finds signal handlers that change errno, or that use the allocator. Either
// may break the code that the signal interrupts.
#ifndef IMPACT_RT_OBSERVE_DETECT_UNSAFEHANDLERS_H
#define IMPACT_RT_OBSERVE_DETECT_UNSAFEHANDLERS_H

#include "observe/Observer.h"
#include "platform/FunctionRef.h"

namespace impact::rt {

class UnsafeHandlerDetector : public Observer {
public:
  Interest start();
  void allocated(Task *Self, ContextIndex Where, uintptr_t, size_t) {
    checkAllocator(Self, Where);
  }
  bool takesFreedBlock(Task *Self, ContextIndex Where, uintptr_t) {
    return checkAllocator(Self, Where), false;
  }

  /// Runs the program's handler, which was installed at `Installation`. A
  /// handler that `MaySpoilErrno` is one that returns to a known place, or not
  /// at all.
  void runHandler(Task &Self, int Signal, ContextIndex Installation,
                  bool MaySpoilErrno, FunctionRef<void()> Handler);

private:
  struct RunningHandler {
    /// The address on the stack below which it runs, or 0.
    uintptr_t Frame;
    int Signal;
    ThreadIndex Thread;
  };

  void checkAllocator(Task *Self, ContextIndex Where);

  PerTask<RunningHandler> Running;
};

} // namespace impact::rt

#endif
