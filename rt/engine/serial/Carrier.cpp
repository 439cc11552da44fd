#include "engine/serial/Carrier.h"

#include "model/Task.h"
#include "platform/glibc/Threads.h"
#include "platform/x86/SystemCallTrap.h"

namespace impact::rt {

constinit Carrier TheCarrier;

namespace {

/// Enough for a signal's frame, and for the runtime's part of its handler.
constexpr size_t SmallStackSize = 64 << 10;

/// The kernel ends the process if a thread blocks one of these and causes it.
uint64_t signalsOfInstructions() {
  return bitOfSignal(SIGSYS) | bitOfSignal(SIGSEGV) | bitOfSignal(SIGBUS) |
         bitOfSignal(SIGFPE) | bitOfSignal(SIGILL) | bitOfSignal(SIGTRAP);
}

void onSystemCallSignal(int, siginfo_t *Signal, void *Context) {
  TheCarrier.divertSignal(*Signal, *static_cast<ucontext_t *>(Context));
  // divertSignal() has returned, so this SIGSYS did not come on the carrier.
  // The program has no handler, so it gets the default action.
  setSignalHandler(SIGSYS, nullptr);
  resendToCurrentThread(*Signal);
}

/// What a home does while it is apart from its thread. It must not touch
/// thread-local variables, which the thread may be using.
void idleAtHome(void *Data) {
  auto &Place = *static_cast<ParkingPlace *>(Data);
  auto IsWanted = [&] {
    return loadAcquire(Place.IsCalledHome) ||
           !futexWait(Place.IsCalledHome, 0, Place.IdleTime);
  };
  while (!IsWanted() || !Place.Own.claim()) {
  }
  storeRelease(Place.IsIdle, false);
  Place.Idle.switchTo(Place.Own);
}

void leaveHome(ParkingPlace &Own, uint64_t Nanoseconds) {
  if (!Own.IdleStack)
    Own.IdleStack = static_cast<char *>(reserve(SmallStackSize));
  Own.IdleTime = Own.IsUntouched ? Never : Nanoseconds;
  Own.Idle.startAs(idleAtHome, &Own, Own.IdleStack + SmallStackSize);
  storeRelease(Own.IsIdle, true);
  Own.Own.switchTo(Own.Idle);
}

/// Returns whether the thread has been called home, as it now is.
bool answerCallHome(ParkingPlace &Own) {
  if (!exchange(Own.IsCalledHome, 0))
    return false;
  if (exchange(Own.IsUntouched, false))
    changeSignalMask(SIG_SETMASK, Own.FirstSignalMask);
  return true;
}

} // namespace

// The carrier's own life.

bool Carrier::start() {
  if (isRunning() || IsRefused)
    return isRunning();
  IsRefused = true;
  // A debugger would stop at every trap, and show the homes' stacks.
  if (!Continuation::isSupported() || debuggerIsAttached() ||
      (!OwnsSignal && !hasDefaultAction(SIGSYS)))
    return false;
  if (!Stacks)
    Stacks = static_cast<char *>(reserve(2 * SmallStackSize));

  Request = Starting;
  LatestSystemId = startBareThread(
      [](void *Self) -> int { static_cast<Carrier *>(Self)->run(); }, this,
      Stacks + SmallStackSize, SystemId);
  while (LatestSystemId > 0 && loadAcquire(Request) == Starting)
    futexWait(Request, Starting);
  if (LatestSystemId <= 0 || loadAcquire(Request) == Stopping) {
    stop();
    return false;
  }
  if (!exchange(OwnsSignal, true))
    setSignalHandler(SIGSYS, onSystemCallSignal);
  IsRefused = false;
  return true;
}

/// This has no thread-local variables, and makes only calls that are not
/// trapped.
void Carrier::run() {
  stack_t ForHandlers{Stacks + SmallStackSize, 0, SmallStackSize};
  bool Works = systemCall(SYS_sigaltstack, &ForHandlers, nullptr) == 0 &&
               trapSystemCalls();
  storeRelease(Request, Works ? Nothing : Stopping);
  futexWake(Request);

  for (;;) {
    while (loadAcquire(Request) == Nothing)
      futexWait(Request, Nothing);
    if (exchange(Request, Works ? Nothing : Stopping) == Stopping)
      break;
    // A handler that has gone home has left its signals blocked here.
    uint64_t Blocked = ~signalsOfInstructions();
    systemCallOnAnyThread(SYS_rt_sigprocmask, SIG_SETMASK, &Blocked, nullptr,
                          sizeof Blocked);
    Loop.switchTo(Passenger->Own);
    resumeAtHome(*exchange(Following, nullptr));
  }
  for (;;)
    systemCallOnAnyThread(SYS_exit, 0);
}

void Carrier::stop() {
  if (!isRunning())
    return;
  storeRelease(Request, Stopping);
  futexWake(Request);
  while (isRunning())
    ExitWord{&SystemId, LatestSystemId}.awaitClearing();
}

void Carrier::giveUpSignal() {
  if (exchange(OwnsSignal, false))
    setSignalHandler(SIGSYS, nullptr);
}

void Carrier::forked() {
  SystemId = LatestSystemId = 0;
  Passenger = nullptr;
}

// Switching.

bool Carrier::tryBoarding(ParkingPlace &Next) const {
  if (Next.TurnsLeftAtHome > 0)
    return --Next.TurnsLeftAtHome, false;
  ++Next.TurnsSinceTrap;
  return isRunning() && Next.Own.claim();
}

void Carrier::resumeAtHome(ParkingPlace &Next) {
  storeRelease(Next.IsCalledHome, 1);
  futexWake(Next.IsCalledHome, 1);
}

void Carrier::resume(ParkingPlace &Next) {
  if (Passenger) {
    Following = &Next;
  } else if (tryBoarding(Next)) {
    storeRelaxed(Passenger, &Next);
    storeRelease(Request, Carrying);
    futexWake(Request, 1);
  } else {
    resumeAtHome(Next);
  }
}

/// The passenger makes way for `Following`.
IMPACT_INLINE void Carrier::leave(ParkingPlace &Own) {
  bool Boards = tryBoarding(*Following);
  storeRelaxed(Passenger, Boards ? Following : nullptr);
  Own.Own.switchTo(Boards ? Following->Own : Loop);
}

bool Carrier::await(ParkingPlace &Own, uint64_t Nanoseconds) {
  if (carries(Own))
    leave(Own);
  else if (isRunning() && !Own.StaysHome && !loadAcquire(Own.IsCalledHome))
    leaveHome(Own, Nanoseconds);
  else
    while (!loadAcquire(Own.IsCalledHome) &&
           futexWait(Own.IsCalledHome, 0, Nanoseconds)) {
    }
  return carries(Own) || answerCallHome(Own);
}

void Carrier::goHome() {
  if (!Passenger)
    return;
  ParkingPlace &Own = *(Following = exchange(Passenger, nullptr));
  Own.Own.switchTo(Loop);
  // The home's sleep may have ended before the carrier has called.
  while (!answerCallHome(Own))
    futexWait(Own.IsCalledHome, 0);
}

// Traps.

void Carrier::interrupt() const {
  systemCall(SYS_tgkill, systemCall(SYS_getpid), LatestSystemId, SIGSYS);
}

/// Goes home from inside a handler, which can then return there.
void Carrier::takeTrap(ucontext_t &Interrupted) {
  constexpr uint32_t TurnsThatPayForTrap = 4, LongestBackoff = 1024;
  ParkingPlace &Own = *Passenger;
  Own.Backoff = exchange(Own.TurnsSinceTrap, 0) < TurnsThatPayForTrap
                    ? min(2 * Own.Backoff + 1, LongestBackoff)
                    : 0;
  Own.TurnsLeftAtHome = Own.Backoff;

  // No other handler may run until this one is off the carrier's stack.
  Task *Self = CurrentTask;
  bool WasBusy = Self && exchange(Self->Busy, true);
  goHome();
  setMaskAfterHandler(Interrupted, changeSignalMask(SIG_BLOCK, UINT64_MAX));
  systemCall(SYS_sigaltstack, nullptr, &Interrupted.uc_stack);
  if (Self)
    Self->Busy = WasBusy;
}

void Carrier::divertSignal(const siginfo_t &Signal, ucontext_t &Interrupted) {
  if (!isRunning() || systemCallOnAnyThread(SYS_gettid) != LatestSystemId)
    return;

  if (Signal.si_code > SI_USER) {
    takeTrap(Interrupted);
    if (isTrappedSystemCall(Signal))
      rewindSystemCall(Interrupted);
    // Unlike a fault, a breakpoint is reported when its instruction is over.
    if (Signal.si_signo == SIGTRAP)
      resendToCurrentThread(Signal);
  } else if (Signal.si_code != SI_TKILL) {
    // It was sent to the process, and the kernel has picked this thread.
    long Process = systemCallOnAnyThread(SYS_getpid);
    systemCallOnAnyThread(SYS_tgkill, Process, Process, Signal.si_signo);
  } else if (ParkingPlace *Own = loadRelaxed(Passenger);
             Own && Own->Own.hasOwnThreadPointer() && CurrentTask &&
             !CurrentTask->Busy) {
    takeTrap(Interrupted);
  }
  returnFromHandler(Interrupted);
}

} // namespace impact::rt
