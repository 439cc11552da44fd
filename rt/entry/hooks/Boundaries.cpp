// The entry points by which the pass tells that code without hooks has run. See
// format::CallStack.
#include "engine/Events.h"
#include "engine/Modes.h"
#include "impact/format/Hooks.h"

namespace impact::rt {
namespace {

void passUnseenCode() {
  if (Task *Self = CurrentTask ? enterRuntime() : nullptr) {
    BusyScope Busy(*Self);
    noteUnseenCode(*Self);
  }
}

/// A function has been entered. Returns whether code without hooks called it.
IMPACT_INLINE bool isCallback(uint32_t HashOfName, const void *Address) {
  uint32_t &Expected = expectedCallee();
  if (Expected == HashOfName ||
      Expected == static_cast<uint32_t>(addressOf(Address)))
    Expected = 0;
  return Expected != 0;
}

} // namespace
} // namespace impact::rt

using namespace impact::rt;

void __impact_enter(uint32_t HashOfName, const void *Address) {
  if (isCallback(HashOfName, Address))
    passUnseenCode();
}

void __impact_enter_silent(uint32_t HashOfName, const void *Address) {
  isCallback(HashOfName, Address);
}

void __impact_after_call(uint32_t *Expected) {
  if (*Expected == 0)
    return;
  // An exception leaves the entries of deeper calls behind. Its handler begins
  // with a call that comes here.
  forgetCallees(Expected);
  passUnseenCode();
}

void __impact_after_assembly() { passUnseenCode(); }
