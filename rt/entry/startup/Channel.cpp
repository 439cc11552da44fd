#include "entry/startup/Channel.h"

#include "entry/startup/StartupState.h"
#include "impact/format/Channel.h"
#include "model/DriverLink.h"
#include "model/Modules.h"
#include "observe/Observers.h"
#include "observe/Trace.h"
#include "observe/report/Report.h"
#include "platform/Fatal.h"
#include "platform/Limits.h"

#include <cstring>
#include <sys/mman.h>
#include <sys/prctl.h>

namespace impact::rt {
namespace {

/// The end of the text is kept free for the reason of a failure.
constexpr uint32_t FailureBytes = 1 << 14;

void handOutEvidence(const format::ChannelMemory &Memory) {
  Startup.Channel = Memory;
  Contexts.Nodes = Memory.Contexts;
  Tasks.Records = Memory.Threads;
  RunTrace = {
      &Memory.Header->Run,
      Memory.Events,
      Memory.Choices,
      Memory.Steps,
      Memory.StepClocks,
      SharedArray(Memory.Text).limitedTo(Memory.Text.Capacity - FailureBytes)};
  Reports.Findings = Memory.Findings;
  Reports.Parties = Memory.Parties;
  Reports.Blocked = Memory.Blocked;
  Reports.Excused = &Memory.Header->Excused;
  observer<RaceDetector>().Predictions = Memory.Races;
  observer<BehaviourRecorder>().Recorded = Memory.Behaviours;
}

void sendFailure(const char *Reason) {
  format::Channel &Header = *Driver.Header;
  // A child that has outlived its run must not fail the next one.
  if (Driver.Process != 0 && !Driver.isLinked())
    return;
  // Keep the reason from getting offset 0, which means that nothing has failed.
  if (Header.TextCount == 0)
    Header.TextCount = 1;
  SharedArray Text(format::layOutChannel(&Header, 0).Text);
  size_t Size = strnlen(Reason, FailureBytes - 1);
  if (char *Copy = Text.claim(Size + 1)) {
    memcpy(Copy, Reason, Size);
    Copy[Size] = 0;
    Header.Run.Failure = Copy - Text.begin();
  }
}

void sendWarning(const char *Text) {
  size_t Size = strlen(Text);
  if (char *Line = SharedArray(Startup.Channel.Warnings).claim(Size + 1)) {
    memcpy(Line, Text, Size + 1);
    Line[Size] = '\n';
  }
}

template <typename T> Span<const T> itemsOf(format::ChannelArray<T> Part) {
  return {Part.Items, *Part.Count};
}

template <typename T>
void copyItems(format::ChannelArray<T> From, format::ChannelArray<T> To) {
  *To.Count = loadAcquire(*From.Count);
  memcpy(To.Items, From.Items, *To.Count * sizeof(T));
}

void reserveChannel(unsigned Halvings) {
  handOutEvidence(
      format::layOutChannel(reserve(format::channelBytes(Halvings)), Halvings));
  Startup.Channel.Header->Halvings = Halvings;
}

format::ChannelMemory driversMemory() {
  return format::layOutChannel(Driver.Header, Driver.Header->Halvings);
}

/// Tells apart the processes that run one program by the order of their starts.
format::ProcessName nameOfStartedProcess(const char *Path) {
  const char *Slash = strrchr(Path, '/'), *Name = Slash ? Slash + 1 : Path;
  auto Program = static_cast<uint32_t>(format::hashBytes(Name, strlen(Name)));
  SharedArray Started(driversMemory().Programs);
  uint32_t *Own = Started.claim(), Rank = 0;
  if (Own)
    storeRelease(*Own, Program);
  for (const uint32_t *Each = Started.begin(); Own && Each != Own; ++Each)
    Rank += loadAcquire(*Each) == Program;
  return format::combine(Program, Rank) | 1;
}

/// Yama otherwise lets only an ancestor attach.
void allowDriversDebugger() {
  if (Driver.has(&format::RunSetup::AttachesDebugger))
    systemCall(SYS_prctl, PR_SET_PTRACER, PR_SET_PTRACER_ANY);
}

} // namespace

void attachChannel(int Descriptor, const char *ProgramPath) {
  // The header and room for a failure come first, in case the rest does not
  // fit.
  constexpr size_t FirstBytes = 2 * size_t{FailureBytes};
  long Start = systemCall(SYS_mmap, 0, FirstBytes, PROT_READ | PROT_WRITE,
                          MAP_SHARED | MAP_NORESERVE, Descriptor, 0);
  auto *Shared = reinterpret_cast<format::Channel *>(Start);
  if (Start < 0 || Shared->Magic != format::ChannelMagic)
    return;
  systemCall(SYS_close, Descriptor);
  uint32_t Nobody = 0;
  bool IsFirst =
      compareExchange(Shared->Attached, Nobody, format::ChannelVersion);
  if (Shared->Version != format::ChannelVersion)
    return IsFirst ? exitProcess(2) : void();
  Driver.Header = Shared;
  Driver.RunId = Shared->Setup.RunId;
  redirectMessages({sendFailure, IsFirst ? sendWarning : nullptr});

  size_t Bytes = format::channelBytes(Shared->Halvings);
  Start = systemCall(SYS_mremap, Start, FirstBytes, Bytes, MREMAP_MAYMOVE);
  if (Start < 0)
    giveUpForAddressSpace();
  systemCall(SYS_madvise, Start, Bytes, MADV_DONTDUMP);
  countAddressSpace(Bytes);
  Driver.Header = reinterpret_cast<format::Channel *>(Start);
  format::ChannelMemory Memory = driversMemory();
  Driver.Inputs = Memory.Inputs;
  Driver.InputBytes = Memory.InputBytes;
  Driver.SocketFiles = Memory.SocketFiles;
  Driver.Variables = Memory.Variables;
  Driver.OtherText = Memory.OtherText;
  Driver.OtherFrames = Memory.OtherFrames;
  if (!IsFirst) {
    Driver.Process = nameOfStartedProcess(ProgramPath);
    return;
  }
  handOutEvidence(Memory);
  Settings.Driven = Settings.Searching = true;
}

void usePrivateChannel() {
  reserveChannel(
      format::halvingsToFit(format::channelShare(addressSpaceLimit())));
}

void leaveChannel(format::ProcessName Name) {
  Driver.Process = Name;
  Driver.IsForked = true;
  allowDriversDebugger();
  Settings.Searching = false;
  if (!exchange(Settings.Driven, false))
    return;
  format::ChannelMemory Shared = Startup.Channel;
  reserveChannel(Shared.Header->Halvings);
  // If Impact gives up in the child, it must tell the driver directly. The
  // parent would take exit status 2 for the program's own.
  redirectMessages({sendFailure, nullptr});
  Contexts.usePlan({});
  // Copying is safe while the parent runs: it appends, but never changes what
  // the child refers to.
  copyItems(Shared.Contexts, Startup.Channel.Contexts);
  copyItems(Shared.Threads, Startup.Channel.Threads);
  copyItems(Shared.Text, Startup.Channel.Text);
}

PlanView beginPlannedRun() {
  const format::ChannelMemory &Memory = Startup.Channel;
  format::RunSummary &Run = Memory.Header->Run;
  Run.Process = static_cast<int32_t>(systemCall(SYS_getpid));
  if (Settings.Driven) {
    Driver.RunId = Memory.Header->Setup.RunId;
    Driver.StopAt = Memory.Header->Setup.StopAt;
  }
  allowDriversDebugger();
  Memory.Text.Items[0] = 0;
  *Memory.Text.Count = 1;
  uint32_t Holds = min(*Memory.Holds.Count, format::MaxHolds);
  *Memory.HoldOutcomes.Count = Holds;
  for (uint32_t Index = 0; Index < Holds; ++Index)
    Memory.HoldOutcomes.Items[Index] = {};
  return {.RacySites = itemsOf(Memory.RacySites),
          .Holds = {Memory.Holds.Items, Holds},
          .HoldOutcomes = Memory.HoldOutcomes.Items,
          .WeakReads = itemsOf(Memory.WeakReads),
          .ScriptThreads = itemsOf(Memory.ScriptThreads),
          .ScriptSteps = itemsOf(Memory.ScriptSteps),
          .ScriptPrerequisites = itemsOf(Memory.ScriptPrerequisites),
          .Followed = {&Run.DivergedStep, &Run.DivergedAt},
          .Choices = itemsOf(Memory.PlannedChoices),
          .Enumeration = {
              *Memory.Enumeration.Count ? Memory.Enumeration.Items : nullptr,
              itemsOf(Memory.PlannedSteps), itemsOf(Memory.KnownLoops),
              itemsOf(Memory.PostponedSteps), Memory.Steps, Memory.StepClocks,
              &Run.Enumerated}};
}

TextView plannedOptions() {
  if (!Driver.Header)
    return {"", 0};
  format::ChannelArray<char> Text = driversMemory().Options;
  return {Text.Items, *Text.Count};
}

void sendSiteTable(const format::SiteTable &Table) {
  Locked Guard(modulesLock());
  SharedArray Tables(Startup.Channel.SiteTables);
  uint32_t Start = Tables.size();
  // An earlier run may have loaded the same library.
  for (uint32_t Offset = 0;
       !isInExecutable(addressOf(&Table)) && Offset < Start;) {
    const auto *Sent =
        reinterpret_cast<const format::SiteTable *>(&Tables[Offset]);
    if (Sent->Hash == Table.Hash)
      return;
    Offset += max(Sent->Size, 8U);
  }
  if (Start + size_t{Table.Size} > Tables.capacity())
    giveUp("the program's site tables do not fit in the memory that it shares "
           "with the driver; raise or lift ulimit -v and ulimit -f");
  memcpy(&Tables[Start], &Table, Table.Size);
  storeRelease(*Startup.Channel.SiteTables.Count, Start + Table.Size);
}

} // namespace impact::rt
