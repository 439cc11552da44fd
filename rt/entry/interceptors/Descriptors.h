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

// A channel is the object of Send and Receive events. It is a small number that
// is no valid address.

/// Every send also releases into this channel, and a wait on several
/// descriptors acquires from it.
inline constexpr uintptr_t AnyChannel = 0x1000;
/// For sends on descriptors whose other end is unknown; every receive sees it.
inline constexpr uintptr_t UnknownChannel = 0x1001;
/// For standard output and error. Nothing acquires from it, so that logging
/// does not order tasks.
inline constexpr uintptr_t OutputChannel = 0x1002;
inline constexpr uintptr_t SignalChannel = 0x1003;

/// Where a descriptor's other end is. Inside means within this process. In
/// serial mode, a Socket becomes Inside once its peer is known to be.
enum class Reach : uint8_t { Unknown, Socket, Inside };

struct DescriptorState {
  /// 0 if unknown.
  uint32_t Channel;
  Reach Peers;
  VirtualTimer *Timer;
};

/// Null for a descriptor beyond the table.
DescriptorState *findDescriptor(int Descriptor);
/// Notes a new descriptor, if it is one, and returns it.
int noteDescriptor(int Descriptor, Reach Peers);
/// Likewise for what dup() has returned.
int noteCopy(int Original, int Copy);
bool isInside(int Descriptor);
bool mayLeadInside(int Descriptor);
/// Notes that the program sends or connects to this address, which may be null.
void notePeer(const sockaddr *Peer, socklen_t Size);
/// Notes what accept() has returned, and returns it.
int noteAccepted(int Socket);
/// Makes TCP send at once what it has held back. Nagle's delay takes real time,
/// during which a virtual timeout would expire.
void flushTcp(int Descriptor);
bool isReady(int Descriptor, short Events);

/// Makes a Send or Receive operation. A negative descriptor stands for several.
Operation channelOperation(Task &Self, Action What, int Descriptor);
void commitTransfer(Task &Self, Operation &Transfer);
/// Whether the engine must do the waiting for a call with these MSG_ flags.
bool isBlocking(int Descriptor, int Flags);
/// Approaches the transfer, and waits until the descriptor is ready. If the
/// wait ends another way, it commits the transfer as failed, sets errno and
/// returns false.
bool awaitDescriptor(Task &Self, Operation &Transfer, int Descriptor,
                     uint64_t Due = Never);
/// Waits for input with a Receive event, and leaves the reading to the caller.
/// Does nothing unless the engine must do the waiting and `IsBuffered` returns
/// false.
void awaitInput(Task &Self, int Descriptor, FunctionRef<bool()> IsBuffered);
void announceSend(Task &Self, int Descriptor);

} // namespace impact::rt

#endif
