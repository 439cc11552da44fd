#include "entry/startup/EarlyLocks.h"

#include "engine/Lifecycle.h"
#include "entry/startup/StartupState.h"

namespace impact::rt {

int noteEarlyOwner(int &Owner, int Result) {
  if (runHasStarted())
    return Result;
  // Only the main thread exists so far.
  Startup.EarlyOwners.eraseValue(&Owner);
  if (Owner != 0)
    Startup.EarlyOwners.push(&Owner);
  return Result;
}

void inheritEarlyLocks() {
  for (int *Owner : Startup.EarlyOwners)
    if (*Owner == systemCall(SYS_getppid))
      *Owner = static_cast<int>(systemCall(SYS_gettid));
}

} // namespace impact::rt
