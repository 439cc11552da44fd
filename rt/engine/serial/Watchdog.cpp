#include "engine/serial/Watchdog.h"

#include "model/options/Options.h"
#include "platform/KernelThreads.h"

namespace impact::rt {

bool Watchdog::isStuck(int SystemId, uint64_t Activity) {
  uint64_t Now = realNow(), ProcessorTime = processorTimeOf(SystemId);
  bool HasMoved = exchange(KnownActivity, Activity) != Activity;
  if (HasMoved) {
    QuietSince = Now;
    ProcessorTimeThen = ProcessorTime;
  }
  switch (activityOf(SystemId)) {
  case ThreadActivity::WaitsForThread:
  case ThreadActivity::WaitsForWork:
    return true;
  case ThreadActivity::InOtherCall:
    return Now - QuietSince >= 2 * interval();
  case ThreadActivity::InCallThatEnds:
    return Now - QuietSince >= Second;
  case ThreadActivity::Running:
    // A spin cannot be told from a computation, except by its length. Processor
    // time is used, so that a loaded machine makes no difference.
    return Options.StallSeconds != 0 &&
           (ProcessorTime - ProcessorTimeThen) /
                   (IsPrompt ? Millisecond : Second) >=
               (IsPrompt ? 1 : Options.StallSeconds);
  case ThreadActivity::Gone:
    break;
  }
  return false;
}

} // namespace impact::rt
