#include "entry/interceptors/Readiness.h"

#include "engine/Events.h"
#include "entry/interceptors/Descriptors.h"
#include "impact/format/Hash.h"

namespace impact::rt {
namespace {

/// By a hash of an epoll set and a member's data. The high half of an entry is
/// the descriptor of the latest such member, and the low half is the channel
/// that its events acquire from. If members with different channels share an
/// entry, it has AnyChannel.
constinit uint64_t EpollMembers[1 << 14];

uint64_t &entryFor(int Set, uint64_t Data) {
  return EpollMembers[format::combine(recordedFile(Set).Channel, Data) %
                      (sizeof EpollMembers / sizeof *EpollMembers)];
}

/// An input names a member of an epoll set by its descriptor, since its data
/// may be an address. While the input log is on, these map the data to the
/// descriptor, and back.
constinit struct {
  HashMap<int> Descriptors;
  HashMap<uint64_t> Data;
} EpollNames;

uint64_t keyInSet(int Set, uint64_t Name) {
  return format::combine(recordedFile(Set).Channel, Name) | 1;
}

uint32_t channelOfReadiness(int Descriptor) {
  OpenFile File = recordedFile(Descriptor);
  if (File.IsNetworkSocket)
    return NetworkChannel;
  return File.Channel == 0 || File.IsEpollSet ? AnyChannel : File.Channel;
}

void acquireFrom(Task &Self, uintptr_t Channel) {
  orderSilently(Self, Action::Acquire, Channel);
  orderSilently(Self, Action::Acquire, UnknownChannel);
}

} // namespace

Operation pollOperation(Task &Self) {
  Operation Made =
      operationOn(Self, Action::Receive, reinterpret_cast<void *>(PollChannel));
  Made.Object = 0;
  return Made;
}

void acquireFromReady(Task &Self, int Descriptor) {
  acquireFrom(Self, channelOfReadiness(Descriptor));
}

void noteEpollMember(int Set, int Member, uint64_t Data) {
  if (Task *Self = Inputs.isOn() ? enterRuntime() : nullptr) {
    BusyScope Busy(*Self);
    EpollNames.Descriptors[keyInSet(Set, Data)] = Member;
    EpollNames.Data[keyInSet(Set, Member)] = Data;
  }
  uint32_t Channel = channelOfReadiness(Member);
  uint64_t &Entry = entryFor(Set, Data);
  for (uint64_t Old = loadRelaxed(Entry);;) {
    auto OldChannel = static_cast<uint32_t>(Old);
    bool IsShared = OldChannel == AnyChannel ||
                    (OldChannel != Channel &&
                     OldChannel == channelOfReadiness(int(Old >> 32)));
    if (compareExchange(Entry, Old,
                        uint64_t(Member) << 32 |
                            (IsShared ? AnyChannel : Channel)))
      return;
  }
}

void acquireFromEpollMember(Task &Self, int Set, uint64_t Data) {
  auto Channel = static_cast<uint32_t>(loadRelaxed(entryFor(Set, Data)));
  acquireFrom(Self, Channel ? Channel : AnyChannel);
  // epoll_ctl sends on the set's own channel.
  if (uint32_t Own = recordedFile(Set).Channel)
    orderSilently(Self, Action::Acquire, Own);
}

void describePollEntries(InputData &Data, pollfd *Entries, size_t Count) {
  struct Ready {
    uint32_t Index, Events;
  };
  if (Data.Result < 0)
    return;
  for (uint32_t Index = 0; Index < Count; ++Index)
    if (Ready Each{Index, uint16_t(Entries[Index].revents)}; Data.saved())
      Entries[Index].revents = 0;
    else if (Each.Events)
      Data.value(Each);
  for (long Left = Data.saved() ? Data.Result : 0; Left > 0; --Left) {
    Ready Each{UINT32_MAX};
    Data.value(Each);
    if (Each.Index < Count)
      Entries[Each.Index].revents = static_cast<short>(Each.Events);
  }
}

void describeEpollEvent(InputData &Data, int Set, epoll_event &Ready) {
  struct {
    int32_t Member;
    uint32_t Events;
    /// For a member that was added unseen.
    uint64_t Data;
  } Named{};
  if (!Data.saved()) {
    const int *Member =
        EpollNames.Descriptors.find(keyInSet(Set, Ready.data.u64));
    Named = {Member ? *Member : -1, Ready.events, Ready.data.u64};
    return Data.value(Named);
  }
  Data.value(Named);
  const uint64_t *Current = EpollNames.Data.find(keyInSet(Set, Named.Member));
  Ready.events = Named.Events;
  Ready.data.u64 = Current ? *Current : Named.Data;
}

} // namespace impact::rt
