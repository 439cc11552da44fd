#include "entry/interceptors/BlockingCall.h"

#include "engine/Modes.h"
#include "entry/interceptors/Sockets.h"
#include "entry/interceptors/TimerDescriptors.h"

#include <climits>
#include <cstdio>
#include <fcntl.h>
#include <sys/ioctl.h>

// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" [[noreturn]] void __chk_fail();

namespace impact::rt {
namespace {

long statusFlags(int Descriptor) {
  return systemCall(SYS_fcntl, Descriptor, F_GETFL);
}

bool isBlocking(int Descriptor) {
  return !(statusFlags(Descriptor) & O_NONBLOCK);
}

/// Opens the pipe once more, so that it has flags of its own.
long reopenWithoutBlocking(int Pipe) {
  char Path[48];
  snprintf(Path, sizeof Path, "/proc/thread-self/fd/%d", Pipe);
  long Flags = statusFlags(Pipe);
  long Copy =
      systemCall(SYS_open, Path, (Flags & O_ACCMODE) | O_NONBLOCK | O_CLOEXEC);
  // Only fcntl can put a pipe into packet mode.
  if (Copy >= 0 && Flags & O_DIRECT)
    systemCall(SYS_fcntl, Copy, F_SETFL, O_DIRECT | O_NONBLOCK);
  return Copy;
}

} // namespace

bool isReady(int Descriptor, short Events) {
  pollfd Entry{Descriptor, Events, 0};
  return systemCall(SYS_poll, &Entry, 1, 0) != 0;
}

size_t bytesQueued(int Descriptor) {
  int Count = 0;
  systemCall(SYS_ioctl, Descriptor, FIONREAD, &Count);
  return Count;
}

bool isInside(int Descriptor) {
  if (!isSerial() || recordedFile(Descriptor).Peers != Reach::Inside)
    return false;
  OpenFile File = examineFile(Descriptor);
  return File.Peers == Reach::Inside &&
         (!File.IsTimer || isVirtualTimer(Descriptor));
}

bool engineWaits() { return isSerial(); }

// Native mode skips examineFile(), which costs a system call. A record that is
// out of date then does little harm: a send still happens before its receive,
// unless the records of the two ends name different channels.
BlockingCall::BlockingCall(Task &Self, Action What, int Descriptor)
    : Self(Self), What(What), Descriptor(Descriptor),
      File(isSerial() ? examineFile(Descriptor) : OpenFile{}) {}

bool BlockingCall::needsAttempts() const {
  // Terminals, and the output that the driver drains, make room by themselves.
  return isSerial() && File.Kind != FileKind::Stored &&
         (What == Action::Receive || File.Peers != Reach::Unknown);
}

long BlockingCall::makeAsItIs(FunctionRef<long()> Real) {
  if (What == Action::Receive) {
    Operation Step = channelOperation(Self, What, Descriptor);
    approach(Self, Step);
    return commitReceipt(Step, Real());
  }
  announceSend(Self, Descriptor);
  countEvent();
  long Result = Real();
  flushTcp(Descriptor);
  return Result;
}

bool BlockingCall::mayWait() {
  if (Waits == Answer::NotAsked)
    Waits = isSerial() && isBlocking(Descriptor) ? Answer::Yes : Answer::No;
  return Waits == Answer::Yes;
}

bool BlockingCall::fileIsReady() const {
  return isReady(Descriptor, readinessFor(What)) ||
         (IsSatisfied && (*IsSatisfied)());
}

bool BlockingCall::isOver(const Wait &Until) {
  return static_cast<const BlockingCall *>(Until.Subject)->fileIsReady();
}

Wait BlockingCall::waitFor(Await Goal) {
  if (Goal == Await::Nothing)
    return {.IsOver = [](const Wait &) { return true; },
            .Flags = Wait::Cancellable};
  if (Due == 0) {
    Due = File.Kind == FileKind::Socket ? socketDeadline(Descriptor, What)
                                        : Never;
    HasSocketTimeout = Due != Never;
  }
  Wait Until{isOver, this, 0, Due,
             Wait::AsksKernel | Wait::Cancellable | Wait::Interruptible};
  if (!HasSocketTimeout && !HasTransferred)
    Until.Flags |= Wait::Restartable;
  if (!isInside(Descriptor) || mayGetOutsideSignal())
    Until.Flags |= Wait::Outside;
  if (Goal == Await::Moment) {
    Until.IsOver = nullptr;
    Until.Deadline = min(Due, engine().now() + Millisecond);
  }
  return Until;
}

/// Returns the error that ends the call, or 0.
int BlockingCall::approachStep(Operation &Step, Await Goal) {
  if (Goal != Await::Nothing)
    enterWait(Self, Step);
  Wait Until = waitFor(Goal);
  WaitResult Ending = WaitResult::Ready;
  while ((Ending = approachUncancelled(Self, Step, &Until)) ==
         WaitResult::Cancelled) {
    closeSpare();
    actOnCancellation(Self);
  }
  if (Ending == WaitResult::Interrupted)
    return EINTR;
  return Ending == WaitResult::TimedOut && Until.Deadline == Due ? EAGAIN : 0;
}

long BlockingCall::commitReceipt(Operation &Step, long Result) {
  Step.Flags |= Result < 0 ? Event::Failed : 0;
  Step.Changed = Result > 0;
  HasTransferred |= Result > 0;
  commitTransfer(Self, Step);
  countEvent();
  return Result;
}

long BlockingCall::attempt(Attempt Make, bool IsRefused) {
  // A refusal must not show in errno.
  auto Try = [&](int On) {
    int Saved = errno;
    long Result = Make(On);
    errno = Saved;
    return Result;
  };
  Await Goal = IsRefused ? Await::Readiness : Await::Nothing;
  // A receiver that has nothing to take can try before its event, since the
  // attempt changes nothing. That way it is not offered the turn in vain.
  if (What == Action::Receive && mayWait()) {
    Goal = Await::Readiness;
    if (long Result = fileIsReady() ? -EAGAIN : Try(Descriptor);
        Result != -EAGAIN) {
      Operation Step = channelOperation(Self, What, Descriptor);
      approach(Self, Step);
      return commitReceipt(Step, Result);
    }
  }
  for (;;) {
    Operation Step = channelOperation(Self, What, Descriptor);
    if (int Error = approachStep(Step, Goal)) {
      Step.Flags |= Event::Failed;
      commit(Self, Step);
      countEvent();
      return -Error;
    }
    long Result = 0;
    if (What == Action::Receive) {
      Result = commitReceipt(Step, Try(Descriptor));
    } else {
      // The event comes first, since SIGPIPE may end the process.
      Step.Changed = Goal != Await::Moment;
      commitTransfer(Self, Step);
      countEvent();
      engine().noteKernelChange();
      Result = Try(Descriptor);
      HasTransferred |= Result > 0;
      flushTcp(Descriptor);
    }
    if (Result != -EAGAIN || !mayWait())
      return Result;
    // Some calls wait for what poll() does not show, such as room at the
    // address of a datagram. They are tried again every millisecond.
    Goal = Goal != Await::Nothing && fileIsReady() ? Await::Moment
                                                   : Await::Readiness;
  }
}

long BlockingCall::finish(long Result) {
  closeSpare();
  return asLibraryResult(Result);
}

void BlockingCall::countEvent() const {
  if (AsInput)
    AsInput->countEvent();
}

/// Makes as many events as the saved call made, and so fits the saved trace.
void BlockingCall::replayEvents(bool MayBlock) {
  bool Blocks = MayBlock && mayWait();
  uint32_t Saved = AsInput->savedEvents();
  for (uint32_t Made = 0; Made < Saved || !AsInput->hasResult(); ++Made) {
    Operation Step = channelOperation(Self, What, Descriptor);
    Wait Live = waitFor(Await::Readiness);
    AsInput->awaitSaved(Step, Blocks ? &Live : nullptr, nullptr, Made < Saved);
    if (What == Action::Receive) {
      commitReceipt(Step, AsInput->hasResult() ? AsInput->savedResult() : 1);
    } else {
      Step.Changed = true;
      commitTransfer(Self, Step);
    }
  }
}

long BlockingCall::makeOrReplay(InputKind Kind, bool MayBlock,
                                FunctionRef<long()> Live, Learned Describe) {
  if (!Inputs.isOn() || !leadsOutside(File, What))
    return Live();
  OutsideCall Call(Self, Kind, Descriptor);
  AsInput = &Call;
  long Result = 0;
  if (Call.isReplayed())
    replayEvents(MayBlock);
  else
    Result = asKernelResult(Live());
  AsInput = nullptr;
  // Whom an accept or a connect has reached is known only afterwards.
  bool MovesData = Kind != InputKind::Accept && Kind != InputKind::Connect;
  if (!File.IsNetworkSocket ||
      (MovesData && Result > 0 && File.Peers != Reach::Inside))
    noteOutsideInput();
  return asLibraryResult(Call.finish(Result, Describe));
}

void BlockingCall::closeSpare() {
  if (!exchange(HasSpare, false))
    return;
  BusyScope Busy(Self);
  moveTimersFrom(only(Descriptor));
  forgetFiles(only(Descriptor));
  systemCall(SYS_close, Descriptor);
  engine().noteKernelChange();
}

void BlockingCall::keepFilesOpen(DescriptorRange Closing) {
  // Programs count on getting the lowest free number, so stay clear of it.
  constexpr long LowestSpare = 512;
  if (!isSerial())
    return;
  for (const Task *Each : Tasks.live()) {
    const WaitState &Waiting = Each->Schedule.Waiting;
    if (!Waiting.IsWaiting || Waiting.Until.IsOver != isOver)
      continue;
    auto &Call = *const_cast<BlockingCall *>(
        static_cast<const BlockingCall *>(Waiting.Until.Subject));
    // A call that could go on may as well not have begun.
    if (!Closing.contains(Call.Descriptor) || Call.fileIsReady())
      continue;
    long Spare = systemCall(SYS_fcntl, Call.Descriptor, F_DUPFD_CLOEXEC,
                            max(LowestSpare, Closing.Last + 1L));
    Call.HasSpare = Spare >= 0 && !Closing.contains(static_cast<int>(Spare));
    if (Call.HasSpare)
      Call.Descriptor = noteCopy(Call.Descriptor, static_cast<int>(Spare));
  }
}

long attemptVector(Action What, int Descriptor, Buffers Data) {
  bool Reads = What == Action::Receive;
  auto Call = [&](long On) {
    return systemCall(Reads ? SYS_readv : SYS_writev, On, Data.Pieces,
                      Data.Count);
  };
  // A read returns what there is, so it cannot block once there is something.
  if (Reads && recordedFile(Descriptor).Kind != FileKind::Socket &&
      isReady(Descriptor, POLLIN))
    return Call(Descriptor);
  long Result = systemCall(Reads ? SYS_preadv2 : SYS_pwritev2, Descriptor,
                           Data.Pieces, Data.Count, -1, 0, RWF_NOWAIT);
  if (Result != -EAGAIN && Result != -EOPNOTSUPP && Result != -ENOSYS)
    return Result;
  // Another task may have put a regular file in its place by now.
  OpenFile File = examineFile(Descriptor);
  if (Result == -EAGAIN && File.Kind != FileKind::Stored)
    return Result;

  // Many files lack RWF_NOWAIT: FIFOs do, and all pipes before Linux 6.4. But
  // the kernel has found no fault with the arguments, so poll() is mostly
  // right.
  if (!isBlocking(Descriptor))
    return Call(Descriptor);
  bool IsReady = isReady(Descriptor, readinessFor(What));
  // For a pipe, poll() is right only in promising room for PIPE_BUF bytes. Any
  // other call is tried on a non-blocking copy.
  if (File.Kind == FileKind::Pipe && !(IsReady && Data.size() <= PIPE_BUF))
    if (long Copy = reopenWithoutBlocking(Descriptor); Copy >= 0) {
      Result = Call(Copy);
      systemCall(SYS_close, Copy);
      return Result;
    }
  // An eventfd or a timerfd refuses a buffer that is too small for its count.
  bool IsCounter = File.Kind == FileKind::Other && File.Channel != 0;
  return IsReady || (IsCounter && Data.size() < sizeof(uint64_t))
             ? Call(Descriptor)
             : -EAGAIN;
}

void checkBufferSize(size_t Size, size_t Capacity) {
  if (Size > Capacity)
    __chk_fail();
}

} // namespace impact::rt
