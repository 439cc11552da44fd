// What the runtime knows of file descriptors: which belong together, for
// happens-before, and whether anything outside the process can make them ready.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_DESCRIPTORS_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_DESCRIPTORS_H

#include "engine/execution/VirtualClock.h"
#include "model/Operation.h"
#include "model/TaskTable.h"
#include "platform/FunctionRef.h"

#include <poll.h>
#include <sys/socket.h>

namespace impact::rt {

// Channels are the objects of Send and Receive. No memory has their addresses.
/// Every send releases into it, and a wait on several descriptors acquires it.
inline constexpr uintptr_t AnyChannel = 0x1000;
/// For sends on descriptors whose other end is unknown; every receive sees it.
inline constexpr uintptr_t UnknownChannel = 0x1001;
/// Logging orders nothing.
inline constexpr uintptr_t OutputChannel = 0x1002;
inline constexpr uintptr_t SignalChannel = 0x1003;

/// A Socket may turn out to be Inside, in serial mode.
enum class Reach : uint8_t { Unknown, Socket, Inside };

struct DescriptorState {
  /// 0 if unknown.
  uint32_t Channel;
  Reach Peers;
  VirtualTimer *Timer;
};

void disarmTimer(VirtualTimer &Timer);

/// Null for a descriptor beyond the table.
DescriptorState *findDescriptor(int Descriptor);
/// Notes a new descriptor, if it is one, and returns it.
int noteDescriptor(int Descriptor, Reach Peers);
/// Likewise for what dup() has returned.
int noteCopy(int Original, int Copy);
bool isInside(int Descriptor);
bool mayLeadInside(int Descriptor);
/// The program sends or connects to this address, if it is not null.
void notePeer(const sockaddr *Peer, socklen_t Size);
/// Notes what accept() has returned, and returns it.
int noteAccepted(int Socket);
/// Sends what TCP holds back in real time, while a virtual timeout would pass.
void pushPending(int Descriptor);
bool isReady(int Descriptor, short Events);

/// A Send or Receive. A negative descriptor stands for several.
Operation channelOperation(Task &Self, Action What, int Descriptor);
void commitTransfer(Task &Self, Operation &Transfer);
/// Whether the engine must do the waiting for a call with these MSG_ flags.
bool isBlocking(int Descriptor, int Flags);
/// Returns false, with errno set and the transfer committed as failed, if the
/// wait ended some other way.
bool awaitDescriptor(Task &Self, Operation &Transfer, int Descriptor,
                     uint64_t Due = Never);
/// A Receive that leaves the reading to the caller. It is made only if the
/// engine must do the waiting, and `IsBuffered` returns false.
void awaitInput(Task &Self, int Descriptor, FunctionRef<bool()> IsBuffered);
void announceSend(Task &Self, int Descriptor);

} // namespace impact::rt

#endif
