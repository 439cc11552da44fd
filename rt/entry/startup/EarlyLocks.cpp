#include "entry/startup/EarlyLocks.h"

#include "engine/Lifecycle.h"

namespace impact::rt {
namespace {

/// Only the main thread exists so far.
Vector<int *> EarlyOwners;

} // namespace

int noteEarlyOwner(int &Owner, int Result) {
  if (loadRelaxed(RunHasStarted))
    return Result;
  EarlyOwners.eraseValue(&Owner);
  if (Owner != 0)
    EarlyOwners.push(&Owner);
  return Result;
}

void inheritEarlyLocks() {
  for (int *Owner : EarlyOwners)
    if (*Owner == systemCall(SYS_getppid))
      *Owner = static_cast<int>(systemCall(SYS_gettid));
}

} // namespace impact::rt
