// Making, copying and closing descriptors.
#include "entry/interceptors/Descriptors.h"

#include "entry/interceptors/BlockingCall.h"
#include "entry/interceptors/Interceptor.h"
#include "entry/interceptors/Readiness.h"
#include "entry/interceptors/TimerDescriptors.h"

#include <climits>
#include <fcntl.h>
#include <sys/epoll.h>
#include <unistd.h>

namespace impact::rt {
namespace {

int notePair(int Result, const int *Ends) {
  if (Result == 0)
    noteNewPair(Ends[0], Ends[1]);
  return Result;
}

constexpr OpenFile EpollSet{.Peers = Reach::Inside, .IsEpollSet = true};

/// The epoll set has got a member that the outside may make ready. Tasks may
/// already be waiting on it, or on a set that contains it.
void openSetToOutside(int Set) {
  updateFile(Set, [](OpenFile &File) { File.Peers = Reach::Unknown; });
  Task *Self = engineWaits() ? enterRuntime() : nullptr;
  if (!Self)
    return;
  BusyScope Busy(*Self);
  for (Task *Each : Tasks.live())
    if (WaitState &Waiting = Each->Schedule.Waiting;
        Waiting.has(Wait::AsksKernel) && Each->Next.Object == 0)
      Waiting.Until.Flags |= Wait::Outside;
}

/// The descriptors are about to be closed. Moves blocked calls and timers to
/// other descriptors of the same files, and drops the records.
void forgetDescriptors(Task *Self, DescriptorRange Closing) {
  if (Self) {
    BusyScope Busy(*Self);
    BlockingCall::keepFilesOpen(Closing);
    moveTimersFrom(Closing);
  }
  forgetFiles(Closing);
}

/// dup2 and dup3 close `Copy`, unless they fail.
void announceReplacement(int Original, int Copy) {
  if (Copy != Original && systemCall(SYS_fcntl, Original, F_GETFD) >= 0)
    announceClose(only(Copy));
}

} // namespace

Operation channelOperation(Task &Self, Action What, int Descriptor) {
  OpenFile File = recordedFile(Descriptor);
  uintptr_t Channel = File.Channel;
  if (Channel == 0)
    Channel = What == Action::Receive              ? AnyChannel
              : Descriptor == 1 || Descriptor == 2 ? OutputChannel
                                                   : UnknownChannel;
  Operation Made =
      operationOn(Self, What,
                  reinterpret_cast<void *>(File.IsNetworkSocket ? NetworkChannel
                                                                : Channel));
  Made.Object = Descriptor < 0 ? 0 : Channel;
  // An error may be the answer to the peer's close or shutdown.
  Made.Orders = File.IsNetworkSocket;
  return Made;
}

void commitTransfer(Task &Self, Operation &Transfer) {
  if (Transfer.What == Action::Send && Transfer.Object != OutputChannel)
    orderSilently(Self, Action::Release, AnyChannel);
  else if (Transfer.What == Action::Receive)
    orderSilently(Self, Action::Acquire, UnknownChannel);
  commit(Self, Transfer);
  if (Transfer.Changed)
    engine().noteKernelChange();
}

void announceSend(Task &Self, int Descriptor) {
  Operation Send = channelOperation(Self, Action::Send, Descriptor);
  approach(Self, Send);
  Send.Changed = true;
  commitTransfer(Self, Send);
}

void announceClose(DescriptorRange Closing) {
  Task *Self = enterRuntime();
  forEachRecord(Closing, [&](int Each) {
    if (Self && recordedFile(Each).mayLinkTasks())
      announceSend(*Self, Each);
  });
  forgetDescriptors(Self, Closing);
}

} // namespace impact::rt

using namespace impact::rt;

IMPACT_INTERCEPTOR(int, pipe, int *Ends) {
  return notePair(REAL(pipe)(Ends), Ends);
}

IMPACT_INTERCEPTOR(int, pipe2, int *Ends, int Flags) {
  return notePair(REAL(pipe2)(Ends, Flags), Ends);
}

IMPACT_INTERCEPTOR(int, socketpair, int Domain, int Type, int Protocol,
                   int *Ends) {
  return notePair(REAL(socketpair)(Domain, Type, Protocol, Ends), Ends);
}

IMPACT_INTERCEPTOR(int, eventfd, unsigned Count, int Flags) {
  return noteNewFile(REAL(eventfd)(Count, Flags), Reach::Inside);
}

