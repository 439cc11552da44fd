// What __tsan_on_report may ask about its report. Each party of a finding is
// both an access and a thread. Impact's stacks are lists of sites, and have no
// program counters, so every trace is empty.
#include "entry/interceptors/Interceptor.h"
#include "model/Annotated.h"
#include "model/Modules.h"
#include "observe/detect/DescriptorRaces.h"
#include "observe/report/Report.h"

namespace impact::rt {
namespace {

void clearTrace(void **Trace, size_t Size) {
  if (Trace && Size > 0)
    *Trace = nullptr;
}

const EventOrigin *partyAt(const Report *Made, size_t Index) {
  return Index < Made->parties().size() ? &Made->parties()[Index] : nullptr;
}

bool isAboutLock(const Report *Made) {
  return Made->kind() == FindingKind::SyncMisuse && Made->Object != 0;
}

} // namespace
} // namespace impact::rt

using namespace impact::rt;

IMPACT_REPLACEMENT(int, __tsan_get_report_data, const Report *Made,
                   const char **Description, int *Repeats, int *Stacks,
                   int *Accesses, int *Locations, int *Locks, int *Threads,
                   int *UniqueThreads, void **SleepTrace, size_t TraceSize) {
  *Description = describe(Made->kind());
  *Repeats = *Stacks = *UniqueThreads = 0;
  *Accesses = *Threads = static_cast<int>(Made->parties().size());
  *Locations = Made->Object != 0;
  *Locks = isAboutLock(Made);
  clearTrace(SleepTrace, TraceSize);
  return 1;
}

IMPACT_REPLACEMENT(int, __tsan_get_report_mop, const Report *Made, size_t Index,
                   int *Thread, uintptr_t *Address, int *Size, int *Writes,
                   int *IsAtomic, void **Trace, size_t TraceSize) {
  const EventOrigin *Party = partyAt(Made, Index);
  if (!Party)
    return 0;
  Action What = context(Party->Where).What;
  *Thread = static_cast<int>(Party->Thread);
  *Address = Made->Object;
  *Size = static_cast<int>(min<size_t>(Made->AccessSize, INT32_MAX));
  *Writes = !impact::format::onlyReads(What);
  *IsAtomic = impact::format::isAtomicAccess(What);
  clearTrace(Trace, TraceSize);
  return 1;
}

IMPACT_REPLACEMENT(int, __tsan_get_report_loc, const Report *Made, size_t Index,
                   const char **Type, uintptr_t *Address, uintptr_t *Start,
                   size_t *Size, int *Thread, int *Descriptor,
                   int *IsSuppressible, void **Trace, size_t TraceSize) {
  if (Index > 0 || Made->Object == 0)
    return 0;
  GlobalVariable Variable = findGlobal(Made->Object);
  const DescriptorRecord *File = descriptorAt(Made->Object);
  *Type = Variable.Name ? "global" : File ? "fd" : "memory";
  *Address = Made->Object;
  *Start = Variable.Address;
  *Size = Variable.Size;
  *Thread = File ? static_cast<int>(File->Opened.Thread) : -1;
  *Descriptor = File ? File->number() : 0;
  *IsSuppressible = Variable.Name != nullptr;
  clearTrace(Trace, TraceSize);
  return 1;
}

IMPACT_REPLACEMENT(int, __tsan_get_report_mutex, const Report *Made,
                   size_t Index, uint64_t *Number, uintptr_t *Address,
                   int *IsDestroyed, void **Trace, size_t TraceSize) {
  if (Index > 0 || !isAboutLock(Made))
    return 0;
  *Number = *Address = Made->Object;
  *IsDestroyed = context(Made->parties().back().Where).What == Action::Destroy;
  clearTrace(Trace, TraceSize);
  return 1;
}

IMPACT_REPLACEMENT(int, __tsan_get_report_thread, const Report *Made,
                   size_t Index, int *Thread, uint64_t *SystemId,
                   int *IsRunning, const char **Name, int *Parent, void **Trace,
                   size_t TraceSize) {
  const EventOrigin *Party = partyAt(Made, Index);
  if (!Party)
    return 0;
  const auto &Record = Tasks.Records[Party->Thread];
  *Thread = static_cast<int>(Party->Thread);
  *SystemId = Record.SystemId;
  *IsRunning = !Tasks.hasEnded(Party->Thread);
  *Name = Annotated.nameOf(Party->Thread);
  *Parent = Record.Role ? static_cast<int>(Record.Parent) : -1;
  clearTrace(Trace, TraceSize);
  return 1;
}

// A report counts none of these, so no index is valid.
IMPACT_REPLACEMENT(int, __tsan_get_report_stack, void) { return 0; }
IMPACT_REPLACEMENT(int, __tsan_get_report_unique_tid, void) { return 0; }
