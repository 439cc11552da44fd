#include "entry/library/Rows.h"

#include "entry/interceptors/Allocation.h"
#include "platform/x86/Debugger.h"

#include <climits>
#include <ctime>
#include <fcntl.h>
#include <sys/epoll.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/utsname.h>

namespace impact::rt {

#define IMPACT_WORDS(...) __VA_ARGS__
#define IMPACT_FUNCTION(Result, Name, Before, After)                           \
  void DescribedCall::before_##Name() { IMPACT_WORDS Before; }                 \
  void DescribedCall::after_##Name() { IMPACT_WORDS After; }
#define IMPACT_ALIKE(Result, Name, Row)
#include "entry/library/Calls.def"
#undef IMPACT_WORDS

Row rowOfSystemCall(long Number) {
  switch (Number) {
#define IMPACT_FUNCTION(Result, Name, Before, After)
#define IMPACT_KERNEL(Result, Name, Before, After)                             \
  case SYS_##Name:                                                             \
    return IMPACT_ROW(Name);
#include "entry/library/Calls.def"
  default:
    return {};
  }
}

bool checksCallsFrom(uintptr_t Caller) {
  return Settings.ChecksLibraryCalls && !isRuntimeCode(Caller) &&
         currentTaskUnlessBusy();
}

} // namespace impact::rt