// These have the same inode as an eventfd, so they would inherit the record of
// one that was closed unseen.
IMPACT_INTERCEPTOR(int, signalfd, int Old, const sigset_t *Mask, int Flags) {
  return noteNewFile(REAL(signalfd)(Old, Mask, Flags), Reach::Unknown);
}

IMPACT_INTERCEPTOR(int, inotify_init1, int Flags) {
  return noteNewFile(REAL(inotify_init1)(Flags), Reach::Unknown);
}

IMPACT_REPLACEMENT(int, inotify_init, void) { return impact_inotify_init1(0); }

IMPACT_INTERCEPTOR(int, epoll_create, int Size) {
  return noteNewFile(REAL(epoll_create)(Size), EpollSet);
}

IMPACT_INTERCEPTOR(int, epoll_create1, int Flags) {
  return noteNewFile(REAL(epoll_create1)(Flags), EpollSet);
}

IMPACT_INTERCEPTOR(int, epoll_ctl, int Set, int Command, int Descriptor,
                   epoll_event *Interest) {
  if (Task *Self = enterRuntime())
    announceSend(*Self, Set);
  if (Interest && Command != EPOLL_CTL_DEL)
    noteEpollMember(Set, Descriptor, Interest->data.u64);
  int Result = REAL(epoll_ctl)(Set, Command, Descriptor, Interest);
  if (Result == 0 && Command == EPOLL_CTL_ADD &&
      recordedFile(Set).Peers == Reach::Inside &&
      examineFile(Descriptor).Peers != Reach::Inside)
    openSetToOutside(Set);
  return Result;
}

IMPACT_INTERCEPTOR(int, dup, int Original) {
  return noteCopy(Original, REAL(dup)(Original));
}

IMPACT_INTERCEPTOR(int, dup2, int Original, int Copy) {
  announceReplacement(Original, Copy);
  return noteCopy(Original, REAL(dup2)(Original, Copy));
}

IMPACT_INTERCEPTOR(int, dup3, int Original, int Copy, int Flags) {
  if ((Flags & ~O_CLOEXEC) == 0)
    announceReplacement(Original, Copy);
  return noteCopy(Original, REAL(dup3)(Original, Copy, Flags));
}

IMPACT_INTERCEPTOR(int, close, int Descriptor) {
  // Even a file without a record may be a FIFO that another task reads.
  Task *Self = enterRuntime();
  if (Self)
    announceSend(*Self, Descriptor);
  forgetDescriptors(Self, only(Descriptor));
  return REAL(close)(Descriptor);
}

IMPACT_REPLACEMENT(int, close_range, unsigned First, unsigned Last, int Flags) {
  // With any other flag it closes nothing. The C library may lack the function.
  constexpr int Unshares = 2;
  if ((Flags & ~Unshares) == 0)
    announceClose({First, Last});
  return realSyscall(SYS_close_range, First, Last, Flags);
}

IMPACT_INTERCEPTOR(void, closefrom, int First) {
  announceClose({unsigned(max(First, 0)), UINT_MAX});
  REAL(closefrom)(First);
}

IMPACT_SYSTEM_CALL_ALIAS(pipe);
IMPACT_SYSTEM_CALL_ALIAS(pipe2);
IMPACT_SYSTEM_CALL_ALIAS(socketpair);
IMPACT_SYSTEM_CALL_ALIAS(inotify_init);
IMPACT_SYSTEM_CALL_ALIAS(inotify_init1);
IMPACT_SYSTEM_CALL_ALIAS(epoll_create);
IMPACT_SYSTEM_CALL_ALIAS(epoll_create1);
IMPACT_SYSTEM_CALL_ALIAS(epoll_ctl);
IMPACT_SYSTEM_CALL_ALIAS(dup);
IMPACT_SYSTEM_CALL_ALIAS(dup2);
IMPACT_SYSTEM_CALL_ALIAS(dup3);
IMPACT_SYSTEM_CALL_ALIAS(close);
IMPACT_SYSTEM_CALL_ALIAS(close_range);

IMPACT_SYSTEM_CALL(eventfd, unsigned Count) { return impact_eventfd(Count, 0); }

IMPACT_SYSTEM_CALL(eventfd2, unsigned Count, int Flags) {
  return impact_eventfd(Count, Flags);
}

IMPACT_SYSTEM_CALL(signalfd4, int Old, const void *Mask, size_t Size,
                   int Flags) {
  return noteNewFile(realSyscall(SYS_signalfd4, Old, Mask, Size, Flags),
                     Reach::Unknown);
}

IMPACT_SYSTEM_CALL(signalfd, int Old, const void *Mask, size_t Size) {
  return systemCall_signalfd4(Old, Mask, Size, 0);
}
