// The events of calls on file descriptors.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_DESCRIPTORS_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_DESCRIPTORS_H

#include "entry/interceptors/OpenFiles.h"
#include "model/Operation.h"
#include "model/TaskTable.h"

namespace impact::rt {

// A channel is the object of Send and Receive events. It is a small number that
// is no valid address.

/// Every send also releases into this channel. A receive acquires from it if
/// the sender is unknown.
inline constexpr uintptr_t AnyChannel = 0x1000;
/// For sends on descriptors whose other end is unknown; every receive sees it.
inline constexpr uintptr_t UnknownChannel = 0x1001;
// 0x1002 is OutputChannel, in model/Operation.h.
inline constexpr uintptr_t SignalChannel = 0x1003;
/// Orders the calls on all network sockets, since it is not known which two are
/// connected. Their events name AnyChannel and UnknownChannel.
inline constexpr uintptr_t NetworkChannel = 0x1004;
/// Nothing releases into it. See Readiness.h.
inline constexpr uintptr_t PollChannel = 0x1005;

/// Makes a Send or Receive operation, on the channel that the descriptor's
/// record names. A negative descriptor stands for several.
Operation channelOperation(Task &Self, Action What, int Descriptor);
void commitTransfer(Task &Self, Operation &Transfer);
/// Makes a Send event that does not wait.
void announceSend(Task &Self, int Descriptor);

/// Call it just before the descriptors are closed. A close counts as a send,
/// since the other end sees the end of the stream.
void announceClose(DescriptorRange Closing);

} // namespace impact::rt

#endif
