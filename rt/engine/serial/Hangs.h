// Reports a serial run that can get no further.
#ifndef IMPACT_RT_ENGINE_SERIAL_HANGS_H
#define IMPACT_RT_ENGINE_SERIAL_HANGS_H

#include "engine/execution/Execution.h"
#include "observe/report/Report.h"

namespace impact::rt {

/// For a run in which Execution::next() has found no task.
[[noreturn]] void dieOfBeingStuck(const Execution &Run);

/// Tests set an alarm so that a hang cannot last for ever. This describes that
/// hang, with every task, at the moment when the timer sends its signal. The
/// caller owns the report.
Report *describeHangAtAlarm(Execution &Run, int Signal);

[[noreturn]] void dieOfHang(Report &Hang);

} // namespace impact::rt

#endif
