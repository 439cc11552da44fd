#include "entry/interceptors/Timers.h"

#include "engine/Lifecycle.h"
#include "engine/Modes.h"
#include "engine/Monitor.h"
#include "entry/interceptors/Clocks.h"
#include "entry/interceptors/Deadline.h"
#include "entry/interceptors/Descriptors.h"
#include "entry/interceptors/Interceptor.h"
#include "model/options/Options.h"
#include "observe/Trace.h"

#include <sys/time.h>

IMPACT_REAL(int, timer_settime, timer_t, int, const itimerspec *, itimerspec *);

namespace impact::rt {
namespace {

constinit struct {
  /// By ITIMER_REAL, ITIMER_VIRTUAL and ITIMER_PROF.
  ProgramTimer Intervals[3]{};
  Vector<ProgramTimer *> Posix;
} Timers;

bool isIntervalTimer(int Which) { return Which >= 0 && Which <= ITIMER_PROF; }

/// Linux prefers the thread whose work has made such a timer expire.
void sendTimerSignal(const VirtualTimer &Timer, const siginfo_t &Signal) {
  RunTrace.setFlag(format::RunSummary::HadTimerSignal);
  Engines.Serial.sendProcessSignal(Signal, /*PrefersRunning=*/Timer.Counter);
}

void fireIntervalTimer(VirtualTimer &Fired, uint64_t /*Expirations*/) {
  siginfo_t Signal{};
  Signal.si_signo = static_cast<ProgramTimer &>(Fired).Notice.sigev_signo;
  Signal.si_code = SI_KERNEL;
  sendTimerSignal(Fired, Signal);
}

void firePosixTimer(VirtualTimer &Fired, uint64_t Expirations) {
  auto &Timer = static_cast<ProgramTimer &>(Fired);
  const sigevent &Notice = Timer.Notice;
  if (Notice.sigev_notify == SIGEV_NONE)
    return;
  if (Notice.sigev_notify == SIGEV_THREAD) {
    // Only glibc can start the notifying thread, so make the real timer fire
    // now, by a moment in the past.
    itimerspec AtOnce{{}, {0, 1}};
    REAL(timer_settime)(timer_t(Timer.Name), TIMER_ABSTIME, &AtOnce, nullptr);
    return Engines.Serial.outside().expectAdoptedTask();
  }
  // A timer has one signal pending at most.
  bool Overruns = exchange(Timer.HasSent, true) &&
                  pendingSignals() & bitOfSignal(Notice.sigev_signo);
  Timer.Overrun = static_cast<int>(min<uint64_t>(
      Overruns ? Timer.Overrun + Expirations : Expirations - 1, INT32_MAX));
  if (Overruns)
    return;
  siginfo_t Signal{};
  Signal.si_signo = Notice.sigev_signo;
  Signal.si_code = SI_TIMER;
  Signal.si_overrun = Timer.Overrun;
  Signal.si_value = Notice.sigev_value;
  if (Notice.sigev_notify != SIGEV_THREAD_ID)
    return sendTimerSignal(Timer, Signal);
  for (Task *Each : Engines.Serial.execution().state().Tasks)
    if (Each->Thread->SystemId == threadToNotify(Notice))
      SerialEngine::queueSignal(*Each, Signal);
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
          : Timer.Deadline -
                min(Timer.Deadline - 1,
                    Engines.Serial.execution().clock().timeFor(Timer));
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
  bool IsNear = asNanoseconds(Setting.it_interval) != 0 ||
                Due - min(Due, engine().now()) <= Options.MaxDelay.Nanoseconds;
  if (Due != Never && IsNear && Timer.Notice.sigev_signo != 0)
    RunTrace.setFlag(format::RunSummary::HadTimerSignal);
  // That is when it would fire if one thread worked all the while.
  if (Timer.Counter && Due != Never)
    Due = Due - engine().now() + *Timer.Counter;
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
  const uint64_t *Counter = processorClock(Clock);
  BusyScope Busy(Self);
  return *allocateZeroed<ProgramTimer>() = {
             {Never, 0, Fire, Counter}, Clock, Name};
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
  if (!Self || !isSerial() || !isIntervalTimer(Which))
    return REAL(setitimer)(Which, Setting, Old);
  constexpr int Signals[] = {SIGALRM, SIGVTALRM, SIGPROF};
  ProgramTimer &Timer = Timers.Intervals[Which];
  itimerspec Before = settingOf(Timer), Wanted{};
  Timer.Fire = fireIntervalTimer;
  Timer.Notice.sigev_signo = Signals[Which];
  if (Which != ITIMER_REAL)
    Timer.Counter = processorClock(CLOCK_PROCESS_CPUTIME_ID);
  // On Linux no setting disarms the timer.
  if (Setting)
    Wanted = {widen(Setting->it_interval), widen(Setting->it_value)};
  int Result = setTimer(*Self, Timer, false, Wanted, nullptr);
  if (Result == 0 && Old)
    *Old = {narrow(Before.it_interval), narrow(Before.it_value)};
  return Result;
}

IMPACT_INTERCEPTOR(int, getitimer, int Which, itimerval *Setting) {
  if (!enterSerialRuntime() || !isIntervalTimer(Which) || !Setting)
    return REAL(getitimer)(Which, Setting);
  itimerspec Now = settingOf(Timers.Intervals[Which]);
  *Setting = {narrow(Now.it_interval), narrow(Now.it_value)};
  return 0;
}

IMPACT_REPLACEMENT(unsigned, alarm, unsigned Seconds) {
  itimerval Setting{{}, {Seconds, 0}}, Old{};
  impact_setitimer(ITIMER_REAL, &Setting, &Old);
  // It rounds to the nearest second, but 0 means that no alarm was set.
  auto [Whole, Part] = Old.it_value;
  return Whole + (Whole == 0 ? Part > 0 : Part * Microsecond >= Second / 2);
}

IMPACT_REPLACEMENT(useconds_t, ualarm, useconds_t First, useconds_t Interval) {
  itimerval Setting{{0, Interval}, {0, First}}, Old{};
  if (impact_setitimer(ITIMER_REAL, &Setting, &Old) != 0)
    return -1;
  return asNanoseconds(widen(Old.it_value)) / Microsecond;
}

IMPACT_INTERCEPTOR(int, timer_create, clockid_t Clock, sigevent *Notice,
                   timer_t *Name) {
  int Result = REAL(timer_create)(Clock, Notice, Name);
  Task *Self = enterSerialRuntime();
  // The clock of another process or of a device stays real.
  if (Result != 0 || !Self || (Clock < 0 && !processorClock(Clock)))
    return Result;
  ProgramTimer &Timer =
      addTimer(*Self, Clock, addressOf(*Name), firePosixTimer);
  Timer.Notice.sigev_signo = SIGALRM;
  Timer.Notice.sigev_value.sival_ptr = *Name;
  if (Notice)
    Timer.Notice = *Notice;
  BusyScope Busy(*Self);
  // The child of a fork is given the names of its parent's timers again.
  if (ProgramTimer **Stale = findPosixTimer(*Name))
    Timers.Posix.erase(Stale);
  Timers.Posix.push(&Timer);
  return 0;
}

IMPACT_REPLACEMENT(int, timer_settime, timer_t Name, int Flags,
                   const itimerspec *Setting, itimerspec *Old) {
  Task *Self = enterRuntime();
  if (Self)
    orderSilently(*Self, Action::Release, SignalChannel);
  if (ProgramTimer **Timer =
          Self && Setting && isSerial() ? findPosixTimer(Name) : nullptr)
    return setTimer(*Self, **Timer, Flags & TIMER_ABSTIME, *Setting, Old);
  return REAL(timer_settime)(Name, Flags, Setting, Old);
}

IMPACT_INTERCEPTOR(int, timer_gettime, timer_t Name, itimerspec *Setting) {
  if (ProgramTimer **Timer =
          enterSerialRuntime() ? findPosixTimer(Name) : nullptr)
    return *Setting = settingOf(**Timer), 0;
  return REAL(timer_gettime)(Name, Setting);
}

IMPACT_INTERCEPTOR(int, timer_getoverrun, timer_t Name) {
  ProgramTimer **Timer = enterSerialRuntime() ? findPosixTimer(Name) : nullptr;
  return Timer ? (*Timer)->Overrun : REAL(timer_getoverrun)(Name);
}

IMPACT_INTERCEPTOR(int, timer_delete, timer_t Name) {
  if (ProgramTimer **Timer =
          enterSerialRuntime() ? findPosixTimer(Name) : nullptr) {
    disarmTimer(**Timer);
    Timers.Posix.erase(Timer);
  }
  return REAL(timer_delete)(Name);
}
