#include "model/DriverLink.h"

#include "platform/System.h"

namespace impact::rt {

constinit DriverLink Driver{};

void DriverLink::awaitDebugger() const {
  if (!has(&format::RunSetup::AttachesDebugger))
    return;
  // There is one debugger. A second process that asks for it waits for good.
  int32_t Nobody = 0;
  compareExchange(Header->Shared.AwaitsDebugger, Nobody,
                  static_cast<int32_t>(systemCall(SYS_getpid)));
  while (!debuggerIsAttached())
    realSleep(20 * Millisecond);
}

} // namespace impact::rt
