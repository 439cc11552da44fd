#include "entry/sanitizer/Options.h"

#include "model/options/Options.h"
#include "platform/Fatal.h"

#include <cstdlib>
#include <cstring>

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" IMPACT_EXPORT __attribute__((weak)) const char *
__tsan_default_options();
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

namespace impact::rt {
namespace {

constexpr const char *SharedOptions[] = {
    "log_path",           "exitcode",    "halt_on_error",        "suppressions",
    "print_suppressions", "report_bugs", "report_destroy_locked"};

struct Switch {
  const char *Name;
  void (*Apply)(bool IsOn);
};

constexpr Switch SanitizerSwitches[] = {
    {"report_mutex_bugs", [](bool IsOn) { Options.Detect.Misuse = IsOn; }},
    {"report_thread_leaks",
     [](bool IsOn) { Options.Detect.ThreadLeak = IsOn; }},
    {"report_signal_unsafe",
     [](bool IsOn) { Options.Detect.SignalUnsafe = IsOn; }},
    {"detect_deadlocks", [](bool IsOn) { Options.LockOrder = IsOn; }},
    {"ignore_interceptors_accesses",
     [](bool IsOn) { Options.LibraryCalls = !IsOn; }},
    {"ignore_noninstrumented_modules",
     [](bool IsOn) { Options.LibraryCalls = !IsOn; }},
};

bool applySanitizerOption(const char *Name, Text Value, TextBuffer &Messages) {
  // An empty value stands for ThreadSanitizer's default.
  for (const char *Shared : SharedOptions)
    if (!strcmp(Name, Shared) && *Value)
      return applyOption(Name, Value, Options, Messages);
  for (const Switch &Each : SanitizerSwitches) {
    if (strcmp(Name, Each.Name) != 0)
      continue;
    bool IsOn = false;
    if (const char *Expected = parseValue(Value, IsOn))
      refuseValue(Name, Value, Expected);
    Each.Apply(IsOn);
  }
  return true;
}

void applySanitizerText(const char *Origin, const char *Given) {
  TextBuffer Messages;
  auto Apply = [&](const char *Name, Text Value) {
    return applySanitizerOption(Name, Value, Messages);
  };
  if (Given && !forEachOption(Given, strlen(Given), Messages, Apply))
    refuseOptions(Origin, Messages);
}

} // namespace

void applySanitizerOptions() {
  applySanitizerText("__tsan_default_options", __tsan_default_options
                                                   ? __tsan_default_options()
                                                   : nullptr);
  applySanitizerText("TSAN_OPTIONS", getenv("TSAN_OPTIONS"));
}

} // namespace impact::rt
