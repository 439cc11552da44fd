#include "observe/detect/UnsafeHandlers.h"

#include "model/options/Options.h"
#include "observe/report/Report.h"

#include <cerrno>
#include <cstring>

namespace impact::rt {

static void reportHandler(Task &Self, int Signal, ContextIndex Where,
                          const char *Fault) {
  BusyScope Busy(Self);
  Report Unsafe(FindingKind::SignalUnsafe);
  Unsafe.addParty({Self.Index, Where});
  Unsafe.Discriminator = context(Where).What == Action::Allocate ||
                         context(Where).What == Action::Free;
  if (!Unsafe.isNew())
    return;
  Unsafe.Text << "  In " << labelOf(Self) << ", the handler of ";
  if (const char *Name = sigabbrev_np(Signal))
    Unsafe.Text << "SIG" << Name;
  else
    Unsafe.Text << "signal " << Signal;
  Unsafe.Text << " " << Fault << ":\n";
  printStack(Unsafe.Text, Where);
  Unsafe.submit();
}

Interest UnsafeHandlerDetector::start() {
  if (!Options.Detect.SignalUnsafe)
    return Interest::None;
  Running.start();
  return Interest::FastPath;
}

void UnsafeHandlerDetector::checkAllocator(Task *Self, ContextIndex Where) {
  if (!Self)
    return;
  RunningHandler &Own = Running[*Self];
  if (Own.Frame && (Own.Thread != Self->Index || Self->hasLeft(Own.Frame)))
    Own = {};
  if (Own.Frame)
    reportHandler(*Self, Own.Signal, Where,
                  "uses the allocator, which the signal may have interrupted");
}

void UnsafeHandlerDetector::runHandler(Task &Self, int Signal,
                                       ContextIndex Installation,
                                       bool MaySpoilErrno,
                                       FunctionRef<void()> Handler) {
  RunningHandler Outer = Running[Self];
  Running[Self] = {addressOf(__builtin_frame_address(0)), Signal, Self.Index};
  // No call sets this value, so any change shows.
  constexpr int Unchanged = 0x5afe;
  int Before = exchange(errno, Unchanged);
  ContextIndex Interrupted = exchange(Self.Latest, 0);
  Handler();
  Running[Self] = Outer;
  ContextIndex Last = Self.Latest;
  Self.Latest = Last ? Last : Interrupted;
  int After = errno;
  if (After != Unchanged && !MaySpoilErrno)
    reportHandler(Self, Signal, Last ? Last : Installation,
                  Last ? "changes errno, and does not restore it. It ends after"
                       : "changes errno, and does not restore it. It was "
                         "installed at");
  errno = After == Unchanged ? Before : After;
}

} // namespace impact::rt
