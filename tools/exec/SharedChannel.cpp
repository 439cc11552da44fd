#include "exec/SharedChannel.h"

#include "exec/SharedEvidence.h"
#include "model/OptionSyntax.h"
#include "support/Limits.h"
#include "support/Status.h"
#include "support/Text.h"
#include "support/Warnings.h"

#include <absl/strings/str_split.h>

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <algorithm>
#include <span>

namespace impact {

SharedChannel::~SharedChannel() {
  if (Memory.Header)
    munmap(Memory.Header, format::channelBytes(Halvings));
}

absl::Status SharedChannel::open(unsigned Channels) {
  // The child of a fork makes a private copy, which counts as data.
  uint64_t AddressSpace =
      std::min(softLimit(RLIMIT_AS), softLimit(RLIMIT_DATA));
  Halvings = format::halvingsToFit(std::min(
      format::channelShare(AddressSpace) / Channels, softLimit(RLIMIT_FSIZE)));
  size_t Bytes = format::channelBytes(Halvings);
  File = Descriptor(
      memfd_create("impact-channel", MFD_CLOEXEC | MFD_ALLOW_SEALING));
  void *Mapped = MAP_FAILED;
  if (File && ftruncate(File.get(), static_cast<off_t>(Bytes)) == 0)
    Mapped = mmap(nullptr, Bytes, PROT_READ | PROT_WRITE,
                  MAP_SHARED | MAP_NORESERVE, File.get(), 0);
  if (Mapped == MAP_FAILED)
    return systemFailure("cannot share ", (Bytes >> 20) + 1,
                         " MiB with the program");
  fcntl(File.get(), F_ADD_SEALS, F_SEAL_SHRINK);
  Memory = format::layOutChannel(Mapped, Halvings);
  detach();
  return absl::OkStatus();
}

void SharedChannel::detach() {
  *Memory.Header = {};
  Memory.Header->Magic = format::ChannelMagic;
  Memory.Header->Version = format::ChannelVersion;
  Memory.Header->Halvings = Halvings;
  ServerTableBytes = 0;
}

absl::Status SharedChannel::prepare(const Plan &Next, const Target &What) {
  format::Channel &Header = *Memory.Header;
  Header.Magic = format::ChannelMagic;
  Header.Halvings = Halvings;
  Header.Excused = 0;
  Header.Run = {};
  Header.Shared = {};
  Header.Other = {};
  const Run *Saved = Next.Replayed;
  Header.Setup = {.RunId = ++Runs,
                  .HasClient = !What.Client.empty(),
                  .ClientRuns = false,
                  .RepeatsIds = Saved != nullptr,
                  .RepeatsCalls = Saved && Saved->Inputs.hasCalls(),
                  .AttachesDebugger = What.AttachDebugger != nullptr,
                  .StopsAtEnd = Next.StopsAtEnd,
                  .SavedDuration = Saved ? Saved->Summary.Duration : 0,
                  .StopAt = Next.StopAt};
  if (Header.Setup.HasClient)
    Header.Shared.Flags = format::SharedSummary::HadOutsideInput;
#define IMPACT_CLEAR(Name, Element, Capacity) Header.Name##Count = 0;
  IMPACT_EVIDENCE_ARRAYS(IMPACT_CLEAR)
#undef IMPACT_CLEAR
  // Keep the fork server's tables. Those of libraries that a run loads are
  // appended by each run anew.
  Header.SiteTablesCount = ServerTableBytes;

  absl::Status Result;
  auto Put = [&](const char *Name, const auto &From, auto To) {
    if (From.size() > To.Capacity)
      return Result.Update(failure("a run's plan has ", From.size(), " ", Name,
                                   ", and the limit is ", To.Capacity,
                                   "; use a smaller test",
                                   Halvings ? adviceOnTightLimits() : ""));
    std::copy(From.begin(), From.end(), To.Items);
    *To.Count = From.size();
  };
  Put("bytes of options", joinRuntimeOptions(Next.Options.toText()),
      Memory.Options);
  Put("racy sites", Next.RacySites, Memory.RacySites);
  Put("holds", Next.Holds, Memory.Holds);
  Put("weak reads", Next.WeakReads, Memory.WeakReads);
  Put("choices", Next.Choices, Memory.PlannedChoices);
  Put("threads", Next.Follow.Threads, Memory.ScriptThreads);
  Put("steps", Next.Follow.Steps, Memory.ScriptSteps);
  Put("constraints", Next.Follow.Prerequisites, Memory.ScriptPrerequisites);
  const Enumeration None{}, &Asked = Next.Enumerated ? *Next.Enumerated : None;
  Put("setups", std::span(&Asked.Setup, Next.Enumerated ? 1 : 0),
      Memory.Enumeration);
  Put("steps", Asked.Steps, Memory.PlannedSteps);
  Put("loops", Asked.Loops, Memory.KnownLoops);
  Put("failing steps", Asked.Postponed, Memory.PostponedSteps);
  if (Saved) {
    Put("inputs", Saved->Inputs.Records, Memory.Inputs);
    Put("bytes of input", Saved->Inputs.Bytes, Memory.InputBytes);
  }
  return Result;
}

bool SharedChannel::hasFinding() const {
  return live().FindingsCount > 0 ||
         live().Other.State == format::OtherFinding::Written;
}

void SharedChannel::removeSocketFiles() const {
  for (const std::string &Path : readNames(Memory.SocketFiles))
    if (struct stat Facts{};
        lstat(Path.c_str(), &Facts) == 0 && S_ISSOCK(Facts.st_mode))
      unlink(Path.c_str());
  *Memory.SocketFiles.Count = 0;
}

std::string_view SharedChannel::siteTables() const {
  auto [Items, Count, Capacity] = Memory.SiteTables;
  size_t Size = *Count;
  return {Items, Size <= Capacity ? Size : 0};
}

absl::Status SharedChannel::readServerTables(Program &Known) {
  ServerTableBytes = siteTables().size();
  return Known.addSiteTables(siteTables());
}

void SharedChannel::passOnWarnings() const {
  if (Memory.Header->Magic != format::ChannelMagic)
    return;
  std::string Lines;
  getArray(Memory.Warnings, Lines);
  for (absl::string_view Line : absl::StrSplit(Lines, '\n', absl::SkipEmpty()))
    warnOnce(std::string(Line));
  auto IsFull = [](auto Part) { return *Part.Count >= Part.Capacity; };
  if (Halvings > 0 && (IsFull(Memory.Events) || IsFull(Memory.Behaviours)))
    warnOnce(concat("under ", tightLimits(), " there is room for only ",
                    counted(Memory.Events.Capacity, "event"), " and ",
                    counted(Memory.Behaviours.Capacity, "behaviour"),
                    " of a run"));
}

template <typename Index> static void keepBelow(Index &Value, size_t Limit) {
  if (Value >= Limit)
    Value = 0;
}

static bool isKnownAction(format::Action What) {
  return static_cast<size_t>(What) < std::size(format::ActionWords);
}

static bool isImpossible(const Run &Done, const format::Event &Each) {
  return Each.Where >= Done.Contexts.size() ||
         Each.Thread >= Done.Threads.size() || !isKnownAction(Each.What) ||
         Each.Order > format::MemoryOrder::Sequential ||
         (namesThread(Each.What) && Each.Object >= Done.Threads.size());
}

/// Ends the trace before its first impossible event.
static void repairTrace(Run &Done) {
  for (size_t Position = 0; Position < Done.Events.size(); ++Position) {
    format::Event &Each = Done.Events[Position];
    if (isImpossible(Done, Each)) {
      Done.Events.resize(Position);
      Done.Summary.Flags |= format::RunSummary::TraceTruncated;
    } else if (Each.What == format::Action::Wake) {
      keepBelow(Each.Argument, Position + 1);
    }
  }
  for (format::Behaviour &Each : Done.Behaviours)
    Each.Position = std::min<size_t>(Each.Position, Done.Events.size());
}

/// Repairs all but the trace.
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
  std::erase_if(Done.Behaviours, [&](const format::Behaviour &Each) {
    return std::max({Each.First, Each.Second, Each.FirstRole,
                     Each.SecondRole}) >= Contexts ||
           Each.Kind > format::LastBehaviourKind;
  });
  std::erase_if(Done.Races, [&](const format::Race &Each) {
    return std::max(Each.Earlier, Each.Later) >= Contexts;
  });
  for (format::Race &Each : Done.Races)
    keepBelow(Each.HiddenBy, Done.Text.size());
  keepBelow(Done.Summary.Failure, Done.Text.size());
  keepBelow(Done.Summary.DivergedAt, Contexts);
  keepBelow(Done.Summary.Current, Done.Threads.size());
}

