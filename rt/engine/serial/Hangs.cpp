#include "engine/serial/Hangs.h"

#include "observe/report/Stuck.h"

#include <cstring>

namespace impact::rt {

using Stuck = Execution::Stuck;

static FindingKind kindOf(Stuck How) {
  return How == Stuck::Deadlock   ? FindingKind::Deadlock
         : How == Stuck::Livelock ? FindingKind::Livelock
                                  : FindingKind::Timeout;
}

static void describeHang(Report &Into, const Execution &Run) {
  if (Into.kind() == FindingKind::Deadlock)
    describeDeadlock(Into, Run.deadlocked());
  else if (Into.kind() == FindingKind::Livelock)
    describeLivelock(Into, Run.state().Tasks,
                     [&](const Task &Each, Vector<ContextIndex> &Loop) {
                       Run.listLoop(Each, Loop);
                     });
  else
    describeTasks(Into, Run.state().Tasks);
}

void dieOfBeingStuck(const Execution &Run) {
  Report Hang(kindOf(Run.stuck()));
  describeHang(Hang, Run);
  if (Run.stuck() == Stuck::Livelock)
    Hang.Text << "  If the loop does end, raise the option livelock_steps.\n\n";
  dieOfHang(Hang);
}

Report *describeHangAtAlarm(Execution &Run, int Signal) {
  auto *Hang = new Report(kindOf(Run.stuckAtAlarm()));
  Hang->Text << "  The program had not ended when its own timer sent SIG"
             << sigabbrev_np(Signal) << ".\n\n";
  describeHang(*Hang, Run);
  if (Hang->kind() != FindingKind::Deadlock)
    return Hang;
  OwnedVector<Task *> Others;
  for (Task *Each : Run.state().Tasks)
    Others.push(Each);
  for (Task *Each : Run.deadlocked())
    Others.eraseValue(Each);
  describeTasks(*Hang, Others);
  return Hang;
}

void dieOfHang(Report &Hang) {
  if (Hang.isNew())
    Hang.submit();
  dieOfFinding();
}

} // namespace impact::rt
