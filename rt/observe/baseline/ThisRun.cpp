#include "observe/baseline/ThisRun.h"

#include "impact/baseline/Merge.h"
#include "model/Contexts.h"
#include "model/Modules.h"
#include "observe/Observers.h"
#include "observe/report/Report.h"

#include <cerrno>
#include <cstring>

namespace impact::rt {
namespace {

void copyTables(Vector<uint64_t> &Words) {
  Locked Guard(modulesLock());
  for (const Module &Each : modules()) {
    uint32_t Start = Words.size();
    Words.resize(Start + Each.Table->Size / sizeof(uint64_t));
    memcpy(&Words[Start], Each.Table, Each.Table->Size);
  }
}

baseline::StoredFinding storedFinding(const format::Finding &Found) {
  baseline::StoredFinding Stored{{}, Found.Kind};
  constexpr size_t Room = baseline::StoredFinding::MaxParties;
  for (uint32_t Index = 0; Index < min<size_t>(Found.PartyCount, Room); ++Index)
    Stored.Parties[Index] =
        context(Reports.Parties[Found.FirstParty + Index].Where).Key;
  return Stored;
}

template <typename Record>
baseline::Records<Record> sortedRecords(Vector<Record> &All) {
  return {All.begin(), baseline::sortRecords(All.begin(), All.size())};
}

} // namespace

ThisRun::ThisRun() {
  // Other threads may be adding to all of these. Each part refers only to those
  // that are read after it, so nothing in the snapshot dangles.
  for (const format::Finding &Each : Reports.Findings)
    Findings.push(storedFinding(Each));
  for (const format::Behaviour &Each : observer<BehaviourRecorder>().Recorded)
    if (Each.Second)
      Behaviours.push({context(Each.First).Key, context(Each.Second).Key,
                       context(Each.FirstRole).Key,
                       context(Each.SecondRole).Key, Each.Kind, Each.Flags});
  for (uint32_t Index = 1, Count = rt::Contexts.Nodes.size(); Index < Count;
       ++Index)
    if (const format::Context &Each = context(Index); Each.Key)
      Contexts.push({Each.Key, context(Each.Anchor).Key,
                     context(Each.Parent).Key, Each.Site, Each.What});
  copyTables(TableWords);
  View = {{1, 0, StateTracker::recipe()},
          {reinterpret_cast<const char *>(TableWords.begin()),
           TableWords.size() * sizeof(uint64_t)},
          sortedRecords(Contexts),
          sortedRecords(Behaviours),
          sortedRecords(Findings),
          {}};
}

ThisRun::~ThisRun() {
  TableWords.release();
  Contexts.release();
  Behaviours.release();
  Findings.release();
}

void describeProblem(TextBuffer &Out, const char *Path,
                     baseline::Problem What) {
  // strerror may allocate.
  const char *Reason = strerrordesc_np(errno);
  Out << "the baseline " << Path << " " << describe(What);
  if (baseline::setsErrno(What) && Reason)
    Out << ": " << Reason;
}

void refuseProblem(const char *Path, baseline::Problem What) {
  if (What == baseline::Problem::None)
    return;
  TextBuffer Message;
  describeProblem(Message, Path, What);
  giveUp(Message.text());
}

} // namespace impact::rt
