#include "engine/Turn.h"

#include "model/options/Options.h"
#include "observe/report/Report.h"

#include <cerrno>
#include <cstdlib>
#include <linux/futex.h>
#include <pthread.h>

namespace impact::rt {
namespace {

/// Where in a thread's descriptor the kernel clears its ID at its end.
ptrdiff_t SystemIdOffset = -1;
const int *DyingWord;
int DyingId;

/// The chosen thread has yet to wake, which takes long on a machine that
/// stalls.
bool TurnIsPassing;
uint64_t Heartbeats;
uint64_t BeatsAtLastLook, LastLook;
unsigned SecondsStalled, SecondsAsleep;

/// Waits for a child, real sleeps and output end whatever other threads do.
bool isInCallThatEnds(int SystemId) {
  TextBuffer Path;
  Path << "/proc/self/task/" << SystemId << "/syscall";
  char Line[64];
  if (readSmallFile(Path.text(), Line, sizeof Line) <= 0)
    return false;
  char *Rest = nullptr;
  long Number = strtol(Line, &Rest, 10);
  bool IsOutput = (Number == SYS_write || Number == SYS_writev) &&
                  strtoul(Rest, nullptr, 16) <= 2;
  return IsOutput || Number == SYS_wait4 || Number == SYS_waitid ||
         Number == SYS_nanosleep || Number == SYS_clock_nanosleep;
}

[[noreturn]] void giveUpOnStall(const format::ThreadRecord &Stuck,
                                bool Asleep) {
  const format::CallStack *Calls = nullptr;
  for (Thread *Live : liveThreads())
    if (&Live->record() == &Stuck)
      Calls = Live->Calls;
  ContextCache &Cache = *allocateZeroed<ContextCache>();
  if (Calls)
    __impact_calls = *Calls;
  ContextIndex Where = callerContext(Cache);

  TextBuffer Message;
  Message << "the " << ThreadLabel{Evidence->Run.Current}
          << (Asleep ? " is blocked" : " has been computing or spinning")
          << " in " << (*calleeName(Where) ? calleeName(Where) : "code")
          << " at " << PlaceLabel{Where}
          << ", where Impact cannot take the turn from it. This is no finding. "
             "Try --mode native (IMPACT_OPTIONS=mode=native)";
  if (!Asleep)
    Message << ", or raise the option stall_seconds";
  giveUp(Message.text());
}

} // namespace

void watchRunningThread() {
  // In this order, or another watcher's later look would seem long ago.
  uint64_t Last = loadAcquire(LastLook);
  uint64_t Now = realNow();
  if (Now - Last < Second * 9 / 10 || !compareExchange(LastLook, Last, Now))
    return;
  uint64_t Beats = loadRelaxed(Heartbeats);
  if (exchange(BeatsAtLastLook, Beats) != Beats || loadRelaxed(TurnIsPassing) ||
      debuggerIsAttached()) {
    SecondsStalled = SecondsAsleep = 0;
    return;
  }
  const format::ThreadRecord &Running =
      Evidence->Threads[loadRelaxed(Evidence->Run.Current)];
  char State = kernelState(Running.SystemId);
  // It may be reading what a command prints.
  uint64_t PatienceWhenAsleep = hasChildProcesses() ? Options.StallSeconds : 2;
  if (State == 'S' && !isInCallThatEnds(Running.SystemId) &&
      ++SecondsAsleep == PatienceWhenAsleep)
    giveUpOnStall(Running, true);
  // A lone thread that computes keeps nobody waiting.
  if (State == 'R' && Contenders.size() > 1 &&
      ++SecondsStalled == Options.StallSeconds)
    giveUpOnStall(Running, false);
}

void startTurns() {
  constexpr ptrdiff_t DescriptorWords = 256;
  const auto *Descriptor = reinterpret_cast<const int *>(pthread_self());
  auto SystemId = static_cast<int>(systemCall(SYS_gettid));
  for (ptrdiff_t Word = DescriptorWords; Word-- > 0;)
    if (Descriptor[Word] == SystemId)
      SystemIdOffset = Word;
}

void heartbeat() { storeRelaxed(Heartbeats, Heartbeats + 1); }

void park(Contender &Self) {
  while (!loadAcquire(Self.Turn))
    if (!futexWait(Self.Turn, 0, Second))
      watchRunningThread();
  storeRelaxed(Self.Turn, 0);
  if (const int *Word = exchange(DyingWord, nullptr)) {
    timespec Limit = asTimespec(Second);
    while (systemCall(SYS_futex, Word, FUTEX_WAIT, DyingId, &Limit) == -EINTR) {
    }
  }
  storeRelaxed(TurnIsPassing, false);
}

void handTurnTo(Contender &Next) {
  storeRelaxed(TurnIsPassing, true);
  storeRelaxed(Evidence->Run.Current, Next.Self->Index);
  storeRelease(Next.Turn, 1);
  futexWake(Next.Turn, 1);
}

void handLastTurnTo(Contender &Next) {
  if (SystemIdOffset >= 0) {
    DyingWord = reinterpret_cast<const int *>(pthread_self()) + SystemIdOffset;
    DyingId = *DyingWord;
  }
  handTurnTo(Next);
}

} // namespace impact::rt