static void readFindings(const format::ChannelMemory &From, Run &Done) {
  std::vector<format::Finding> Findings;
  std::vector<format::Party> Parties;
  getArray(From.Findings, Findings);
  getArray(From.Parties, Parties);
  for (format::Party &Each : Parties) {
    keepBelow(Each.Thread, Done.Threads.size());
    keepBelow(Each.Where, Done.Contexts.size());
  }
  getArray(From.Blocked, Done.Blocked);
  std::erase_if(Done.Blocked, [&](const format::BlockedThread &Each) {
    return isImpossible(Done, Each.Next) ||
           Each.Holder.Thread >= Done.Threads.size() ||
           Each.Holder.Where >= Done.Contexts.size();
  });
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

Run SharedChannel::readRun(
    Program &Known, const std::function<bool(const Run &)> &NeedsTrace) const {
  Run Done;
  // If the program overwrote the header, nothing in the channel can be used,
  // and the run is judged by its wait status alone.
  bool Intact = Memory.Header->Magic == format::ChannelMagic;
  if (Intact) {
    Done.Summary = Memory.Header->Run;
    getArray(Memory.Contexts, Done.Contexts);
    getArray(Memory.Threads, Done.Threads);
    getArray(Memory.Behaviours, Done.Behaviours);
    getArray(Memory.Races, Done.Races);
    getArray(Memory.HoldOutcomes, Done.HoldOutcomes);
    getArray(Memory.Steps, Done.Steps);
    getArray(Memory.StepClocks, Done.StepClocks);
    getArray(Memory.Text, Done.Text);
  }
  repairEvidence(Done);
  if (!Intact)
    return Done;
  if (!NeedsTrace || NeedsTrace(Done)) {
    getArray(Memory.Events, Done.Events);
    getArray(Memory.Choices, Done.Choices);
  } else {
    Done.UnreadEvents = std::min(*Memory.Events.Count, Memory.Events.Capacity);
  }
  repairTrace(Done);
  readFindings(Memory, Done);
  // A crash may have cut a table short. That only loses some source lines, so
  // the error is ignored.
  if (std::string_view Tables = siteTables(); Tables.size() > ServerTableBytes)
    Known.addSiteTables(Tables.substr(ServerTableBytes)).IgnoreError();
  readSharedEvidence(Memory, Known, Done);
  Known.addContexts(Done);
  return Done;
}

} // namespace impact
