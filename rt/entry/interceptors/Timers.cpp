#include "entry/interceptors/Timers.h"

#include "engine/Lifecycle.h"
#include "engine/Modes.h"
#include "engine/Monitor.h"
#include "engine/serial/Hangs.h"
#include "entry/interceptors/Clocks.h"
#include "entry/interceptors/Deadline.h"
#include "entry/interceptors/Descriptors.h"
#include "entry/interceptors/Interceptor.h"
#include "entry/interceptors/Process.h"
#include "model/options/Options.h"
#include "observe/Trace.h"

#include <sys/time.h>

namespace impact::rt {
namespace {

/// By ITIMER_REAL, ITIMER_VIRTUAL and ITIMER_PROF.
constinit ProgramTimer IntervalTimers[3]{};

bool isIntervalTimer(int Which) { return Which >= 0 && Which <= ITIMER_PROF; }

void fireIntervalTimer(VirtualTimer &Fired, uint64_t /*Expirations*/) {
  const auto &Timer = static_cast<ProgramTimer &>(Fired);
  siginfo_t Signal{};
  Signal.si_signo = Timer.Notice.sigev_signo;
  Signal.si_code = SI_KERNEL;
  sendTimerSignal(Timer, Signal);
}

/// Whether it is one of the timers' own signals, and nothing keeps it from
/// killing the program.
bool endsProgram(int Signal) {
  struct sigaction Action {};
  if ((Signal != SIGALRM && Signal != SIGVTALRM && Signal != SIGPROF) ||
      sigaction(Signal, nullptr, &Action) != 0 || Action.sa_handler != SIG_DFL)
    return false;
  // A task may block the signal in order to take it with sigwait.
  for (const Task *Each : Engines.Serial.execution().state().Tasks)
    if (!Each->Thread->Signals.blocks(Signal))
      return true;
  return false;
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

/// Linux prefers the thread whose work has made such a timer expire.
void sendTimerSignal(const ProgramTimer &Timer, const siginfo_t &Signal) {
  RunTrace.setFlag(format::RunSummary::HadTimerSignal);
  Execution &Run = Engines.Serial.execution();
  // A program that runs by itself, or as a child, must die of the signal.
  if (Settings.Driven && endsProgram(Signal.si_signo))
    dieOfHang(*describeHangAtAlarm(Run, Signal.si_signo));
  if (Settings.Driven && Signal.si_signo == SIGALRM)
    delete exchange(ThisProcess.HangAtAlarm,
                    Timer.IsAlarm ? describeHangAtAlarm(Run, SIGALRM)
                                  : nullptr);
  Engines.Serial.sendProcessSignal(Signal, /*PrefersRunning=*/Timer.Counter);
}

void reportHangIfInAlarmHandler() {
  Task *Self = CurrentTask;
  if (!Settings.Driven || !ThisProcess.HangAtAlarm || !Self ||
      Self != ThisProcess.AlarmTaker || !Self->isInHandler())
    return;
  Self->Busy = true;
  dieOfHang(*ThisProcess.HangAtAlarm);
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
  ProgramTimer &Timer = IntervalTimers[Which];
  itimerspec Before = settingOf(Timer), Wanted{};
  Timer.Fire = fireIntervalTimer;
  Timer.IsAlarm = false;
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
  itimerspec Now = settingOf(IntervalTimers[Which]);
  *Setting = {narrow(Now.it_interval), narrow(Now.it_value)};
  return 0;
}

IMPACT_REPLACEMENT(unsigned, alarm, unsigned Seconds) {
  itimerval Setting{{}, {Seconds, 0}}, Old{};
  impact_setitimer(ITIMER_REAL, &Setting, &Old);
  if (isSerial())
    IntervalTimers[ITIMER_REAL].IsAlarm = true;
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

IMPACT_SYSTEM_CALL_ALIAS(setitimer);
IMPACT_SYSTEM_CALL_ALIAS(getitimer);
IMPACT_SYSTEM_CALL_ALIAS(alarm);
