#include "observe/detect/ThreadLeaks.h"

#include "model/options/Options.h"
#include "observe/report/Report.h"

namespace impact::rt {

Interest ThreadLeakDetector::start() {
  if (!Options.Detect.ThreadLeak)
    return Interest::None;
  Ended.start();
  return Interest::FastPath;
}

void ThreadLeakDetector::after(Task &Self, Operation &Done) {
  if (Done.What == Action::Start || Done.What == Action::Finish)
    storeRelease(Ended[Self], Done.What == Action::Finish ? &Self : nullptr);
}

void ThreadLeakDetector::forked() {
  for (uint32_t Row = 0; Row < Tasks.rowsInUse(); ++Row)
    Ended.atRow(Row) = nullptr;
}

void ThreadLeakDetector::reportLeaks() {
  Task *Self = CurrentTask;
  if (!Options.Detect.ThreadLeak || !Self || Self->Busy)
    return;
  BusyScope Busy(*Self);
  for (uint32_t Row = 0; Row < Tasks.rowsInUse(); ++Row) {
    const Task *Each = loadAcquire(Ended.atRow(Row));
    // A join marks its task as detached too.
    if (!Each || !loadAcquire(Each->Finished) || Each->Detached ||
        Each->BeingJoined || recordOf(*Each).Role == 0)
      continue;
    Report Leak(FindingKind::ThreadLeak);
    Leak.addParty({Each->Index, recordOf(*Each).Role});
    if (!Leak.isNew())
      continue;
    Leak.Text << "  The " << ThreadLabel{Each->Index}
              << " has ended, and was neither joined nor detached. It was "
                 "started at:\n";
    printStack(Leak.Text, recordOf(*Each).Role);
    Leak.submit();
  }
}

} // namespace impact::rt
