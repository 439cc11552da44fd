// The timers of timer_create. In serial mode the real one stays disarmed, and a
// virtual one stands in for it.
#include "engine/Modes.h"
#include "engine/serial/InputLog.h"
#include "entry/interceptors/Clocks.h"
#include "entry/interceptors/Descriptors.h"
#include "entry/interceptors/Interceptor.h"
#include "entry/interceptors/Timers.h"
#include "platform/glibc/Threads.h"

IMPACT_REAL(int, timer_settime, timer_t, int, const itimerspec *, itimerspec *);

namespace impact::rt {
namespace {

constinit Vector<ProgramTimer *> PosixTimers;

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
    if (Each->Thread->SystemId == Inputs.realId(threadToNotify(Notice)))
      SerialEngine::queueSignal(*Each, Signal);
}

/// A POSIX timer's name is its timer_t, or the kernel's number for it if the
/// program uses syscall(). Null unless the timer is virtual.
ProgramTimer **findPosixTimer(uintptr_t Name) {
  if (enterSerialRuntime())
    for (ProgramTimer *&Timer : PosixTimers)
      if (Timer->Name == Name)
        return &Timer;
  return nullptr;
}

/// Makes a virtual timer for a real one that has just been created.
void addPosixTimer(clockid_t Clock, const sigevent *Notice, uintptr_t Name) {
  Task *Self = enterSerialRuntime();
  // The clock of another process or of a device stays real.
  if (!Self || (Clock < 0 && !processorClock(Clock)))
    return;
  ProgramTimer &Timer = addTimer(*Self, Clock, Name, firePosixTimer);
  Timer.Notice.sigev_signo = SIGALRM;
  Timer.Notice.sigev_value.sival_ptr = reinterpret_cast<void *>(Name);
  if (Notice)
    Timer.Notice = *Notice;
  // The child of a fork is given the names of its parent's timers again.
  ProgramTimer **Stale = findPosixTimer(Name);
  BusyScope Busy(*Self);
  if (Stale)
    PosixTimers.erase(Stale);
  PosixTimers.push(&Timer);
}

template <typename Call>
int setPosixTimer(uintptr_t Name, int Flags, const itimerspec *Setting,
                  itimerspec *Old, Call Real) {
  Task *Self = enterRuntime();
  if (Self)
    orderSilently(*Self, Action::Release, SignalChannel);
  ProgramTimer **Timer = Self && Setting ? findPosixTimer(Name) : nullptr;
  return Timer ? setTimer(*Self, **Timer, Flags & TIMER_ABSTIME, *Setting, Old)
               : Real();
}

/// Returns false if the real timer is to be asked.
bool readPosixTimer(uintptr_t Name, itimerspec *Setting) {
  ProgramTimer **Timer = Setting ? findPosixTimer(Name) : nullptr;
  if (Timer)
    *Setting = settingOf(**Timer);
  return Timer;
}

void removePosixTimer(uintptr_t Name) {
  if (ProgramTimer **Timer = findPosixTimer(Name)) {
    disarmTimer(**Timer);
    PosixTimers.erase(Timer);
  }
}

} // namespace
} // namespace impact::rt

using namespace impact::rt;

IMPACT_INTERCEPTOR(int, timer_create, clockid_t Clock, sigevent *Notice,
                   timer_t *Name) {
  int Result = REAL(timer_create)(Clock, Notice, Name);
  if (Result == 0)
    addPosixTimer(Clock, Notice, addressOf(*Name));
  return Result;
}

IMPACT_REPLACEMENT(int, timer_settime, timer_t Name, int Flags,
                   const itimerspec *Setting, itimerspec *Old) {
  return setPosixTimer(addressOf(Name), Flags, Setting, Old, [&] {
    return REAL(timer_settime)(Name, Flags, Setting, Old);
  });
}

IMPACT_INTERCEPTOR(int, timer_gettime, timer_t Name, itimerspec *Setting) {
  return readPosixTimer(addressOf(Name), Setting)
             ? 0
             : REAL(timer_gettime)(Name, Setting);
}

IMPACT_INTERCEPTOR(int, timer_getoverrun, timer_t Name) {
  ProgramTimer **Timer = findPosixTimer(addressOf(Name));
  return Timer ? (*Timer)->Overrun : REAL(timer_getoverrun)(Name);
}

IMPACT_INTERCEPTOR(int, timer_delete, timer_t Name) {
  removePosixTimer(addressOf(Name));
  return REAL(timer_delete)(Name);
}

IMPACT_SYSTEM_CALL(timer_create, clockid_t Clock, const sigevent *Notice,
                   int *Name) {
  long Result = realSyscall(SYS_timer_create, Clock, Notice, Name);
  if (Result != 0)
    return Result;
  // Only glibc starts a thread for SIGEV_THREAD. The kernel sends the signal.
  sigevent Meant = Notice ? *Notice : sigevent{};
  if (Meant.sigev_notify == SIGEV_THREAD)
    Meant.sigev_notify = SIGEV_SIGNAL;
  addPosixTimer(Clock, Notice ? &Meant : nullptr, *Name);
  return 0;
}

IMPACT_SYSTEM_CALL(timer_settime, int Name, int Flags,
                   const itimerspec *Setting, itimerspec *Old) {
  return setPosixTimer(Name, Flags, Setting, Old, [&] {
    return realSyscall(SYS_timer_settime, Name, Flags, Setting, Old);
  });
}

IMPACT_SYSTEM_CALL(timer_gettime, int Name, itimerspec *Setting) {
  return readPosixTimer(Name, Setting)
             ? 0
             : realSyscall(SYS_timer_gettime, Name, Setting);
}

IMPACT_SYSTEM_CALL(timer_getoverrun, int Name) {
  ProgramTimer **Timer = findPosixTimer(Name);
  return Timer ? (*Timer)->Overrun : realSyscall(SYS_timer_getoverrun, Name);
}

IMPACT_SYSTEM_CALL(timer_delete, int Name) {
  removePosixTimer(Name);
  return realSyscall(SYS_timer_delete, Name);
}
