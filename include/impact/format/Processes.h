// The parts of the channel that all processes of a run share. The rest belongs
// to the one that is searched, which is the first to attach.
#ifndef IMPACT_FORMAT_PROCESSES_H
#define IMPACT_FORMAT_PROCESSES_H

#include "impact/format/Evidence.h"
#include "impact/format/Input.h"
#include "impact/format/Plan.h"

namespace impact::format {

/// What the driver tells the processes.
struct RunSetup {
  /// Differs for each run, so that a process which has outlived its run leaves
  /// the next one alone.
  uint32_t RunId;
  /// The program is a server, and the driver starts and ends it.
  bool HasClient;
  /// The client has been started, and has not yet ended.
  bool ClientRuns;
  /// The channel's inputs are those of a saved run, and none is recorded.
  bool RepeatsIds;
  /// They hold more than IDs, so calls to the outside are not made for real.
  bool RepeatsCalls;
  /// The driver starts a debugger for a process that asks for one.
  bool AttachesDebugger;
  /// A debugger is to stop where the searched process exits, or comes to the
  /// end of the saved run.
  bool StopsAtEnd;
  /// The virtual time of the saved run's last event.
  uint64_t SavedDuration;
  /// A debugger is to stop at this traced event, unless its Where is 0.
  EventMatch StopAt;
};

/// What the processes tell the driver.
struct SharedSummary {
  enum : uint32_t {
    /// A socket has begun to listen; or could not, as its address was taken.
    Listens = 1,
    AddressInUse = 2,
    /// Something outside has had a say in the run, beyond its IDs. If not, the
    /// other inputs are of no use: a replay can make those calls for real.
    HadOutsideInput = 4,
    /// The inputs stop early: see the option max_input.
    InputsTruncated = 8,
    /// A replay has done all that was saved, and would now wait for ever.
    ReachedEnd = 16,
    /// A process other than the searched one has started a thread.
    OtherHasThreads = 32,
  };
  uint32_t Flags;
  /// Grows while no thread of the searched process has anything to do.
  uint32_t IdleWaits;
  /// The ID of a process that waits for a debugger, or 0.
  int32_t AwaitsDebugger;

  // For a replay. An input is named by 1 + its index, or 0 for none.

  uint32_t SendsRepeated;
  /// The first send whose bytes were not the saved ones, and the new bytes.
  uint32_t ChangedSend, ChangedSize;
  char ChangedBytes[256];
  /// The first input in whose place a thread made another call, and that call.
  uint32_t UnusedInput;
  int32_t OtherDescriptor;
  InputKind OtherKind;
};

/// The first finding of a process other than the searched one. That process may
/// be another program, so its stacks come as text.
struct OtherFinding {
  enum : uint32_t { None, BeingWritten, Written };
  uint32_t State;
  FindingKind Kind;
  /// The searched process had made no finding by then.
  uint8_t IsFirst;
  /// As RunSummary::Hurried, for its own process.
  uint8_t Hurried;
  /// Offset of the report in the channel's OtherText.
  uint32_t Text;
};

/// One context of the stack of such a finding's party. Each stack starts with
/// the innermost.
struct OtherFrame {
  uint64_t Site;
  /// Offsets in OtherText.
  uint32_t File, Function;
  uint32_t Line;
  ThreadIndex Thread;
  uint32_t Party;
  Action What;
  uint8_t InSystemHeader;
};

} // namespace impact::format

#endif
