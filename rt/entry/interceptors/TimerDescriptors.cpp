// Timer descriptors, which are virtual in serial mode.
#include "entry/interceptors/Descriptors.h"
#include "entry/interceptors/Interceptor.h"
#include "entry/interceptors/Timers.h"

#include <sys/eventfd.h>
#include <sys/timerfd.h>

using namespace impact::rt;

static void countOnDescriptor(VirtualTimer &Fired, uint64_t Expirations) {
  systemCall(SYS_write, static_cast<ProgramTimer &>(Fired).Name, &Expirations,
             sizeof Expirations);
}

// A virtual timerfd is an eventfd, which reads and polls in the same way.
IMPACT_INTERCEPTOR(int, timerfd_create, clockid_t Clock, int Flags) {
  Task *Self = enterSerialRuntime();
  if (!Self)
    return noteDescriptor(REAL(timerfd_create)(Clock, Flags), Reach::Inside);
  static_assert(int{TFD_NONBLOCK} == EFD_NONBLOCK &&
                int{TFD_CLOEXEC} == EFD_CLOEXEC);
  int Descriptor = eventfd(0, Flags);
  if (DescriptorState *State = findDescriptor(Descriptor))
    State->Timer = &addTimer(*Self, Clock, Descriptor, countOnDescriptor);
  return Descriptor;
}

IMPACT_INTERCEPTOR(int, timerfd_settime, int Descriptor, int Flags,
                   const itimerspec *Setting, itimerspec *Old) {
  Task *Self = enterRuntime();
  if (Self)
    announceSend(*Self, Descriptor);
  DescriptorState *State = findDescriptor(Descriptor);
  if (!Self || !State || !State->Timer)
    return REAL(timerfd_settime)(Descriptor, Flags, Setting, Old);
  if (uint64_t Stale = 0; isReady(Descriptor, POLLIN))
    systemCall(SYS_read, Descriptor, &Stale, sizeof Stale);
  return setTimer(*Self, static_cast<ProgramTimer &>(*State->Timer),
                  Flags & TFD_TIMER_ABSTIME, *Setting, Old);
}

IMPACT_INTERCEPTOR(int, timerfd_gettime, int Descriptor, itimerspec *Setting) {
  if (DescriptorState *State = findDescriptor(Descriptor);
      State && State->Timer)
    return *Setting = settingOf(static_cast<ProgramTimer &>(*State->Timer)), 0;
  return REAL(timerfd_gettime)(Descriptor, Setting);
}
