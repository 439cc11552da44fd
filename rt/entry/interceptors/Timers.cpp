#include "entry/interceptors/Timers.h"

#include "engine/Modes.h"
#include "engine/Monitor.h"
#include "entry/interceptors/Deadline.h"
#include "entry/interceptors/Descriptors.h"
#include "entry/interceptors/Interceptor.h"

#include <sys/time.h>

IMPACT_REAL(int, timer_settime, timer_t, int, const itimerspec *, itimerspec *);

namespace impact::rt {
namespace {

constinit struct {
  ProgramTimer Alarm{};
  Vector<ProgramTimer *> Posix;
} Timers;

void raiseTimerSignal(VirtualTimer &Fired, uint64_t /*Expirations*/) {
  auto &Timer = static_cast<ProgramTimer &>(Fired);
  if (Timer.Notice.sigev_notify == SIGEV_NONE)
    return;
  if (Timer.Notice.sigev_notify != SIGEV_SIGNAL) {
    // Only glibc can start the notifying thread, so make the real timer fire
    // now.
    itimerspec AtOnce{{}, {0, 1}};
    REAL(timer_settime)(timer_t(Timer.Name), 0, &AtOnce, nullptr);
    return Engines.Serial.outside().expectAdoptedTask();
  }
  siginfo_t Signal{};
  Signal.si_signo = Timer.Notice.sigev_signo;
  Signal.si_code = &Timer == &Timers.Alarm ? SI_KERNEL : SI_TIMER;
  Signal.si_value = Timer.Notice.sigev_value;
  if (!Engines.Serial.queueProcessSignal(Signal))
    systemCall(SYS_rt_sigqueueinfo, systemCall(SYS_getpid), Signal.si_signo,
               &(Signal.si_code = SI_TIMER, Signal));
}

ProgramTimer **findPosixTimer(timer_t Name) {
  for (ProgramTimer *&Timer : Timers.Posix)
    if (Timer->Name == addressOf(Name))
      return &Timer;
  return nullptr;
}

timespec widen(timeval Time) {
  return {Time.tv_sec, Time.tv_usec * static_cast<long>(Microsecond)};
}
timeval narrow(timespec Time) {
  return {Time.tv_sec, static_cast<long>(Time.tv_nsec / Microsecond)};
}

} // namespace

itimerspec settingOf(const ProgramTimer &Timer) {
  uint64_t Left =
      Timer.Deadline == Never || !Timer.Fire
          ? 0
          : Timer.Deadline - min(Timer.Deadline - 1, engine().now());
  return {asTimespec(Timer.Interval), asTimespec(Left)};
}

int setTimer(Task &Self, ProgramTimer &Timer, bool IsAbsolute,
             const itimerspec &Setting, itimerspec *Old) {
  if (!isValidDuration(Setting.it_value) ||
      !isValidDuration(Setting.it_interval))
    return failWith(EINVAL);
  if (Old)
    *Old = settingOf(Timer);
  uint64_t Due = asNanoseconds(Setting.it_value) == 0 ? Never
                 : IsAbsolute
                     ? Deadline{&Setting.it_value, Timer.Clock}.virtualTime()
                     : virtualTimeAfter(&Setting.it_value);
  BusyScope Busy(Self);

  // A lone task may block in a call that Impact does not intercept, and rely on
  // the timer to end it. No parked thread would notice that, so the monitor
  // must.
  if (Due != Never && Tasks.live().size() == 1)
    startMonitor();
  Engines.Serial.execution().setTimer(Timer, Due,
                                      asNanoseconds(Setting.it_interval));
  return 0;
}

ProgramTimer &addTimer(Task &Self, clockid_t Clock, uintptr_t Name,
                       void (*Fire)(VirtualTimer &, uint64_t)) {
  BusyScope Busy(Self);
  return *allocateZeroed<ProgramTimer>() = {{Never, 0, Fire}, Clock, Name, {}};
}

Task *enterSerialRuntime() { return isSerial() ? enterRuntime() : nullptr; }

void disarmTimer(VirtualTimer &Timer) {
  Engines.Serial.execution().setTimer(Timer, Never, 0);
}

} // namespace impact::rt

using namespace impact::rt;

IMPACT_INTERCEPTOR(int, setitimer, int Which, const itimerval *Setting,
                   itimerval *Old) {
  Task *Self = enterRuntime();
  if (Self)
    orderSilently(*Self, Action::Release, SignalChannel);
  if (!Self || !isSerial() || Which != ITIMER_REAL || !Setting)
    return REAL(setitimer)(Which, Setting, Old);
  itimerspec Before = settingOf(Timers.Alarm);
  Timers.Alarm.Fire = raiseTimerSignal;
  Timers.Alarm.Notice.sigev_notify = SIGEV_SIGNAL;
  Timers.Alarm.Notice.sigev_signo = SIGALRM;
  itimerspec Wide{widen(Setting->it_interval), widen(Setting->it_value)};
  if (Old)
    *Old = {narrow(Before.it_interval), narrow(Before.it_value)};
  return setTimer(*Self, Timers.Alarm, false, Wide, nullptr);
}

IMPACT_INTERCEPTOR(int, getitimer, int Which, itimerval *Setting) {
  if (!enterSerialRuntime() || Which != ITIMER_REAL)
    return REAL(getitimer)(Which, Setting);
  itimerspec Now = settingOf(Timers.Alarm);
  *Setting = {narrow(Now.it_interval), narrow(Now.it_value)};
  return 0;
}

IMPACT_REPLACEMENT(unsigned, alarm, unsigned Seconds) {
  itimerval Setting{{}, {Seconds, 0}}, Old{};
  impact_setitimer(ITIMER_REAL, &Setting, &Old);
  return Old.it_value.tv_sec + (Old.it_value.tv_usec > 0);
}

IMPACT_INTERCEPTOR(int, timer_create, clockid_t Clock, sigevent *Notice,
                   timer_t *Name) {
  int Result = REAL(timer_create)(Clock, Notice, Name);
  Task *Self = enterSerialRuntime();
  if (Result != 0 || !Self)
    return Result;
  ProgramTimer &Timer =
      addTimer(*Self, Clock, addressOf(*Name), raiseTimerSignal);
  Timer.Notice.sigev_signo = SIGALRM;
  if (Notice)
    Timer.Notice = *Notice;
  BusyScope Busy(*Self);
  Timers.Posix.push(&Timer);
  return 0;
}

IMPACT_REPLACEMENT(int, timer_settime, timer_t Name, int Flags,
                   const itimerspec *Setting, itimerspec *Old) {
  Task *Self = enterRuntime();
  if (Self)
    orderSilently(*Self, Action::Release, SignalChannel);
  if (ProgramTimer **Timer =
          Self && isSerial() ? findPosixTimer(Name) : nullptr)
    return setTimer(*Self, **Timer, Flags & TIMER_ABSTIME, *Setting, Old);
  return REAL(timer_settime)(Name, Flags, Setting, Old);
}

IMPACT_INTERCEPTOR(int, timer_gettime, timer_t Name, itimerspec *Setting) {
  if (ProgramTimer **Timer =
          enterSerialRuntime() ? findPosixTimer(Name) : nullptr)
    return *Setting = settingOf(**Timer), 0;
  return REAL(timer_gettime)(Name, Setting);
}

IMPACT_INTERCEPTOR(int, timer_delete, timer_t Name) {
  if (ProgramTimer **Timer =
          enterSerialRuntime() ? findPosixTimer(Name) : nullptr) {
    disarmTimer(**Timer);
    Timers.Posix.erase(Timer);
  }
  return REAL(timer_delete)(Name);
}
