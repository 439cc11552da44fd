#include "model/TaskTable.h"

#include "model/options/Options.h"
#include "platform/Fatal.h"
#include "platform/Limits.h"

namespace impact::rt {

IMPACT_THREAD_LOCAL Task *CurrentTask;
constinit TaskTable Tasks;

static constexpr uint32_t MostRows = 1U << 20;

uint32_t TaskTable::maxRows() {
  // A row reserves a few kilobytes. More threads than this would not fit in the
  // limit anyway, with their stacks and the shadow of those.
  constexpr uint64_t BytesPerThread = uint64_t{256} << 10;
  if (MaxRows == 0)
    MaxRows = min<uint64_t>(MostRows, addressSpaceLimit() / BytesPerThread + 1);
  return MaxRows;
}

Task &TaskTable::takeRow() {
  if (Spare.empty()) {
    if (RowsUsed == MostRows)
      giveUp("over a million threads have ended without a join or a detach");
    if (RowsUsed == maxRows())
      giveUpForAddressSpace();
    auto *Fresh = allocateZeroed<Task>();
    Fresh->Row = RowsUsed++;
    return *Fresh;
  }
  // The new task keeps the memory that the old one had allocated.
  Task &Reused = *Spare.back();
  Spare.pop();
  Task Reset{};
  Reset.Row = Reused.Row;
  Reset.Clock = Reused.Clock;
  Reset.Clock.clear();
  Reset.Held = Reused.Held;
  Reset.Held.clear();
  Reset.Cache = Reused.Cache;
  Reset.Thread = Reused.Thread;
  return Reused = Reset;
}

void TaskTable::giveContextCache(Task &Added) {
  if (SharesCache && !SharedCache)
    SharedCache = ContextCache::create();
  if (SharesCache)
    Added.Cache = SharedCache;
  else if (!Added.Cache || Added.Cache == SharedCache)
    Added.Cache = ContextCache::create();
}

void TaskTable::forgetMemos(Task &Self) {
  Self.Salt += format::scramble(fetchAdd(SaltsUsed, 1) + 1);
}

Task &TaskTable::add(Task *Parent, ContextIndex Role, void (*Prepare)(Task &)) {
  format::ThreadRecord *Record = Records.claim();
  if (!Record)
    giveUp("the program has started more threads than Impact can record; there "
           "is room for four million, or fewer under ulimit -v, -d or -f");
  Locked Guard(Lock);
  Task &Added = takeRow();
  giveContextCache(Added);
  uint64_t Name = Parent ? format::combine(Parent->Name, Parent->Children++)
                         : format::combine(0, TasksWithoutParent++);
  Added.Name = max(static_cast<format::ThreadName>(Name), 1U);
  Added.Index = Record - Records.begin();
  Added.Chance = Random(Options.RandomSeed.Value, Name);
  *Record = {.Name = Added.Name,
             .Parent = Parent ? Parent->Index : 0,
             .Role = Role,
             .State = format::ThreadRecord::Running};
  forgetMemos(Added);
  Prepare(Added);
  Live.push(&Added);
  return Added;
}

void TaskTable::remove(Task &Ended) {
  Locked Guard(Lock);
  recordOf(Ended).State = format::ThreadRecord::Finished;
  Live.eraseValue(&Ended);
}

} // namespace impact::rt
