#include "entry/interceptors/Readiness.h"

#include "engine/Events.h"
#include "entry/interceptors/Descriptors.h"
#include "impact/format/Hash.h"

namespace impact::rt {
namespace {

/// The latest member whose set and data hash to this entry, above the channel
/// that its events acquire from. Where members with different channels meet,
/// that is AnyChannel.
constinit uint64_t EpollMembers[1 << 14];

uint64_t &entryFor(int Set, uint64_t Data) {
  return EpollMembers[format::combine(recordedFile(Set).Channel, Data) %
                      (sizeof EpollMembers / sizeof *EpollMembers)];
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

} // namespace impact::rt
