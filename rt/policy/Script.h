// Makes threads follow the plan's script, in either mode: see format/Plan.h.
#ifndef IMPACT_RT_POLICY_SCRIPT_H
#define IMPACT_RT_POLICY_SCRIPT_H

#include "model/Operation.h"
#include "model/Thread.h"

namespace impact::rt {

enum class ScriptVerdict : uint8_t {
  /// The script says nothing about the thread's next event.
  Free,
  Go,
  Wait,
  /// The thread has no steps left.
  Deferred,
};

void startScript();
bool followsScript();
uint32_t scriptStepsDone();
bool scriptHasStepsLeft();

void admitToScript(Thread &Newcomer);
/// Matches the thread's next event against its steps.
void arriveInScript(Thread &Self, const Operation &Next);
ScriptVerdict consultScript(Thread &Who);
/// The matched step, or null.
const format::ScriptStep *scriptedStep(const Thread &Who);
/// The step that the thread will come to next, or null.
const format::ScriptStep *upcomingWake(const Thread &Who);
/// The matched step is done.
void completeScriptStep(Thread &Self);

/// No thread can take its next step: ends the script.
void abandonScript();

/// Native mode: blocks until the thread's next step may happen.
void awaitScript(Thread &Self, const Operation &Next);

} // namespace impact::rt

#endif
