// The option access_log: writes a line for each access to shared memory.
#ifndef IMPACT_RT_OBSERVE_DETECT_ACCESSLOG_H
#define IMPACT_RT_OBSERVE_DETECT_ACCESSLOG_H

#include "observe/GranuleMap.h"
#include "observe/Observer.h"
#include "platform/TextBuffer.h"

namespace impact::rt {

class AccessLogger : public Observer {
public:
  Interest start();
  void after(Task &Self, Operation &Done);
  void unmapped(uintptr_t Start, size_t Size) { Owners.forget(Start, Size); }
  void forked() { Owners.start(); }

private:
  /// The latest access to a granule that only one task has touched so far. It
  /// is logged when a second task touches the granule.
  struct Ownership {
    Ownership *Next;
    bool Shared;
    EventOrigin Who;
    uintptr_t Address;
    size_t Size;
  };

  static void describeLogged(TextBuffer &Out, const Ownership &Access);

  GranuleMap<Ownership> Owners;
};

} // namespace impact::rt

#endif
