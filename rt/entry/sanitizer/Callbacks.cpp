#include "entry/sanitizer/Callbacks.h"

#include "entry/interceptors/Interceptor.h"
#include "model/options/Options.h"
#include "observe/report/Report.h"
#include "platform/TextView.h"

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" {
IMPACT_EXPORT __attribute__((weak)) void __tsan_on_initialize();
IMPACT_EXPORT __attribute__((weak)) int __tsan_on_finalize(int Failed);
IMPACT_EXPORT __attribute__((weak)) void __tsan_on_report(const void *Report);
}
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

namespace impact::rt {

static IMPACT_THREAD_LOCAL const Report *CurrentReport;

void startSanitizerCallbacks() {
  if (__tsan_on_report)
    Reports.OnReport = [](const Report &Made) {
      CurrentReport = &Made;
      __tsan_on_report(&Made);
      CurrentReport = nullptr;
    };
  if (__tsan_on_initialize)
    __tsan_on_initialize();
}

bool failsAtExit(bool HadFindings) {
  bool Fails =
      __tsan_on_finalize ? __tsan_on_finalize(HadFindings) : HadFindings;
  if (Fails && Reports.OnDeath)
    Reports.OnDeath();
  return Fails;
}

} // namespace impact::rt

using namespace impact::rt;

IMPACT_REPLACEMENT(const Report *, __tsan_get_current_report, void) {
  return CurrentReport;
}

IMPACT_REPLACEMENT(void, __sanitizer_set_death_callback, void (*Callback)()) {
  Reports.OnDeath = Callback;
}

IMPACT_REPLACEMENT(void, __sanitizer_set_report_path, const char *Path) {
  Options.LogPath = TextView(Path ? Path : "stderr").copy();
}

IMPACT_REPLACEMENT(void, __sanitizer_print_stack_trace, void) {
  if (Task *Self = enterRuntime()) {
    BusyScope Busy(*Self);
    TextBuffer Stack;
    printStack(Stack, callerContext(*Self->Cache));
    printLog(Stack);
  }
}
