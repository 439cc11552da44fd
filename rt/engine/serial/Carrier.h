// Switches between threads without the kernel, which takes about a hundredth of
// the time.
//
// The *carrier* is a kernel thread of the runtime's own. A thread that parks
// leaves its registers in a Continuation, and its own kernel thread, its
// *home*, sleeps on a small stack. The carrier can then run that continuation,
// and go straight on to the next.
//
// Much belongs to the kernel's thread and cannot move: its number, its signal
// mask, its name and more. All of that shows only in system calls and signals.
// So there is one rule: *the program makes no system call and handles no signal
// on the carrier.* The kernel traps the attempt, and the thread makes it again
// at home. Where a thread runs therefore never changes the schedule.
#ifndef IMPACT_RT_ENGINE_SERIAL_CARRIER_H
#define IMPACT_RT_ENGINE_SERIAL_CARRIER_H

#include "platform/x86/Continuation.h"

#include <csignal>

namespace impact::rt {

/// Where one thread waits for the turn. It starts zeroed.
struct ParkingPlace {
  /// The futex word on which the home sleeps: 1 when the thread is to go on
  /// there.
  uint32_t IsCalledHome;
  /// The thread's own flow of control, and its home's while the two are apart.
  Continuation Own, Idle;
  char *IdleStack;
  /// For how long the home sleeps before it takes the thread back.
  uint64_t IdleTime;
  /// The home is apart from its thread, which may be running elsewhere.
  bool IsIdle;
  /// The thread must never leave its home again.
  bool StaysHome;
  /// The program has not run at home, so it has changed nothing there. The home
  /// blocks all signals until it does, and then gets `FirstSignalMask`.
  bool IsUntouched;
  uint64_t FirstSignalMask;
  /// A trap costs more than a kernel switch. So a thread that keeps making
  /// system calls spends ever more turns at home before it tries again.
  uint32_t TurnsSinceTrap, Backoff, TurnsLeftAtHome;
};

/// Only the thread that has the turn calls these, unless one says otherwise.
class Carrier {
public:
  /// Returns false if it cannot run here. Threads then stay at home.
  bool start();
  /// Call it at home.
  void stop();
  /// The program wants SIGSYS for itself. Stop the carrier first.
  void giveUpSignal();
  void forked();
  bool isRunning() const { return loadRelaxed(SystemId) != 0; }
  /// Whether the thread with this kernel number is or was lately the carrier.
  bool hasNumber(int Number) const { return Number == LatestSystemId; }

  /// Lets a parked thread go on. On the carrier that happens at the caller's
  /// await(), which must follow.
  void resume(ParkingPlace &Next);
  /// The same, at the thread's home.
  static void resumeAtHome(ParkingPlace &Next);
  /// Parks the calling thread, with or without the turn. Returns true when it
  /// is resumed; or false, at home, if that took longer than `Nanoseconds`.
  bool await(ParkingPlace &Own, uint64_t Nanoseconds);

  /// Moves the running thread home, if it is on the carrier.
  void goHome();
  /// Any thread may call these two. The second asks the thread on the carrier
  /// to go home, which it does unless it is inside the runtime.
  bool carries(const ParkingPlace &Place) const {
    return loadRelaxed(Passenger) == &Place;
  }
  void interrupt() const;

  /// Every signal handler begins with this. On the carrier it does not return,
  /// and has the signal happen again at home.
  void divertSignal(const siginfo_t &Signal, ucontext_t &Interrupted);

private:
  [[noreturn]] void run();
  bool tryBoarding(ParkingPlace &Next) const;
  void leave(ParkingPlace &Own);
  void takeTrap(ucontext_t &Interrupted);

  /// 0 while it does not run. The kernel clears it at the carrier's end.
  int SystemId = 0;
  int LatestSystemId = 0;
  bool IsRefused = false, OwnsSignal = false;
  char *Stacks = nullptr;
  /// The carrier's own flow of control.
  Continuation Loop;

  /// The thread that runs on the carrier, or is about to; or null.
  ParkingPlace *Passenger = nullptr;
  /// The thread that the passenger has called resume() for.
  ParkingPlace *Following = nullptr;
  /// The futex word on which it sleeps.
  enum : uint32_t { Nothing, Starting, Carrying, Stopping };
  uint32_t Request = Nothing;
};

/// There is one, since a signal handler must find it.
extern Carrier TheCarrier;

} // namespace impact::rt

#endif
