#include "entry/interceptors/Descriptors.h"

#include "entry/interceptors/Interceptor.h"
#include "entry/interceptors/Timers.h"

#include <sys/epoll.h>

namespace impact::rt {
namespace {

constexpr int KnownDescriptors = 1 << 16;
constexpr uint32_t FirstChannel = 0x1010, ChannelCount = 1 << 16;

constinit struct {
  uint32_t ChannelsMade;
  DescriptorState States[KnownDescriptors];
} Descriptors{};

int notePair(int Result, const int *Ends) {
  if (Result == 0 && findDescriptor(Ends[0]) && findDescriptor(Ends[1]))
    *findDescriptor(Ends[1]) =
        *findDescriptor(noteDescriptor(Ends[0], Reach::Inside));
  return Result;
}

} // namespace

int noteCopy(int Original, int Copy) {
  if (DescriptorState *State = findDescriptor(Copy))
    *State = findDescriptor(Original) ? *findDescriptor(Original)
                                      : DescriptorState{};
  return Copy;
}

DescriptorState *findDescriptor(int Descriptor) {
  return Descriptor >= 0 && Descriptor < KnownDescriptors
             ? &Descriptors.States[Descriptor]
             : nullptr;
}

int noteDescriptor(int Descriptor, Reach Peers) {
  if (DescriptorState *State = findDescriptor(Descriptor))
    *State = {Peers == Reach::Inside
                  ? FirstChannel +
                        fetchAdd(Descriptors.ChannelsMade, 1) % ChannelCount
                  : 0,
              Peers, nullptr};
  return Descriptor;
}

bool isInside(int Descriptor) {
  const DescriptorState *State = findDescriptor(Descriptor);
  return State && State->Peers == Reach::Inside;
}

bool mayLeadInside(int Descriptor) {
  const DescriptorState *State = findDescriptor(Descriptor);
  return State && State->Peers != Reach::Unknown;
}

bool isReady(int Descriptor, short Events) {
  pollfd Entry{Descriptor, Events, 0};
  return systemCall(SYS_poll, &Entry, 1, 0) != 0;
}

Operation channelOperation(Task &Self, Action What, int Descriptor) {
  const DescriptorState *State = findDescriptor(Descriptor);
  uintptr_t Channel = State ? State->Channel : 0;
  if (Channel == 0)
    Channel = What == Action::Receive              ? AnyChannel
              : Descriptor == 1 || Descriptor == 2 ? OutputChannel
                                                   : UnknownChannel;
  Operation Made = operationOn(Self, What, reinterpret_cast<void *>(Channel));
  if (Descriptor < 0)
    Made.Object = 0;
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
  return noteDescriptor(REAL(eventfd)(Count, Flags), Reach::Inside);
}

IMPACT_INTERCEPTOR(int, epoll_create, int Size) {
  return noteDescriptor(REAL(epoll_create)(Size), Reach::Inside);
}

IMPACT_INTERCEPTOR(int, epoll_create1, int Flags) {
  return noteDescriptor(REAL(epoll_create1)(Flags), Reach::Inside);
}

IMPACT_INTERCEPTOR(int, epoll_ctl, int Set, int Command, int Descriptor,
                   epoll_event *Interest) {
  if (Task *Self = enterRuntime())
    announceSend(*Self, Set);
  if (Command == EPOLL_CTL_ADD && !isInside(Descriptor) && findDescriptor(Set))
    findDescriptor(Set)->Peers = Reach::Unknown;
  return REAL(epoll_ctl)(Set, Command, Descriptor, Interest);
}

IMPACT_INTERCEPTOR(int, dup, int Original) {
  return noteCopy(Original, REAL(dup)(Original));
}

IMPACT_INTERCEPTOR(int, dup2, int Original, int Copy) {
  return noteCopy(Original, REAL(dup2)(Original, Copy));
}

IMPACT_INTERCEPTOR(int, dup3, int Original, int Copy, int Flags) {
  return noteCopy(Original, REAL(dup3)(Original, Copy, Flags));
}

IMPACT_INTERCEPTOR(int, close, int Descriptor) {
  // A close counts as a send, since the other end sees the end of the stream.
  if (Task *Self = enterRuntime()) {
    announceSend(*Self, Descriptor);
    if (DescriptorState *State = findDescriptor(Descriptor);
        State && State->Timer)
      disarmTimer(*State->Timer);
  }
  return REAL(close)(noteDescriptor(Descriptor, Reach::Unknown));
}
