#include "exec/SharedChannel.h"

#include "model/OptionSyntax.h"
#include "support/Status.h"

#include <fcntl.h>
#include <sys/mman.h>

#include <algorithm>

namespace impact {

SharedChannel::~SharedChannel() {
  if (Memory)
    munmap(Memory, format::ChannelBytes);
}

absl::Status SharedChannel::open() {
  File = Descriptor(
      memfd_create("impact-channel", MFD_CLOEXEC | MFD_ALLOW_SEALING));
  void *Mapped = MAP_FAILED;
  if (File && ftruncate(File.get(), format::ChannelBytes) == 0)
    Mapped = mmap(nullptr, format::ChannelBytes, PROT_READ | PROT_WRITE,
                  MAP_SHARED | MAP_NORESERVE, File.get(), 0);
  if (Mapped == MAP_FAILED)
    return failure("cannot share memory with the program: ",
                   std::strerror(errno), "; lift ulimit -v, -f and -n");
  fcntl(File.get(), F_ADD_SEALS, F_SEAL_SHRINK);
  Memory = static_cast<format::ChannelMemory *>(Mapped);
  detach();
  return absl::OkStatus();
}

void SharedChannel::detach() {
  static_cast<format::Channel &>(*Memory) = {};
  Memory->Magic = format::ChannelMagic;
  Memory->Version = format::ChannelVersion;
  ServerTableBytes = 0;
}

template <typename Source, typename Element, size_t Capacity>
static absl::Status putArray(const char *Name, const Source &From,
                             Element (&To)[Capacity], uint32_t &Count) {
  if (From.size() > Capacity)
    return failure("a run's plan has ", From.size(), " ", Name,
                   ", and the limit is ", Capacity, "; use a smaller test");
  std::copy(From.begin(), From.end(), To);
  Count = From.size();
  return absl::OkStatus();
}

absl::Status SharedChannel::prepare(const Plan &Next) {
  format::ChannelMemory &To = *Memory;
  To.Magic = format::ChannelMagic;
  To.Run = {};
#define IMPACT_CLEAR(Name, Element, Capacity) To.Name##Count = 0;
  IMPACT_EVIDENCE_ARRAYS(IMPACT_CLEAR)
#undef IMPACT_CLEAR
  // Keep the fork server's tables. Those of libraries that a run loads are
  // appended by each run anew.
  To.SiteTablesCount = ServerTableBytes;

  absl::Status Result =
      putArray("bytes of options", joinRuntimeOptions(Next.Options.toText()),
               To.Options, To.OptionsCount);
  Result.Update(
      putArray("racy sites", Next.RacySites, To.RacySites, To.RacySitesCount));
  Result.Update(putArray("holds", Next.Holds, To.Holds, To.HoldsCount));
  Result.Update(putArray("choices", Next.Choices, To.PlannedChoices,
                         To.PlannedChoicesCount));
  Result.Update(putArray("threads", Next.Follow.Threads, To.ScriptThreads,
                         To.ScriptThreadsCount));
  Result.Update(putArray("steps", Next.Follow.Steps, To.ScriptSteps,
                         To.ScriptStepsCount));
  Result.Update(putArray("constraints", Next.Follow.Prerequisites,
                         To.ScriptPrerequisites, To.ScriptPrerequisitesCount));
  return Result;
}

std::string_view SharedChannel::siteTables() const {
  size_t Count = Memory->SiteTablesCount;
  return {Memory->SiteTables, Count <= sizeof Memory->SiteTables ? Count : 0};
}

absl::Status SharedChannel::readServerTables(Program &Known) {
  ServerTableBytes = siteTables().size();
  return Known.addSiteTables(siteTables());
}

template <typename Result, typename Element, size_t Capacity>
static void getArray(const Element (&From)[Capacity], uint32_t Count,
                     Result &To) {
  To.assign(From, From + std::min<size_t>(Count, Capacity));
}

template <typename Index> static void keepBelow(Index &Value, size_t Limit) {
  if (Value >= Limit)
    Value = 0;
}

static bool isKnownAction(format::Action What) {
  return static_cast<size_t>(What) < std::size(format::ActionWords);
}

static bool namesThread(format::Action What) {
  return What >= format::Action::Create && What <= format::Action::Interrupt;
}

/// Ends the trace before its first impossible event.
static void repairTrace(Run &Done) {
  auto IsImpossible = [&](const format::Event &Each) {
    return Each.Where >= Done.Contexts.size() ||
           Each.Thread >= Done.Threads.size() || !isKnownAction(Each.What) ||
           (namesThread(Each.What) && Each.Object >= Done.Threads.size());
  };
  for (size_t Position = 0; Position < Done.Events.size(); ++Position) {
    format::Event &Each = Done.Events[Position];
    if (IsImpossible(Each)) {
      Done.Events.resize(Position);
      Done.Summary.Flags |= format::RunSummary::TraceTruncated;
    } else if (Each.What == format::Action::Wake) {
      keepBelow(Each.Argument, Position + 1);
    }
  }
}

static void repairEvidence(Run &Done) {
  Done.Contexts.resize(std::max<size_t>(Done.Contexts.size(), 1));
  Done.Threads.resize(std::max<size_t>(Done.Threads.size(), 1));
  Done.Contexts[0] = {};
  size_t Contexts = Done.Contexts.size();
  for (size_t Index = 1; Index < Contexts; ++Index) {
    format::Context &Each = Done.Contexts[Index];
    keepBelow(Each.Parent, Index);
    keepBelow(Each.Anchor, Contexts);
    keepBelow(Each.ObjectName, Done.Text.size());
    if (!isKnownAction(Each.What))
      Each.What = format::Action::Call;
  }
  for (format::ThreadRecord &Each : Done.Threads) {
    keepBelow(Each.Parent, Done.Threads.size());
    keepBelow(Each.Role, Contexts);
    keepBelow(Each.Where, Contexts);
    Each.State = std::min(Each.State, format::ThreadRecord::Finished);
  }
  repairTrace(Done);
  std::erase_if(Done.Behaviours, [&](const format::Behaviour &Each) {
    return std::max({Each.First, Each.Second, Each.FirstRole,
                     Each.SecondRole}) >= Contexts ||
           Each.Kind > format::LastBehaviourKind;
  });
  for (format::Behaviour &Each : Done.Behaviours)
    Each.Position = std::min<size_t>(Each.Position, Done.Events.size());
  std::erase_if(Done.Races, [&](const format::Race &Each) {
    return std::max(Each.Earlier, Each.Later) >= Contexts;
  });
  keepBelow(Done.Summary.Failure, Done.Text.size());
  keepBelow(Done.Summary.DivergedAt, Contexts);
  keepBelow(Done.Summary.Current, Done.Threads.size());
}

static void readFindings(const format::ChannelMemory &From, Run &Done) {
  std::vector<format::Finding> Findings;
  std::vector<format::Party> Parties;
  getArray(From.Findings, From.FindingsCount, Findings);
  getArray(From.Parties, From.PartiesCount, Parties);
  for (format::Party &Each : Parties) {
    keepBelow(Each.Thread, Done.Threads.size());
    keepBelow(Each.Where, Done.Contexts.size());
  }
  for (const format::Finding &Each : Findings) {
    if (static_cast<size_t>(Each.Kind) >= std::size(format::FindingNames) ||
        Each.Text > Done.Text.size() ||
        uint64_t{Each.FirstParty} + Each.PartyCount > Parties.size())
      continue;
    auto First = Parties.begin() + Each.FirstParty;
    Done.Findings.push_back(
        {Each.Kind,
         {First, First + Each.PartyCount},
         Done.Text.c_str() + Each.Text,
         std::min<uint32_t>(Each.Position, Done.Events.size())});
  }
}

Run SharedChannel::readRun(Program &Known) const {
  const format::ChannelMemory &From = *Memory;
  Run Done;
  // If the program overwrote the header, nothing in the channel can be used,
  // and the run is judged by its wait status alone.
  bool Intact = From.Magic == format::ChannelMagic;
  if (Intact) {
    Done.Summary = From.Run;
    getArray(From.Contexts, From.ContextsCount, Done.Contexts);
    getArray(From.Events, From.EventsCount, Done.Events);
    getArray(From.Choices, From.ChoicesCount, Done.Choices);
    getArray(From.Threads, From.ThreadsCount, Done.Threads);
    getArray(From.Behaviours, From.BehavioursCount, Done.Behaviours);
    getArray(From.Races, From.RacesCount, Done.Races);
    getArray(From.HoldOutcomes, From.HoldOutcomesCount, Done.HoldOutcomes);
    getArray(From.Text, From.TextCount, Done.Text);
  }
  repairEvidence(Done);
  if (!Intact)
    return Done;
  readFindings(From, Done);
  // A crash may have cut a table short. That only loses some source lines, so
  // the error is ignored.
  if (std::string_view Tables = siteTables(); Tables.size() > ServerTableBytes)
    Known.addSiteTables(Tables.substr(ServerTableBytes)).IgnoreError();
  Known.addContexts(Done);
  return Done;
}

} // namespace impact
