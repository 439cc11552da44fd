// ThreadSanitizer's calls by which a program announces its fibers. A fiber is
// null if the runtime had to keep out of the call that gave it.
#include "engine/Fibers.h"
#include "entry/interceptors/Interceptor.h"
#include "model/Annotated.h"

using namespace impact::rt;

IMPACT_REPLACEMENT(Fiber *, __tsan_get_current_fiber, void) {
  Task *Self = enterRuntime();
  if (!Self)
    return nullptr;
  BusyScope Busy(*Self);
  Fibers.ownFiberOf(*Self);
  return Self->Running;
}

IMPACT_REPLACEMENT(Fiber *, __tsan_create_fiber, unsigned /*Flags*/) {
  Task *Self = enterRuntime();
  storeRelaxed(Fibers.AreAnnounced, true);
  return Self ? &createFiber(*Self) : nullptr;
}

IMPACT_REPLACEMENT(void, __tsan_destroy_fiber, Fiber *Gone) {
  if (Task *Self = enterRuntime(); Self && Gone && Gone->Identity.Number != 0) {
    BusyScope Busy(*Self);
    Fibers.retire(*Gone);
  }
}

IMPACT_REPLACEMENT(void, __tsan_switch_to_fiber, Fiber *Target,
                   unsigned Flags) {
  constexpr unsigned OrdersNothing = 1;
  if (Task *Self = enterRuntime(); Self && Target)
    switchToFiber(*Self, *Target, !(Flags & OrdersNothing));
}

IMPACT_REPLACEMENT(void, __tsan_set_fiber_name, Fiber *Named,
                   const char *Name) {
  Task *Self = enterRuntime();
  if (!Self || !Named)
    return;
  BusyScope Busy(*Self);
  if (Named == Self->OwnFiber)
    Annotated.setName(Self->Index, Name);
  else
    Named->Identity.Name = Annotated.keep(Name);
}
