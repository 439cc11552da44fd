#include "entry/startup/Channel.h"

#include "entry/startup/StartupState.h"
#include "impact/format/Channel.h"
#include "model/Modules.h"
#include "observe/Observers.h"
#include "observe/Trace.h"
#include "observe/report/Report.h"
#include "platform/Fatal.h"

#include <cstring>
#include <sys/mman.h>

namespace impact::rt {
namespace {

void handOutEvidence(format::ChannelMemory &Memory) {
  Startup.Channel = &Memory;
#define IMPACT_PART(Name) {Memory.Name, Memory.Name##Count}
  Contexts.Nodes = IMPACT_PART(Contexts);
  Tasks.Records = IMPACT_PART(Threads);
  RunTrace = {&Memory.Run, IMPACT_PART(Events), IMPACT_PART(Choices),
              IMPACT_PART(Text)};
  Reports.Findings = IMPACT_PART(Findings);
  Reports.Parties = IMPACT_PART(Parties);
  observer<RaceDetector>().Predictions = IMPACT_PART(Races);
  observer<BehaviourRecorder>().Recorded = IMPACT_PART(Behaviours);
#undef IMPACT_PART
}

void sendFailure(const char *Reason) {
  // Keep the reason from getting offset 0, which means that nothing has failed.
  Startup.Channel->TextCount = max(Startup.Channel->TextCount, 1U);
  Startup.Channel->Run.Failure = RunTrace.storeText(Reason);
}

} // namespace

void attachChannel(int Descriptor) {
  long Start =
      systemCall(SYS_mmap, 0, format::ChannelBytes, PROT_READ | PROT_WRITE,
                 MAP_SHARED | MAP_NORESERVE, Descriptor, 0);
  auto *Shared = reinterpret_cast<format::ChannelMemory *>(Start);
  if (Start < 0 || Shared->Magic != format::ChannelMagic)
    return;
  systemCall(SYS_close, Descriptor);
  // Another process under the same launcher may have attached first.
  if (uint32_t Nobody = 0;
      !compareExchange(Shared->Attached, Nobody, format::ChannelVersion))
    return;
  if (Shared->Version != format::ChannelVersion)
    exitProcess(2);
  systemCall(SYS_madvise, Start, format::ChannelBytes, MADV_DONTDUMP);
  handOutEvidence(*Shared);
  redirectFailures(sendFailure);
  Settings.Driven = Settings.Searching = true;
}

void usePrivateChannel() {
  handOutEvidence(
      *static_cast<format::ChannelMemory *>(reserve(format::ChannelBytes)));
}

void leaveChannel() {
  Settings.Searching = false;
  if (!exchange(Settings.Driven, false))
    return;
  const format::ChannelMemory &Shared = *Startup.Channel;
  usePrivateChannel();
  redirectFailures(nullptr);
  Contexts.usePlan({});
  // Copying is safe while the parent runs: it appends, but never changes what
  // the child refers to.
#define IMPACT_COPY(Name)                                                      \
  Startup.Channel->Name##Count = loadAcquire(Shared.Name##Count);              \
  memcpy(Startup.Channel->Name, Shared.Name,                                   \
         Startup.Channel->Name##Count * sizeof *Shared.Name)
  IMPACT_COPY(Contexts);
  IMPACT_COPY(Threads);
  IMPACT_COPY(Text);
#undef IMPACT_COPY
}

PlanView beginPlannedRun() {
  format::ChannelMemory &Memory = *Startup.Channel;
  Memory.Run.Process = static_cast<int32_t>(systemCall(SYS_getpid));
  Memory.Text[0] = 0;
  Memory.TextCount = 1;
  Memory.HoldOutcomesCount = min(Memory.HoldsCount, format::MaxHolds);
  for (uint32_t Index = 0; Index < Memory.HoldOutcomesCount; ++Index)
    Memory.HoldOutcomes[Index] = {};
#define IMPACT_PART(Name)                                                      \
  { Memory.Name, Memory.Name##Count }
  return {.RacySites = IMPACT_PART(RacySites),
          .Holds = {Memory.Holds, Memory.HoldOutcomesCount},
          .HoldOutcomes = Memory.HoldOutcomes,
          .ScriptThreads = IMPACT_PART(ScriptThreads),
          .ScriptSteps = IMPACT_PART(ScriptSteps),
          .ScriptPrerequisites = IMPACT_PART(ScriptPrerequisites),
          .Followed = {&Memory.Run.DivergedStep, &Memory.Run.DivergedAt},
          .Choices = IMPACT_PART(PlannedChoices)};
#undef IMPACT_PART
}

TextView plannedOptions() {
  return {Startup.Channel->Options, Startup.Channel->OptionsCount};
}

void sendSiteTable(const format::SiteTable &Table) {
  Locked Guard(modulesLock());
  // An earlier run may have loaded the same library.
  for (uint32_t Offset = 0; !isInExecutable(addressOf(&Table)) &&
                            Offset < Startup.Channel->SiteTablesCount;) {
    const auto *Sent = reinterpret_cast<const format::SiteTable *>(
        Startup.Channel->SiteTables + Offset);
    if (Sent->Hash == Table.Hash)
      return;
    Offset += max(Sent->Size, 8U);
  }
  uint32_t Start = Startup.Channel->SiteTablesCount;
  if (Start + size_t{Table.Size} > sizeof Startup.Channel->SiteTables)
    return;
  memcpy(Startup.Channel->SiteTables + Start, &Table, Table.Size);
  storeRelease(Startup.Channel->SiteTablesCount, Start + Table.Size);
}

} // namespace impact::rt
